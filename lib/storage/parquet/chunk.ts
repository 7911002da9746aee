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
  /** One for each row, or in a list column for each item. A missing number is NaN, and anything else null. */
  values: Float64Array | unknown[];
  /** In a list column, row r has the items from `starts[r]` to below `starts[r + 1]`. */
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

function* pagesOf(bytes: Uint8Array, decoder: Decoder) {
  const reader = { view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length), offset: 0 };
  let dictionary: ArrayLike<unknown> = [];
  while (reader.offset < bytes.length - 1) {
    const header = parquetHeader(reader);
    if (header.type === "DICTIONARY_PAGE") {
      dictionary = convert(readPage(reader, header, decoder, undefined, undefined, 0).data ?? [], decoder);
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
      indices: isIndexed ? (dataPage as ArrayLike<number>) : null,
      data: isIndexed ? dictionary : (convert(dataPage, decoder) as ArrayLike<unknown>),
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
  const values = isNumber ? new Float64Array(count).fill(Number.NaN) : new Array(count).fill(null);
  const starts: number[] = [];
  let length = 0;
  for (const { count, definitionLevels, repetitionLevels, indices, data } of pagesOf(bytes, decoder)) {
    const hasLevels = definitionLevels.length > 0;
    for (let i = 0, next = 0; i < count; i++) {
      if (listDepth >= 0 && repetitionLevels[i] === 0) starts.push(length);
      const level = hasLevels ? definitionLevels[i] : valueLevel;
      if (level === valueLevel) {
        const value = data[indices ? indices[next++] : next++];
        values[length] = isNumber ? Number(value) : value;
      }
      if (level >= itemLevel) length++;
    }
  }
  starts.push(length);
  return { values, starts };
}
