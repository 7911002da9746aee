import { mkdirSync, readdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { DEFAULT_PARAMETERS } from "../../lib/model/parameters.ts";
import { isoTime } from "../../lib/model/time.ts";
import { Random } from "../../lib/science/simulation/random.ts";
import { FolderContents } from "../../lib/storage/folder/contents.ts";
import { withLock } from "../../lib/storage/folder/lock.ts";
import { mergeParts } from "../../lib/storage/folder/settle.ts";
import { openCatalogueWriter } from "../../lib/storage/folder/writer.ts";
import { rowsBetween } from "../../lib/storage/parquet/rows.ts";
import { materialised } from "../../lib/storage/parquet/views.ts";
import { writeParquet } from "../../lib/storage/parquet/write.ts";
import { distinct } from "../statistics/recount.ts";
import { removeFolder, scratchFolder } from "../support/local.ts";
import { madeSummary, upgradedArchive } from "../support/summaries.ts";
import { atHour, current, duckDb, fill, rowsIn } from "./support.ts";

const root = scratchFolder();
afterAll(() => removeFolder(root));
let folders = 0;
const newFolder = () => join(root, `catalogue${++folders}`);

const archive = upgradedArchive(new Random(3, "folder"), 120).map((summary) => current(summary));
const idsOf = (rows) => rows.map(({ id }) => id).sort();
const byId = (a, b) => (a.id < b.id ? -1 : 1);
const run = { name: "live", parameters: DEFAULT_PARAMETERS };
const contentsOf = async (folder) => FolderContents.of([folder]);
const recordsIn = async (folder) =>
  (await contentsOf(folder)).ofGpsMinutes(0, Date.UTC(2100, 0)).map(materialised).sort(byId);

async function exportTo(folder, name, summaries, notes = { run }) {
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, name), (await writeParquet(rowsBetween(summaries, 0, Infinity), notes)).bytes);
}

test("a catalogue gives back every value, and holds nothing but a Parquet file for each day", async () => {
  const folder = newFolder();
  await fill(folder, archive);
  expect(await recordsIn(folder)).toEqual(archive.toSorted(byId));
  const days = new Set(archive.map(({ startTime }) => `${startTime.slice(0, 10)}.parquet`));
  expect(readdirSync(folder)).toEqual([...days].sort());
});

test("a second run skips what is done, but not a changed file or a day that was deleted", async () => {
  const folder = newFolder();
  await fill(folder, archive.slice(0, 80));
  expect(await fill(folder, archive)).toBe(40);
  expect(await fill(folder, archive)).toBe(0);
  expect(await fill(folder, archive.slice(0, 5), { version: "2" })).toBe(5);
  expect(await fill(folder, archive.slice(0, 5))).toBe(5);
  rmSync(join(folder, "2022-04-10.parquet"));
  expect(await fill(folder, archive)).toBe(archive.filter(({ startTime }) => startTime < "2022-04-11").length);
  expect(idsOf(await rowsIn(folder))).toEqual(idsOf(archive));
});

test("what a killed job reported is there for every reader, and the next job merges it", async () => {
  const folder = newFolder();
  await fill(folder, archive, { closes: false });
  expect(idsOf(await rowsIn(folder))).toEqual(idsOf(archive));
  expect(await fill(folder, archive)).toBe(0);
  expect(readdirSync(folder).filter((name) => name.startsWith("part-"))).toEqual([]);
});

test("a merge that is killed after any of its changes loses nothing, and doubles nothing once it is rerun", async () => {
  const few = archive.filter(({ startTime }) => startTime > "2023-06" && startTime < "2023-07-02").slice(0, 12);
  for (let allowed = 0, finished = false; !finished; allowed++) {
    const folder = newFolder();
    await fill(folder, few.slice(0, 4));
    await fill(folder, few.slice(4, 8), { closes: false });
    await fill(folder, few.slice(8), { closes: false });
    finished = await withLock(folder, async (locked) => {
      let changes = 0;
      const dying =
        (change) =>
        (...args) =>
          changes++ < allowed ? change(...args) : Promise.reject(new Error("killed"));
      const merging = mergeParts(
        await contentsOf(folder),
        { replace: dying(locked.replace), remove: dying(locked.remove) },
        run,
      );
      return merging.then(
        () => true,
        (error) => (error.message === "killed" ? false : Promise.reject(error)),
      );
    });
    expect(await recordsIn(folder)).toEqual(few.toSorted(byId));
    expect(await fill(folder, few)).toBe(0);
    expect(idsOf(await rowsIn(folder))).toEqual(idsOf(few));
    if (finished) expect(allowed).toBeGreaterThanOrEqual(4);
  }
});

