import type { CompressionCodec, FileMetaData, SchemaTree } from "hyparquet";
import { parquetMetadata, parquetSchema } from "hyparquet/src/metadata.js";
import { type Chunk, decodeChunk } from "./chunk.ts";
import { type Footer, readFooter } from "./notes.ts";

/** Random access to a file. Reads are synchronous, so that a getter can decode a column on first use. */
export interface ByteSource {
  size: number;
  read(start: number, end: number): Uint8Array;
  /** Wraps an error about the file's contents in one that names the file. */
  wrapError(error: unknown): unknown;
}

interface ChunkPlace {
  start: number;
  end: number;
  count: number;
  codec: CompressionCodec;
}

export function readMetadata(source: ByteSource): FileMetaData {
  const tail = Buffer.from(source.read(Math.max(0, source.size - 8), source.size));
  if (tail.toString("latin1", 4) !== "PAR1") throw new Error("it is no Parquet file, or it is cut short");
  const footer = source.read(Math.max(0, source.size - 8 - tail.readUInt32LE()), source.size);
  return parquetMetadata(footer, { geoparquet: false });
}

export function placeOf({ meta_data: chunk }: FileMetaData["row_groups"][number]["columns"][number]): ChunkPlace {
  if (!chunk) throw new Error("a column has no metadata");
  const start = Number(chunk.dictionary_page_offset || chunk.data_page_offset);
  return {
    start,
    end: start + Number(chunk.total_compressed_size),
    count: Number(chunk.num_values),
    codec: chunk.codec,
  };
}

/** The paths from the root to each leaf, in the order of a row group's chunks. */
function leafPaths(path: SchemaTree[]): SchemaTree[][] {
  const { children } = path[path.length - 1];
  return children.length === 0 ? [path] : children.flatMap((child) => leafPaths([...path, child]));
}

/**
 * A leaf's name without the list's inner levels: `flags` for a list of scalars, `bands.loss_db` for a struct's field.
 */
function leafName(path: SchemaTree[]): string {
  const [column, leaf] = [path[1], path[path.length - 1]].map(({ element }) => element.name);
  return path.length > 4 ? `${column}.${leaf}` : column;
}

/** A Parquet file whose footer has been read. */
export class ParquetFile {
  readonly source: ByteSource;
  readonly footer: Footer;
  readonly columns: readonly string[];
  readonly groupSizes: readonly number[];
  readonly #leaves: Map<string, { path: SchemaTree[]; places: ChunkPlace[] }>;

  constructor(source: ByteSource) {
    const metadata = readMetadata(source);
    const root = parquetSchema(metadata);
    this.source = source;
    this.footer = readFooter(metadata.key_value_metadata);
    this.columns = root.children.map(({ element }) => element.name);
    this.groupSizes = metadata.row_groups.map((group) => Number(group.num_rows));
    const placesOf = (leaf: number) => metadata.row_groups.map((group) => placeOf(group.columns[leaf]));
    this.#leaves = new Map(leafPaths([root]).map((path, leaf) => [leafName(path), { path, places: placesOf(leaf) }]));
  }

  /** Whether the column has one string in each row, as opposed to a number, a boolean or a list. */
  isText(name: string): boolean {
    const path = this.#leaves.get(name)?.path;
    return path?.length === 2 && path[1].element.type === "BYTE_ARRAY" && path[1].element.converted_type !== "DECIMAL";
  }

  /** Null for a column that the file lacks. */
  decode(group: number, name: string): Chunk | null {
    const leaf = this.#leaves.get(name);
    if (!leaf) return null;
    const { start, end, count, codec } = leaf.places[group];
    try {
      return decodeChunk(this.source.read(start, end), leaf.path, codec, count);
    } catch (error) {
      throw this.source.wrapError(error);
    }
  }
}

const COLUMN_NAMES: string[] = [];

/** A number that stands for a column's name in `RowGroup.values`, which then needs no lookup by name for each row. */
export function columnNumber(name: string): number {
  return COLUMN_NAMES.includes(name) ? COLUMN_NAMES.indexOf(name) : COLUMN_NAMES.push(name) - 1;
}

/** The rows of one row group. Each column is decoded on its first use, and kept for as long as this object is. */
export class RowGroup {
  readonly file: ParquetFile;
  readonly index: number;
  readonly size: number;
  readonly #chunks = new Map<string, Chunk | null>();
  readonly #values: (Chunk["values"] | undefined)[] = new Array(COLUMN_NAMES.length);

  constructor(file: ParquetFile, index: number) {
    this.file = file;
    this.index = index;
    this.size = file.groupSizes[index];
  }

  chunk(name: string): Chunk | null {
    const known = this.#chunks.get(name);
    if (known !== undefined) return known;
    const chunk = this.file.decode(this.index, name);
    this.#chunks.set(name, chunk);
    return chunk;
  }

  /** The values of the column with this `columnNumber`. Empty if the file lacks the column. */
  values(column: number): Chunk["values"] {
    return this.#values[column] ?? this.#load(column);
  }

  #load(column: number): Chunk["values"] {
    this.#values[column] = this.chunk(COLUMN_NAMES[column])?.values ?? [];
    return this.#values[column];
  }

  /** The value of a row, or of an item in a list column. Null where it is missing, or the file lacks the column. */
  value(name: string, at: number): unknown {
    const value = this.chunk(name)?.values[at] ?? null;
    return Number.isNaN(value) ? null : value;
  }

  /** Like `value`, but throws if the value is missing. */
  required(name: string, at: number): unknown {
    const value = this.value(name, at);
    if (value === null) throw this.file.source.wrapError(new Error(`a row has no value for "${name}"`));
    return value;
  }

  /** Each row's start, in milliseconds since 1970. */
  timesMs(): Float64Array {
    const values = this.chunk("start_time")?.values;
    if (values instanceof Float64Array && !values.includes(Number.NaN)) return values;
    throw this.file.source.wrapError(new Error('"start_time" is not a timestamp in every row'));
  }
}
