import type { FileMetaData } from "hyparquet";
import { ByteWriter, ParquetWriter, type SchemaElement } from "hyparquet-writer";
import { type ColumnType, EXPORT_COLUMNS, type ExportRow, type RunColumns, type Scalar } from "./columns.ts";
import { type Notes, type Pair, type RunNote, seal, writeNotes } from "./notes.ts";
import { type ByteSource, placeOf } from "./read.ts";

const PHYSICAL: Record<Scalar, Partial<SchemaElement>> = {
  string: { type: "BYTE_ARRAY", converted_type: "UTF8" },
  double: { type: "DOUBLE" },
  boolean: { type: "BOOLEAN" },
  timestamp: {
    type: "INT64",
    converted_type: "TIMESTAMP_MILLIS",
    logical_type: { type: "TIMESTAMP", isAdjustedToUTC: true, unit: "MILLIS" },
  },
};

function schemaOf(name: string, type: ColumnType | Record<string, Scalar>): SchemaElement[] {
  if (typeof type === "string") return [{ name, repetition_type: "OPTIONAL", ...PHYSICAL[type] }];
  if ("listOf" in type) {
    return [
      { name, repetition_type: "OPTIONAL", converted_type: "LIST", num_children: 1 },
      { name: "list", repetition_type: "REPEATED", num_children: 1 },
      ...schemaOf("element", type.listOf),
    ];
  }
  const fields = Object.entries(type).flatMap(([field, scalar]) => schemaOf(field, scalar));
  return [{ name, repetition_type: "OPTIONAL", num_children: fields.length }, ...fields];
}

const COLUMNS = Object.entries(EXPORT_COLUMNS);
const SCHEMA: SchemaElement[] = [
  { name: "root", num_children: COLUMNS.length },
  ...COLUMNS.flatMap(([name, [type]]) => schemaOf(name, type)),
];

const outline = (schema: SchemaElement[]) => schema.map(({ name, type }) => `${name}:${type}`).join();

/** Whether a file written by Limbscan has this release's schema, so that its row groups can be copied. */
export const hasCurrentSchema = ({ schema }: FileMetaData) => outline(schema) === outline(SCHEMA);

/** Builds a file in memory, a row group at a time. */
export class ParquetBuilder {
  readonly #output = new ByteWriter();
  readonly #pairs: Pair[] = [];
  readonly #writer = new ParquetWriter({ writer: this.#output, schema: SCHEMA, kvMetadata: this.#pairs });
  readonly #run: RunNote | undefined;

  constructor(run: RunNote | undefined) {
    this.#run = run;
  }

  async addGroup(rows: readonly ExportRow[]): Promise<void> {
    if (rows.length === 0) return;
    const run: RunColumns = {
      name: this.#run?.name ?? null,
      parametersJson: this.#run ? JSON.stringify(this.#run.parameters) : null,
    };
    const columnData = COLUMNS.map(([name, [, read]]) => ({
      name,
      data: rows.map((row) => read(row.summary, row, run)),
    }));
    await this.#writer.write({ columnData, rowGroupSize: rows.length });
  }

  /** Copies a row group from a file with the current schema, without decoding it. */
  copyGroup(source: ByteSource, group: FileMetaData["row_groups"][number]): void {
    const places = group.columns.map(placeOf);
    const shift = BigInt(this.#output.offset - places[0].start);
    this.#output.appendBytes(source.read(places[0].start, places[places.length - 1].end));
    const columns = group.columns.map(({ file_offset, meta_data: chunk }) => ({
      file_offset: file_offset + shift,
      meta_data: chunk && {
        ...chunk,
        data_page_offset: chunk.data_page_offset + shift,
        dictionary_page_offset: chunk.dictionary_page_offset && chunk.dictionary_page_offset + shift,
      },
    }));
    this.#writer.row_groups.push({ ...group, columns });
    this.#writer.num_rows += group.num_rows;
  }

  async finish(attachments: Omit<Notes, "run">): Promise<Uint8Array> {
    this.#pairs.push(...writeNotes(this.#output, { ...attachments, run: this.#run }));
    await this.#writer.finish();
    const bytes = this.#output.getBytes();
    seal(bytes);
    return bytes;
  }
}

/** Holds one row group of summaries in memory at a time. */
export async function writeParquet(
  rows: AsyncIterable<ExportRow> | Iterable<ExportRow>,
  { run, ...attachments }: Notes,
  rowGroupSize = 10_000,
): Promise<{ bytes: Uint8Array; rows: number }> {
  const builder = new ParquetBuilder(run);
  const group: ExportRow[] = [];
  let count = 0;
  for await (const row of rows) {
    count++;
    if (group.push(row) === rowGroupSize) await builder.addGroup(group.splice(0));
  }
  await builder.addGroup(group);
  return { bytes: await builder.finish(attachments), rows: count };
}