test("jobs that fill one folder at once leave each record once, with the cuts that count marked", async () => {
  const folder = newFolder();
  await Promise.all([0, 30, 60, 90].map((first) => fill(folder, archive.slice(first, first + 50))));
  const rows = await rowsIn(folder, "id, duplicate");
  expect(idsOf(rows)).toEqual(idsOf(archive));
  expect(idsOf(rows.filter(({ duplicate }) => !duplicate))).toEqual(idsOf(distinct(archive)));
});

test("days too large to be merged together still see each other's cuts", async () => {
  const folder = newFolder();
  const at = (ms, fields) => current(madeSummary({ startTime: new Date(ms).toISOString(), ...fields }));
  const midnightMs = Date.UTC(2023, 6, 1);
  const many = Array.from({ length: 3200 }, (_, i) => at(midnightMs + 50_000 * (i - 1600), { receiver: `r${i}` }));
  await fill(folder, [...many, at(midnightMs - 120_000, { eligible: false })]);
  await fill(folder, [at(midnightMs + 120_000)]);
  const rows = await rowsIn(folder, "id, duplicate");
  expect(rows).toHaveLength(3202);
  expect(idsOf(rows.filter(({ duplicate }) => duplicate))).toEqual(["cosmic2e1-G01-202306302358"]);
});

test("a record that is added to a large day leaves the other row groups as they were, and readable", async () => {
  const folder = newFolder();
  const at = (second, fields) =>
    current(
      madeSummary({ startTime: isoTime(Date.UTC(2023, 5, 21, 1, 0, second)), receiver: `r${second}`, ...fields }),
    );
  const day = Array.from({ length: 2100 }, (_, i) => at(30 * i, { eligible: false, latitudeDeg: i / 100 }));
  await fill(folder, day);
  // The first is a better cut of the last record of the first group, and itself belongs to the second group.
  const added = [at(30 * 699 + 130, { receiver: `r${30 * 699}` }), at(30 * 900 + 1)];
  await fill(folder, added);
  const path = join(folder, "2023-06-21.parquet");
  const groups = await duckDb(
    `SELECT DISTINCT row_group_id, row_group_num_rows AS size FROM parquet_metadata('${path}') ORDER BY 1`,
  );
  expect(groups.map(({ size }) => Number(size))).toEqual([701, 701, 700]);
  expect(await recordsIn(folder)).toEqual([...day, ...added].sort(byId));
  // DuckDB skips groups by their statistics, so these answers test those too.
  expect(await duckDb(`SELECT id FROM '${path}' WHERE duplicate`)).toEqual([{ id: day[699].id }]);
  const last = day[2099];
  const filter = `latitude_deg = 20.99 AND id = '${last.id}' AND start_time = '${last.startTime}'`;
  expect(await duckDb(`SELECT id FROM '${path}' WHERE ${filter}`)).toEqual([{ id: last.id }]);
});

test("a file with records on two days is read again when either day has been deleted", async () => {
  const folder = newFolder();
  const input = { source: "two-days.nc", version: "1" };
  const writer = await openCatalogueWriter(folder, DEFAULT_PARAMETERS);
  writer.add(input, [atHour(5), atHour(29)]);
  await writer.close();
  expect((await openCatalogueWriter(folder, DEFAULT_PARAMETERS)).has(input)).toBe(true);
  rmSync(join(folder, "2023-06-22.parquet"));
  expect((await openCatalogueWriter(folder, DEFAULT_PARAMETERS)).has(input)).toBe(false);
});

test("what a failed flush could not write is written by the next", async () => {
  const folder = newFolder();
  await fill(folder, [atHour(1)]);
  const writer = await openCatalogueWriter(folder, DEFAULT_PARAMETERS);
  writer.add({ source: "a.nc", version: "1" }, [atHour(2)]);
  renameSync(folder, `${folder}-away`);
  writeFileSync(folder, "");
  await expect(writer.flush()).rejects.toThrow();
  rmSync(folder);
  renameSync(`${folder}-away`, folder);
  writer.add({ source: "b.nc", version: "1" }, [atHour(3)]);
  await writer.close();
  expect(await rowsIn(folder)).toHaveLength(3);
  expect((await openCatalogueWriter(folder, DEFAULT_PARAMETERS)).has({ source: "a.nc", version: "1" })).toBe(true);
});

test("a better cut after midnight makes the one before it a duplicate", async () => {
  const folder = newFolder();
  await fill(folder, [current(madeSummary({ startTime: "2023-06-30T23:57:00Z", eligible: false }))]);
  await fill(folder, [current(madeSummary({ startTime: "2023-07-01T00:02:00Z" }))]);
  expect(await rowsIn(folder, "duplicate")).toEqual([{ duplicate: true }, { duplicate: false }]);
});

