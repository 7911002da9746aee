import { ByteWriter, ParquetWriter, type SchemaElement } from "hyparquet-writer";
import { type ColumnType, EXPORT_COLUMNS, type ExportRow, type Scalar } from "./columns.ts";
import { type Notes, type Pair, writeNotes } from "./notes.ts";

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

/** Holds one row group of summaries in memory at a time. */
export async function writeParquet(
  rows: AsyncIterable<ExportRow> | Iterable<ExportRow>,
  notes: Notes,
  rowGroupSize = 10_000,
): Promise<{ bytes: Uint8Array; rows: number }> {
  const columns = Object.entries(EXPORT_COLUMNS);
  const output = new ByteWriter();
  const kvMetadata: Pair[] = [];
  const writer = new ParquetWriter({
    writer: output,
    schema: [
      { name: "root", num_children: columns.length },
      ...columns.flatMap(([name, [type]]) => schemaOf(name, type)),
    ],
    kvMetadata,
  });
  const group: ExportRow[] = [];
  const flush = async () => {
    const columnData = columns.map(([name, [, read]]) => ({ name, data: group.map((row) => read(row.summary, row)) }));
    await writer.write({ columnData, rowGroupSize });
    group.length = 0;
  };
  let count = 0;
  for await (const row of rows) {
    count++;
    if (group.push(row) === rowGroupSize) await flush();
  }
  await flush();
  kvMetadata.push(...writeNotes(output, notes));
  await writer.finish();
  return { bytes: output.getBytes(), rows: count };
}
