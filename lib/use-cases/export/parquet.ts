import { ByteWriter, ParquetWriter, type SchemaElement } from "hyparquet-writer";
import { type ColumnType, EXPORT_COLUMNS, type ExportRow, type Scalar } from "./columns.ts";

/** Columns may be added within a format. Renaming one, or changing its meaning, makes a new one. */
const EXPORT_FORMAT = 1;
const ROW_GROUP = 10_000;

const PHYSICAL: Record<Scalar, Partial<SchemaElement>> = {
  string: { type: "BYTE_ARRAY", converted_type: "UTF8" },
  double: { type: "DOUBLE" },
  boolean: { type: "BOOLEAN" },
  timestamp: { type: "INT64", converted_type: "TIMESTAMP_MILLIS" },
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

export async function writeParquet(rows: AsyncIterable<ExportRow>): Promise<{ bytes: Uint8Array; rows: number }> {
  const columns = Object.entries(EXPORT_COLUMNS);
  const output = new ByteWriter();
  const writer = new ParquetWriter({
    writer: output,
    schema: [
      { name: "root", num_children: columns.length },
      ...columns.flatMap(([name, [type]]) => schemaOf(name, type)),
    ],
    kvMetadata: [{ key: "limbscan.format", value: String(EXPORT_FORMAT) }],
  });
  const group: ExportRow[] = [];
  const flush = async () => {
    const columnData = columns.map(([name, [, read]]) => ({ name, data: group.map((row) => read(row.summary, row)) }));
    await writer.write({ columnData, rowGroupSize: ROW_GROUP });
    group.length = 0;
  };
  let count = 0;
  for await (const row of rows) {
    count++;
    if (group.push(row) === ROW_GROUP) await flush();
  }
  await flush();
  await writer.finish();
  return { bytes: output.getBytes(), rows: count };
}