test("the best copy counts in any order, also across midnight, and the next best when it turns worse", async () => {
  const good = current(madeSummary({ startTime: "2023-06-30T23:59:50Z" }), "good");
  const short = current(madeSummary({ startTime: "2023-07-01T00:00:10Z", eligible: false }), "short");
  const bad = { ...good, source: "bad", markedBad: true };
  for (const order of [
    [good, short, bad],
    [bad, short, good],
  ]) {
    const folder = newFolder();
    for (const copy of order) await fill(folder, [copy]);
    expect(await rowsIn(folder, "source")).toEqual([{ source: "good" }]);
    await fill(folder, [{ ...good, markedBad: true }], { version: "2" });
    expect(await rowsIn(folder, "source")).toEqual([{ source: "short" }]);
  }
});

test("a name that is used again for another sounding takes no record away", async () => {
  const folder = newFolder();
  for (const [i, summary] of archive.slice(0, 3).entries()) {
    await fill(folder, [{ ...summary, source: "scratch/input.nc" }], { version: String(i) });
  }
  expect(idsOf(await rowsIn(folder))).toEqual(idsOf(archive.slice(0, 3)));
});

test("adding to an export divides only the months that it touches into days", async () => {
  const folder = newFolder();
  const [added, ...exported] = archive.toSorted((a, b) => a.startTime.localeCompare(b.startTime));
  const months = Object.groupBy(exported, ({ startTime }) => startTime.slice(0, 7));
  for (const [month, summaries] of Object.entries(months)) await exportTo(folder, `live-${month}.parquet`, summaries);
  await fill(folder, [added, exported[0]]);
  expect(idsOf(await rowsIn(folder))).toEqual(idsOf(archive));
  expect(readdirSync(folder).slice(0, 2)).toEqual(["2022-04-10.parquet", "live-2022-12.parquet"]);
});

test("a month that is divided still sees the cuts in the month before it", async () => {
  const folder = newFolder();
  const cuts = ["2023-05-31T23:58:00Z", "2023-06-01T00:02:00Z"].map((startTime) => current(madeSummary({ startTime })));
  for (const [i, row] of rowsBetween(cuts, 0, Infinity).entries()) {
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, `live-2023-0${5 + i}.parquet`), (await writeParquet([row], { run })).bytes);
  }
  await fill(folder, [current(madeSummary({ startTime: "2023-06-01T12:00:00Z" }))]);
  expect(readdirSync(folder)).toEqual(["2023-06-01.parquet", "live-2023-05.parquet"]);
  expect((await rowsIn(folder, "duplicate")).map(({ duplicate }) => duplicate)).toEqual([false, true, false]);
});

test("other parameters, another algorithm and foreign files are refused with a remedy", async () => {
  const [tuned, older, mixed, foreign] = [newFolder(), newFolder(), newFolder(), newFolder()];
  await fill(tuned, archive.slice(0, 1), { parameters: { ...DEFAULT_PARAMETERS, s4Threshold: 0.3 } });
  await expect(fill(tuned, archive)).rejects.toThrow(/other parameters.*--set s4Threshold=0\.3, or name a new folder/);

  await exportTo(older, "live-2023-06.parquet", [{ ...madeSummary(), algorithmVersion: "1" }], {});
  await expect(fill(older, archive)).rejects.toThrow(/algorithm version 1.*new folder/);

  for (const name of ["live", "trial"]) await exportTo(mixed, `${name}-2023-06.parquet`, [madeSummary()], {});
  await expect(contentsOf(mixed)).rejects.toThrow(/different runs.*live-2023-06.parquet and .*trial-2023-06/);

  mkdirSync(foreign);
  writeFileSync(join(foreign, "notes.parquet"), "This is no table.");
  await expect(fill(foreign, archive)).rejects.toThrow(/notes\.parquet cannot be read as part of a catalogue/);
});

test("of two jobs with other parameters that find a folder empty, the second to report is refused", async () => {
  const folder = newFolder();
  const late = await openCatalogueWriter(folder, { ...DEFAULT_PARAMETERS, s4Threshold: 0.3 });
  await fill(folder, archive.slice(0, 1));
  late.add({ source: "late", version: "1" }, archive.slice(1, 2));
  await expect(late.flush()).rejects.toThrow(/other parameters/);
  expect(await rowsIn(folder)).toHaveLength(1);
});

test("a lock is taken from a job that has gone silent, which can then change nothing", async () => {
  const folder = newFolder();
  mkdirSync(folder);
  const suspended = withLock(folder, async (stale) => {
    await withLock(folder, (locked) => locked.replace("file", Buffer.from("newer")), 100);
    await expect(stale.remove("file")).rejects.toThrow(/lock/);
    await stale.replace("other", Buffer.from("older"));
  });
  await expect(suspended).rejects.toThrow(/keep taking the lock/);
  expect(readdirSync(folder)).toEqual(["file"]);
});
