import { readdirSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, onTestFinished, test } from "vitest";
import { archiveDays } from "../../lib/model/archive.ts";
import { download } from "../../lib/storage/archive/download.ts";
import { archiveUrl, listDays } from "../../lib/storage/archive/listing.ts";
import { archiveKey, startArchive } from "../support/archive.ts";
import { cliEnv, jsonLines, runCli } from "../support/local.ts";
import { HTML_PAGE, shortSounding } from "../support/soundings.ts";
import { folderOf } from "./support.ts";

const SOUNDINGS = [1, 2, 3].map((seed) => shortSounding(seed));
const QUERY = { mission: "cosmic2", centre: "ucar", from: "2023-06-30", to: "2023-07-01" };
const NAMES = ["a.nc4", "b é+%&<?#.nc4", "c.nc4"];
const filesOf = (days, place) =>
  days.flatMap((day) => SOUNDINGS.map((sounding, i) => ({ ...sounding, key: archiveKey(day, NAMES[i], place) })));
const WANTED = filesOf(["2023-06-30", "2023-07-01"]);
const OLDER = filesOf(["2023-06-30", "2023-08-01"], { version: "1.1" });
const FILES = [
  ...WANTED,
  ...OLDER,
  ...filesOf(["2023-06-29", "2023-07-02", "2023-07-10"]),
  ...filesOf(["2023-06-30"], { centre: "jpl" }),
  { key: archiveKey("2023-07-01", ""), bytes: "" },
];

async function archiveOf(files, options) {
  const archive = await startArchive(files, { pageKeys: 2, ...options });
  onTestFinished(archive.stop);
  return archive;
}

function processFrom({ url }, args, { query, ...options } = {}) {
  const days = Object.entries({ ...QUERY, ...query }).flatMap(([name, value]) => [`--${name}`, value]);
  return runCli(["process", ...days, "--archive-url", url, ...args], options);
}

describe("the listing", () => {
  async function keysOf(archive, query) {
    const requests = new AbortController();
    onTestFinished(() => requests.abort());
    const days = await Array.fromAsync(
      listDays(archiveUrl(archive.url), archiveDays({ ...QUERY, ...query }), requests.signal),
    );
    return days.flatMap(({ files }) => files.map(({ key }) => key));
  }

  test.each([true, false])("has the days' files and no others (keys URL-encoded: %s)", async (encodesKeys) => {
    expect(await keysOf(await archiveOf(FILES, { encodesKeys }))).toEqual(WANTED.map(({ key }) => key));
  });

  test("takes the older layout when asked to, or when the newer has nothing", async () => {
    const [archive, keys] = [await archiveOf(FILES), OLDER.map(({ key }) => key)];
    expect(await keysOf(archive, { version: "1.1" })).toEqual(keys.slice(0, 3));
    expect(await keysOf(archive, { from: "2023-08-01", to: "2023-08-01" })).toEqual(keys.slice(3));
  });

  test("says where it looked when there is nothing, and what a server answered that gives no listing", async () => {
    const archive = await archiveOf([...FILES, { key: "site/", bytes: HTML_PAGE }]);
    const { stderr } = await processFrom(archive, [], { query: { mission: "champ" } });
    expect(stderr).toMatch(/no files in .*v2.0.*champ.* or .*v1.1/);
    await expect(keysOf({ url: `${archive.url}s` })).rejects.toThrow(/cannot be listed: it answered 404 NoSuchBucket/);
    await expect(keysOf({ url: `${archive.url}/site` })).rejects.toThrow(/something else than a whole S3 listing/);
  });

  test.each([0, 20, 60, -5])("is asked for again when it comes with status 200 and is cut at byte %i", async (end) => {
    const archive = await archiveOf(FILES);
    let requests = 0;
    archive.before = () => ++requests === 3 && ((response, body) => response.end(body.subarray(0, end)));
    expect(await keysOf(archive)).toEqual(WANTED.map(({ key }) => key));
  });

  test("is that of the public bucket unless a mirror is named", () => {
    expect(archiveUrl().href).toBe("https://gnss-ro-data.s3.amazonaws.com/");
    expect(() => archiveUrl("s3://bucket")).toThrow(/http or https/);
  });
});

