/** The index of a catalogue, which is kept in the cache. */
import { cpSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, afterEach, expect, test, vi } from "vitest";
import { Random } from "../../lib/science/simulation/random.ts";
import { ParquetFile } from "../../lib/storage/parquet/read.ts";
import { removeFolder, scratchFolder } from "../support/local.ts";
import { mixedArchive } from "../support/summaries.ts";
import { atHour, current, fill, folderRun } from "./support.ts";

const root = scratchFolder();
afterAll(() => removeFolder(root));
afterEach(() => {
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
});

const archive = mixedArchive(new Random(5, "index"), 60)
  .filter(({ startTime }) => /^2023-0[67]/.test(startTime))
  .map((summary) => current(summary));

const flipped = (bytes, at) => bytes.map((byte, i) => (i === at ? byte ^ 1 : byte));

test.each([
  ["emptied", () => Buffer.alloc(0)],
  ["cut in its header", (bytes) => bytes.subarray(0, 30)],
  ["cut in half", (bytes) => bytes.subarray(0, bytes.length >> 1)],
  ["zeroed", (bytes) => Buffer.alloc(bytes.length)],
  ["changed in its last bit", (bytes) => flipped(bytes, bytes.length - 1)],
  ["changed in every fiftieth byte", (bytes) => bytes.map((byte, i) => (i % 50 === 49 ? byte ^ 1 : byte))],
])("an index that is %s gives the same answers", async (name, damage) => {
  const [folder, cache, moved] = ["catalogue", `${name}/1`, `${name}/2`].map((path) => join(root, path));
  await fill(folder, archive);
  const answers = async () => {
    const run = folderRun(folder);
    const asked = [await run.sporadicE("groupBy=latitude"), await run.absorption("")];
    return [...asked.map(({ totals, cells }) => ({ totals, cells })), (await run.search("")).items];
  };
  vi.stubEnv("XDG_CACHE_HOME", cache);
  const expected = await answers();
  expect(expected[2]).toHaveLength(archive.length);

  // Under another path, so that no column is answered from this process's memory.
  cpSync(cache, moved, { recursive: true });
  vi.stubEnv("XDG_CACHE_HOME", moved);
  const paths = readdirSync(moved, { recursive: true }).map((path) => join(moved, path));
  for (const path of paths.filter((path) => statSync(path).isFile())) writeFileSync(path, damage(readFileSync(path)));
  expect(await answers()).toEqual(expected);
});

test("a map decodes no bands, and a query after a change decodes only the new file", async () => {
  const folder = join(root, "growing");
  await fill(folder, archive);
  const decode = vi.spyOn(ParquetFile.prototype, "decode");
  const bandsDecoded = () => decode.mock.calls.filter(([, column]) => column.startsWith("bands")).length;
  const map = async () => (await folderRun(folder).sporadicE("groupBy=latitude,longitude")).totals.profiles;
  const before = await map();
  expect(decode).toHaveBeenCalled();
  expect(bandsDecoded()).toBe(0);
  await folderRun(folder).absorption("");
  expect(bandsDecoded()).toBeGreaterThan(0);

  await fill(folder, [atHour(1)], { closes: false });
  decode.mockClear();
  expect(await map()).toBe(before + 1);
  expect([...new Set(decode.mock.contexts)].map(({ groupSizes }) => groupSizes)).toEqual([[1]]);
});
