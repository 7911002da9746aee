/**
 * Decodes one column chunk into a flat array. hyparquet's own assembly builds nested arrays and objects for every
 * row, which costs several times as much as decoding the pages.
 */
import { brotliDecompressSync, gunzipSync } from "node:zlib";
import { decompress as unzstd } from "fzstd";
import type { CompressionCodec, Compressors, SchemaTree } from "hyparquet";
import { parquetHeader, readPage } from "hyparquet/src/column.js";
import { convert, DEFAULT_PARSERS } from "hyparquet/src/convert.js";
import { decompressPage, readDataPage, readDataPageV2 } from "hyparquet/src/datapage.js";
import { getMaxDefinitionLevel } from "hyparquet/src/schema.js";

export interface Chunk {
  /** One value per row, or per item in a list column. A missing number is NaN, and any other missing value is null. */
  values: Float64Array | unknown[];
  /** In a list column, row r has the items with indices in [starts[r], starts[r + 1]). */
  starts: number[];
}

/** Snappy is built in. Polars writes ZSTD by default. */
const compressors: Compressors = {
  ZSTD: (bytes, length) => unzstd(bytes, new Uint8Array(length)),
  GZIP: (bytes) => gunzipSync(bytes),
  BROTLI: (bytes) => brotliDecompressSync(bytes),
};

/** Timestamps of any unit become milliseconds since 1970. */
const parsers = {
  ...DEFAULT_PARSERS,
  timestampFromMilliseconds: Number,
  timestampFromMicroseconds: (micros: bigint) => Number(micros / 1000n),
  timestampFromNanoseconds: (nanos: bigint) => Number(nanos / 1_000_000n),
};

type Decoder = Parameters<typeof readPage>[2];

type Values = Chunk["values"];

function asDoubles(data: ArrayLike<unknown>): Float64Array {
  if (data instanceof Float64Array) return data;
  const doubles = new Float64Array(data.length);
  for (let i = 0; i < data.length; i++) doubles[i] = Number(data[i]);
  return doubles;
}

// Numbers and other values have separate loops, because a loop that sees both kinds of array boxes every number.

function lookUp(dictionary: Values, indices: ArrayLike<number>): Values {
  if (dictionary instanceof Float64Array) {
    const numbers = new Float64Array(indices.length);
    for (let i = 0; i < numbers.length; i++) numbers[i] = dictionary[indices[i]];
    return numbers;
  }
  const values = new Array(indices.length);
  for (let i = 0; i < values.length; i++) values[i] = dictionary[indices[i]];
  return values;
}

/** A page stores only its non-null values. This inserts the nulls, and leaves out the entries of empty lists. */
function spreadOverNulls(stored: Values, levels: number[], itemLevel: number, valueLevel: number): Values {
  if (levels.length === 0 || (itemLevel === 0 && levels.length === stored.length)) return stored;
  let [length, next] = [0, 0];
  if (stored instanceof Float64Array) {
    const numbers = new Float64Array(levels.length);
    for (let i = 0; i < levels.length; i++) {
      if (levels[i] >= itemLevel) numbers[length++] = levels[i] === valueLevel ? stored[next++] : Number.NaN;
    }
    return numbers.subarray(0, length);
  }
  const values = new Array(levels.length);
  for (let i = 0; i < levels.length; i++) {
    if (levels[i] >= itemLevel) values[length++] = levels[i] === valueLevel ? stored[next++] : null;
  }
  values.length = length;
  return values;
}

/** Appends the index of the first item of each list that begins in a page. `first` is the page's first item. */
function addListStarts(starts: number[], first: number, repetitions: number[], levels: number[], itemLevel: number) {
  for (let i = 0, item = first; i < repetitions.length; i++) {
    if (repetitions[i] === 0) starts.push(item);
    if (levels.length === 0 || levels[i] >= itemLevel) item++;
  }
}

/** The data pages of a chunk. `definitionLevels` may be empty if the page has no null and no empty list. */
function* pagesOf(bytes: Uint8Array, decoder: Decoder, isNumber: boolean) {
  const reader = { view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length), offset: 0 };
  const converted = (data: Parameters<typeof convert>[0]) =>
    isNumber ? asDoubles(convert(data, decoder)) : (convert(data, decoder) as unknown[]);
  let dictionary: Values = isNumber ? new Float64Array() : [];
  while (reader.offset < bytes.length - 1) {
    const header = parquetHeader(reader);
    if (header.type === "DICTIONARY_PAGE") {
      dictionary = converted(readPage(reader, header, decoder, undefined, undefined, 0).data ?? []);
      continue;
    }
    const body = bytes.subarray(reader.offset, reader.offset + header.compressed_page_size);
    reader.offset += body.length;
    const { data_page_header: v1, data_page_header_v2: v2, uncompressed_page_size: size } = header;
    const about = v1 ?? v2;
    if (!about) throw new Error(`it has a page of the type ${header.type}`);
    const { definitionLevels, repetitionLevels, dataPage } = v1
      ? readDataPage(decompressPage(body, size, decoder.codec, compressors), v1, decoder)
      : readDataPageV2(body, header, decoder);
    const isIndexed = about.encoding.endsWith("_DICTIONARY");
    yield {
      count: about.num_values,
      definitionLevels: definitionLevels ?? [],
      repetitionLevels,
      values: isIndexed ? lookUp(dictionary, dataPage as ArrayLike<number>) : converted(dataPage),
    };
  }
}

/** `schemaPath` leads from the schema's root to the column, and `count` is the chunk's `num_values`. */
export function decodeChunk(
  bytes: Uint8Array,
  schemaPath: SchemaTree[],
  codec: CompressionCodec,
  count: number,
): Chunk {
  const { element, path: pathInSchema } = schemaPath[schemaPath.length - 1];
  const decoder = { pathInSchema, element, schemaPath, type: element.type, codec, compressors, parsers } as Decoder;
  const listDepth = schemaPath.findLastIndex((node) => node.element.repetition_type === "REPEATED");
  // A definition level below `itemLevel` marks an empty list, and one below `valueLevel` a null.
  const itemLevel = getMaxDefinitionLevel(schemaPath.slice(0, listDepth + 1));
  const valueLevel = getMaxDefinitionLevel(schemaPath);
  const isNumber = element.type !== "BYTE_ARRAY" && element.type !== "BOOLEAN";
  const [valuesOfPages, starts]: [Values[], number[]] = [[], []];
  let [length, entries] = [0, 0];
  for (const page of pagesOf(bytes, decoder, isNumber)) {
    const { definitionLevels, repetitionLevels } = page;
    const values = spreadOverNulls(page.values, definitionLevels, itemLevel, valueLevel);
    if (listDepth >= 0) addListStarts(starts, length, repetitionLevels, definitionLevels, itemLevel);
    valuesOfPages.push(values);
    length += values.length;
    entries += page.count;
  }
  if (entries !== count) throw new Error(`a column has ${entries} of its ${count} values`);
  starts.push(length);
  if (valuesOfPages.length === 1) return { values: valuesOfPages[0], starts };
  if (!isNumber) return { values: valuesOfPages.flat(), starts };
  const values = new Float64Array(length);
  for (let page = 0, at = 0; page < valuesOfPages.length; at += valuesOfPages[page++].length) {
    values.set(valuesOfPages[page] as Float64Array, at);
  }
  return { values, starts };
}
