/** Files in a catalogue that another program has written or changed. */
import { copyFileSync, cpSync, mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parquetMetadata, parquetReadObjects } from "hyparquet";
import { parquetWriteBuffer } from "hyparquet-writer";
import { afterAll, expect, test } from "vitest";
import { DEFAULT_PARAMETERS } from "../../lib/model/parameters.ts";
import { removeFolder, scratchFolder } from "../support/local.ts";
import { madeBand, madeLayer } from "../support/summaries.ts";
import { atHour, filesIn, fill, folderRun, rewrite, rowsIn } from "./support.ts";

const root = scratchFolder();
afterAll(() => removeFolder(root));
let folders = 0;
const DAY = "2023-06-21.parquet";

async function filled(summaries, options) {
  const folder = join(root, `catalogue${++folders}`);
  await fill(folder, summaries, options);
  return folder;
}

const profilesIn = async (folder) => (await folderRun(folder).sporadicE("")).totals.profiles;

test("files of the user's stay as they are, whatever their names, and their rows count once", async () => {
  const folder = await filled([atHour(1), atHour(2)]);
  const day = join(folder, DAY);
  const lookingLikeAPart = `part-1700000000000-000-${crypto.randomUUID()}.parquet`;
  for (const name of ["part-0.parquet", "live-2023-06.parquet", lookingLikeAPart]) {
    await rewrite(day, { target: join(folder, name), select: "*, 'mine' AS remark" });
  }
  for (const name of ["backup.parquet", "part-1.parquet", "2023-06-22.parquet"]) copyFileSync(day, join(folder, name));
  const { [DAY]: _, ...theirs } = filesIn(folder);

  await fill(folder, [atHour(3), atHour(27)]);
  expect(filesIn(folder)).toMatchObject(theirs);
  expect(await profilesIn(folder)).toBe(4);
  for (const name of Object.keys(theirs)) rmSync(join(folder, name));
  expect(await rowsIn(folder, "duplicate")).toEqual(Array(4).fill({ duplicate: false }));
});

test.each([
  ["rewritten", (path) => rewrite(path)],
  [
    "changed in one byte",
    (path) => writeFileSync(path, readFileSync(path, "latin1").replace("hyparquet", "hyParquet"), "latin1"),
  ],
  [
    "replaced by a link",
    (path) => {
      cpSync(path, join(root, "linked"));
      rmSync(path);
      symlinkSync(join(root, "linked"), path);
    },
  ],
])("a day's file that was %s is kept, and only new records go beside it", async (_, change) => {
  const records = [atHour(1), atHour(2), atHour(3), atHour(4)];
  const folder = await filled(records.slice(0, 2));
  await change(join(folder, DAY));
  const before = filesIn(folder);
  await fill(folder, records.slice(0, 3));
  await fill(folder, records);
  expect(filesIn(folder)).toEqual({ ...before, "2023-06-21.added-1.parquet": expect.any(String) });
  expect(await rowsIn(folder)).toHaveLength(4);

  rmSync(join(folder, DAY));
  expect(await fill(folder, records)).toBe(2);
  expect(Object.keys(filesIn(folder))).toEqual([DAY]);
  expect(await rowsIn(folder)).toHaveLength(4);
});

test.each(["marked_bad", "layers", "bands", "s4_max"])("a file whose %s has become text is refused", async (name) => {
  const folder = await filled([atHour(1, { s4: 0.5, layers: [madeLayer()] })]);
  await rewrite(join(folder, DAY), { select: `* REPLACE (${name}::VARCHAR AS ${name})` });
  await expect(folderRun(folder).sporadicE("")).rejects.toThrow(new RegExp(`${DAY}.*${name}.* holds text`));
});

test("a column of many pages, with nulls and empty lists, gives the records that were written", async () => {
  const records = Array.from({ length: 12 }, (_, hour) =>
    atHour(hour, { s4: hour / 10, layers: Array.from({ length: hour % 3 }, () => madeLayer({ s4: hour / 10 })) }),
  );
  const folder = await filled(records);
  const { items } = await folderRun(folder).search("");
  expect(items.map(({ layers }) => layers)).toEqual(records.map(({ layers }) => layers));
  const file = readFileSync(join(folder, DAY));
  const { schema } = parquetMetadata(file);
  const rows = await parquetReadObjects({ file: new Uint8Array(file).buffer });
  const columnData = Object.keys(rows[0]).map((name) => ({ name, data: rows.map((row) => row[name]) }));
  writeFileSync(join(folder, DAY), new Uint8Array(parquetWriteBuffer({ columnData, schema, pageSize: 20 })));
  expect((await folderRun(folder).search("")).items).toEqual(items);
});