test("process reads a failing archive unsigned, several files at once, in order, and keeps nothing", async () => {
  const archive = await archiveOf(FILES, { failEvery: 3 });
  archive.before = () => sleep(20);
  const cwd = folderOf([]);
  const env = { ...cliEnv, TMPDIR: cwd, HOME: cwd };
  const { status, stdout, stderr } = await processFrom(archive, ["--json"], { cwd, env });
  expect([status, stderr]).toEqual([0, ""]);
  expect(jsonLines(stdout)).toMatchObject(WANTED.map(({ id, key }) => ({ id, source: `s3://gnss-ro-data/${key}` })));
  expect([...new Set(archive.fetched)].sort()).toEqual(WANTED.map(({ key }) => key));
  expect(archive.faults).toBeGreaterThanOrEqual(4);
  expect(archive.mostInFlight).toBeGreaterThan(2);
  expect(archive.wasSigned).toBe(false);
  expect(readdirSync(cwd)).toEqual([]);
});

test("a file that cannot be fetched or read costs no other, and clutter is skipped", async () => {
  const others = [
    { key: archiveKey("2023-07-01", "d.nc4"), bytes: HTML_PAGE },
    { key: archiveKey("2023-07-01", "md5sums"), bytes: "0123  a.nc4" },
  ];
  const archive = await archiveOf([...WANTED, ...others]);
  archive.before = (key) => ({ [WANTED[0].key]: 403, [WANTED[1].key]: 503 })[key];
  const env = { ...cliEnv, LIMBSCAN_RETRY_SECONDS: "0" };
  const { status, stdout, stderr } = await processFrom(archive, ["--json"], { env });
  expect(status).toBe(1);
  expect(jsonLines(stdout)).toMatchObject([
    { error: { code: "unreadable", message: expect.stringMatching(/answered 403 Refused. Run the command again/) } },
    { error: { code: "unreadable", message: expect.stringMatching(/answered 503/) } },
    ...WANTED.slice(2).map(({ id }) => ({ id })),
    { error: { code: "html-page" } },
  ]);
  expect(stderr).toMatch(/^Skipped \S+md5sums: not a NetCDF file\n$/);
});

test("--dry-run counts the files and their bytes, and neither fetches nor writes", async () => {
  const [archive, cwd] = [await archiveOf(FILES), folderOf([])];
  const { stdout } = await processFrom(archive, ["--dry-run", "--json", "--out", "out"], { cwd });
  const bytes = WANTED.reduce((sum, file) => sum + file.bytes.length, 0);
  expect(JSON.parse(stdout)).toMatchObject({ files: 6, bytes });
  expect([archive.fetched, readdirSync(cwd)]).toEqual([[], []]);
});

describe("a download", () => {
  const [{ key, bytes }] = WANTED;
  const half = (body) => body.subarray(0, body.length >> 1);

  /** The first answer is `fault`, and the later ones are sound. */
  async function fetchedAfter(fault) {
    const archive = await archiveOf(WANTED);
    let requests = 0;
    archive.before = () => ++requests === 1 && fault;
    return Buffer.from(await download(archiveUrl(archive.url), { key, size: bytes.length, version: "listed" }));
  }

  test.each([
    ["ends early, with a length to match", (response, body) => response.end(half(body))],
    ["ends early, with no length", (response, body) => response.write(half(body), () => response.end())],
    ["is empty", (response) => response.end()],
    ["never begins", () => {}],
    ["falls silent midway", (response, body) => response.write(half(body))],
  ])("is repeated when its answer %s", { timeout: 30_000 }, async (_, fault) => {
    expect((await fetchedAfter(fault)).equals(bytes)).toBe(true);
  });

  test("takes a shorter file that has replaced the listed one", async () => {
    const replaced = (response) => response.setHeader("etag", '"newer"').end("shorter");
    expect(String(await fetchedAfter(replaced))).toBe("shorter");
  });
});

test("each day is read in the layout with more files, and the empty days are named", async () => {
  const older = filesOf(["2023-06-28", "2023-06-30"], { version: "1.1" });
  const archive = await archiveOf([...older, WANTED[0], ...WANTED.slice(3)]);
  const query = { from: "2023-06-28", to: "2023-07-03" };
  const [run, dryRun] = await Promise.all(
    [["--json"], ["--dry-run"]].map((args) => processFrom(archive, args, { query })),
  );
  const sources = [...older, ...WANTED.slice(3)].map(({ key }) => `s3://gnss-ro-data/${key}`);
  expect(jsonLines(run.stdout).map(({ source }) => source)).toEqual(sources);
  const told =
    "3 of 6 days have files (2 in layout 1.1, 1 in layout 2.0). No files on 2023-06-29, 2023-07-02 to 2023-07-03.";
  for (const output of [run.stderr, dryRun.stdout]) expect(output).toContain(told);
  expect(dryRun.stdout).toMatch(/UCAR's 'bad' mark/);
});
