/** Several folders, and subfolders, as one catalogue. */
import { mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { DEFAULT_PARAMETERS } from "../../lib/model/parameters.ts";
import { Random } from "../../lib/science/simulation/random.ts";
import { expectRecount, randomQueries } from "../statistics/random-queries.ts";
import { distinct } from "../statistics/recount.ts";
import { removeFolder, runCli, scratchFolder } from "../support/local.ts";
import { mixedArchive } from "../support/summaries.ts";
import { atHour, current, filesIn, fill, folderRun, rowsIn } from "./support.ts";

const root = scratchFolder();
afterAll(() => removeFolder(root));
const [all, first, second] = ["all", "all/first", "all/nodes/second"].map((name) => join(root, name));

const random = new Random(8, "several");
const archive = mixedArchive(random, 80).map((summary) => current(summary));
const worse = archive
  .filter(({ markedBad }, i) => !markedBad && i % 4 === 0)
  .map((summary) => ({ ...summary, source: `other/${summary.source}`, markedBad: true }));
const idsOf = (rows) => rows.map(({ id }) => id).sort();

// The cuts of one sounding follow each other in `archive`, so they go into different folders.
beforeAll(async () => {
  await fill(
    first,
    archive.filter((_, i) => i % 2 === 0 || i < 20),
  );
  await fill(second, [...archive.filter((_, i) => i % 2 === 1), ...worse], { closes: false });
  symlinkSync(first, join(first, "loop"));
});

test("subfolders and repeated folders, in any order, count each sounding once by its best copy", async () => {
  const runs = [all, [first, second], [second, all, second]].map((folders) => folderRun(folders));
  for (let round = 0; round < 4; round++) await expectRecount(runs, archive, randomQueries(random, archive));
  expect(idsOf((await runs[0].search("limit=1000")).items)).toEqual(idsOf(archive));
});

test("export merges catalogues into one that other programs can read, and that knows what is done", async () => {
  const before = filesIn(second);
  const merge = () => runCli(["export", "--catalog", second, "--catalog", first, "--out", "merged"], { cwd: root });
  expect(await merge()).toMatchObject({ status: 0, stdout: expect.stringContaining("Occultations: 80.") });
  const rows = await rowsIn(join(root, "merged"), "id, source, duplicate");
  expect(rows.map(({ source }) => source).sort()).toEqual(archive.map(({ source }) => source).sort());
  expect(idsOf(rows.filter(({ duplicate }) => !duplicate))).toEqual(idsOf(distinct(archive)));
  expect(await fill(join(root, "merged"), [...archive, ...worse])).toBe(0);
  expect(filesIn(second)).toEqual(before);
  expect(await merge()).toMatchObject({ status: 2, stderr: expect.stringContaining("into a new folder") });
});

test("stats reads every --catalog, and says which of them is empty", async () => {
  const [a, b, empty] = ["a", "b", "empty"].map((name) => join(root, name));
  await fill(a, [atHour(1), atHour(2)]);
  await fill(b, [atHour(2), atHour(3)]);
  mkdirSync(empty);
  const { stdout, stderr } = await runCli(["stats", "--json", ...[a, empty, b].flatMap((path) => ["--catalog", path])]);
  expect(JSON.parse(stdout).totals.profiles).toBe(3);
  expect(stderr).toContain("empty holds no Parquet file");
});

test("filling a folder passes over what its subfolders hold, and leaves them as they are", async () => {
  const before = filesIn(second);
  expect(await fill(all, [...archive, atHour(1)])).toBe(1);
  expect(filesIn(second)).toEqual(before);
});

test("folders of different parameters are not read as one", async () => {
  const tuned = join(root, "tuned");
  await fill(tuned, [atHour(1)], { parameters: { ...DEFAULT_PARAMETERS, s4Threshold: 0.3 } });
  await expect(folderRun([second, tuned]).sporadicE("")).rejects.toThrow(/s4Threshold is 0\.2 and 0\.3/);
});