test("a new version of an input outranks its row in a file that is kept", async () => {
  const folder = await filled([atHour(1, { s4: 0.5, sourceSha256: "old" })]);
  await rewrite(join(folder, DAY));
  await fill(folder, [atHour(1, { s4: 0.05, sourceSha256: "new", markedBad: true })], { version: "2" });
  expect((await folderRun(folder).search("")).items).toMatchObject([{ sourceSha256: "new" }]);
});

test.each(["zstd", "gzip", "brotli", "uncompressed"])(
  "a day that is rewritten with %s keeps every value and its run's threshold",
  async (compression) => {
    const absorption = {
      meanY: 0.9,
      meanLossDb: 0.4,
      gainCorrectionDb: null,
      bands: [madeBand(9, 0.5), madeBand(10, 0.3)],
    };
    const records = [0.1, 0.25, 0.3, 0.5].map((s4, hour) =>
      atHour(hour, hour % 2 ? { s4, absorption, layers: [madeLayer({ s4 })], flags: ["a: b", "c: d"] } : { s4 }),
    );
    const folder = await filled(records, { parameters: { ...DEFAULT_PARAMETERS, s4Threshold: 0.4 } });
    await rewrite(join(folder, DAY), { compression });
    expect(await folderRun(folder).sporadicE("")).toMatchObject({ threshold: 0.4, cells: [{ rate: 0.25 }] });
    expect((await folderRun(folder).search("")).items).toEqual(records);
    await expect(fill(folder, [atHour(9)])).rejects.toThrow(/--set s4Threshold=0\.4/);
  },
);

test("rewritten days of different parameters are refused, in two files or in one", async () => {
  const folder = await filled([atHour(1)]);
  const other = await filled([atHour(25)], { parameters: { ...DEFAULT_PARAMETERS, s4WindowKm: 3 } });
  await rewrite(join(folder, DAY));
  await rewrite(join(other, "2023-06-22.parquet"), { target: join(folder, "2023-06-22.parquet") });
  await expect(profilesIn(folder)).rejects.toThrow(/different parameters \(s4WindowKm is 2 and 3\)/);
  await rewrite(join(folder, "*.parquet"), { target: join(other, "2023-06-22.parquet") });
  await expect(profilesIn(other)).rejects.toThrow(/different parameters \(s4WindowKm is [23] and [23]\)/);
});

test("rows that record no parameters are judged at a threshold that gives their stored detections", async () => {
  const judgedAt = (threshold, hour) => (s4, i) => {
    const summary = atHour(hour + i, { s4 });
    return { ...summary, sporadicE: { ...summary.sporadicE, detected: s4 >= threshold } };
  };
  const select = "COLUMNS(name -> name NOT IN ('run_name', 'run_parameters'))";
  const folder = await filled([0.1, 0.25, 0.33, 0.5].map(judgedAt(0.4, 0)));
  await rewrite(join(folder, DAY), { select });
  expect(await folderRun(folder).sporadicE("")).toMatchObject({ threshold: 0.4, cells: [{ rate: 0.25 }] });
  await expect(fill(folder, [atHour(9)])).rejects.toThrow(/2023-06-21.parquet does not record its parameters/);

  const other = await filled([0.1, 0.25].map(judgedAt(0.2, 25)));
  await rewrite(join(other, "2023-06-22.parquet"), { select, target: join(folder, "2023-06-22.parquet") });
  await expect(profilesIn(folder)).rejects.toThrow(/different parameters \(s4Threshold\)/);
});

test("a file that has lost a column or a value is refused by name, and a table of another kind in a subfolder is not", async () => {
  const folder = await filled([atHour(1)]);
  mkdirSync(join(folder, "analysis"));
  await rewrite(join(folder, DAY), { target: join(folder, "analysis/rates.parquet"), select: "id, s4_max" });
  expect(await profilesIn(folder)).toBe(1);
  await rewrite(join(folder, DAY), { select: "* REPLACE (NULL::BOOLEAN AS eligible)" });
  await expect(profilesIn(folder)).rejects.toThrow(/21.parquet cannot be read.*no value for \\"eligible/);
  await rewrite(join(folder, DAY), { select: "* EXCLUDE (eligible)" });
  await expect(profilesIn(folder)).rejects.toThrow(/21.parquet cannot be read.*no column \\"eligible/);
});
