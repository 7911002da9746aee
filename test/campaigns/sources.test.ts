import { setImmediate } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import { DeleteObjectCommand } from "@aws-sdk/client-s3";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { campaignText } from "../../cli/campaign/text.ts";
import { archiveDays } from "../../lib/model/archive.ts";
import { DEFAULT_PARAMETERS, isRetired } from "../../lib/model/parameters.ts";
import { readPart } from "../../lib/storage/campaigns/documents.ts";
import { getCampaign } from "../../lib/storage/campaigns/records.ts";
import { readerFor } from "../../lib/storage/cloud/objects.ts";
import { allowListEnv } from "../../lib/use-cases/campaigns/sources/allow-list.ts";
import { rangeOfDays, unionOf } from "../../lib/use-cases/campaigns/sources/file-sets.ts";
import { pages } from "../../lib/use-cases/campaigns/sources/listing.ts";
import { dryRun } from "../../lib/use-cases/campaigns/start.ts";
import { cutIntoParts } from "../../lib/use-cases/campaigns/work/parts.ts";
import { beforeRequests, inboxPrefix, shortOfTime, startCampaignBench } from "../support/campaigns.ts";
import { HTML_PAGE, shortSounding, tarOf } from "../support/soundings.ts";

let bench;
beforeAll(async () => {
  bench = await startCampaignBench(allowListEnv(["s3://centre/data", "s3://gone", "s3://gnss-ro-data"]));
});
afterAll(() => bench.stop());

const post = (source, more) => bench.call("POST", "/v1/campaigns", { run: "trial", source, ...more });
const count = async (source) => (await post(source, { dryRun: true })).json;

test("an empty source is a clear refusal that leaves no run and no campaign", async () => {
  await bench.put("folder/", Buffer.alloc(0));
  await bench.put("folder_$folder$", Buffer.alloc(0));
  await bench.put(".probe/check", shortSounding(1).bytes);
  for (const dryRun of [false, true])
    expect((await post(undefined, { dryRun })).json).toMatchObject({
      status: 400,
      detail: "There are no files in the inbox.",
    });
  expect((await post({ type: "keys", keys: ["no/such_nc"] })).json.detail).toMatch(/none of the 1 listed keys/);
  expect((await post("s3://gone/")).json.detail).toMatch(/no bucket "gone"/);
  expect((await bench.get("/v1/runs")).json.items.map(({ name }) => name)).toEqual(["live"]);
  expect((await bench.get("/v1/campaigns")).json.items).toEqual([]);
});

test("a dry run gives files, bytes and a cost in proportion, and starts nothing", async () => {
  const files = await bench.fill("dry/", 3);
  const three = await count(inboxPrefix("dry/"));
  const bytes = files.reduce((sum, file) => sum + file.bytes.length, 0);
  expect(three).toMatchObject({ files: 3, bytes, missing: 0, estimatedOccultations: 3, nextCursor: null });
  const one = await count({ type: "keys", keys: [files[0].key, inboxPrefix(files[0].key), "dry/none"] });
  expect(one).toMatchObject({ files: 1, bytes: files[0].bytes.length, missing: 1 });
  expect(three.estimatedCostUsd / one.estimatedCostUsd).toBeCloseTo(3, 1);
  expect((await bench.get("/v1/runs/trial")).status).toBe(404);
});

test("keys with spaces, signs and other scripts are listed and read as they are", async () => {
  const keys = ['odd/a b+c%41&<"x">', "odd/données,1;2", "odd/掩星"];
  for (const [seed, key] of keys.entries()) await bench.put(key, shortSounding(seed).bytes);
  for (const [run, source] of [
    ["odd-1", inboxPrefix("odd/")],
    ["odd-2", { type: "keys", keys }],
  ]) {
    expect((await bench.campaign({ run, source })).files).toMatchObject({ total: 3, processed: 3 });
    for (const [seed, key] of keys.entries())
      expect((await bench.summary(shortSounding(seed).id, run)).source).toBe(key);
  }
});

test("a retired parameter is accepted with a notice, and does not set a campaign apart from its run", async () => {
  const name = Object.keys(DEFAULT_PARAMETERS).find(isRetired);
  await bench.start({ run: "retired", source: inboxPrefix("dry/") });
  const parameters = { [name]: DEFAULT_PARAMETERS[name] * 1.01 };
  for (const dryRun of [true, false])
    expect((await post(inboxPrefix("dry/"), { run: "retired", parameters, dryRun })).json.notices).toEqual([
      expect.stringContaining(`${name} is retired`),
    ]);
});

describe("what is no data", () => {
  const NON_DATA = {
    _SUCCESS: "",
    sub: "",
    "000_nc.md5": "d41d8cd98f00b204e9800998ecf8427e  000_nc",
    ".000_nc.crc": "crc\0\0\0\x02\0",
    SHA256SUMS: "e3b0c44298fc1c149afbf4c8996fb924  000_nc\n".repeat(100),
    "log.txt.gz": gzipSync("Done.\n".repeat(200)),
    "index.html": HTML_PAGE,
    "._000_nc": "\0\x05\x16\x07 resource fork",
  };
  beforeAll(async () => {
    for (const [name, body] of Object.entries(NON_DATA)) await bench.put(`mixed/${name}`, Buffer.from(body));
    await bench.put("mixed/sub/", Buffer.alloc(0));
    await bench.put("mixed/sub/README", shortSounding(1).bytes);
    await bench.fill("mixed/", 1);
  });

  test("is skipped under a prefix, whatever a data file is called", async () => {
    expect(await bench.campaign({ run: "mixed", source: inboxPrefix("mixed/") })).toMatchObject({
      status: "completed",
      files: { total: 2, processed: 2, refused: 0, remaining: 0 },
      counts: { processed: 2, refused: 0, skipped: 8 },
      causes: [],
    });
    expect((await count(inboxPrefix("mixed/"))).files).toBe(6);
  });

  test("is refused when it is named like data, or named in a list", async () => {
    await bench.put("failed/a.nc", HTML_PAGE);
    await bench.put("failed/b_nc", Buffer.alloc(0));
    expect((await bench.campaign({ run: "mixed", source: inboxPrefix("failed/") })).files.refused).toBe(2);
    const keys = ["mixed/_SUCCESS", "mixed/index.html"];
    expect((await bench.campaign({ run: "mixed", source: { type: "keys", keys } })).files.refused).toBe(2);
  });

  test("does not pass for a source by itself", async () => {
    expect(await bench.campaign({ run: "mixed", source: inboxPrefix("mixed/index") })).toMatchObject({
      status: "failed",
      error: expect.stringMatching(/no data files/),
    });
  });
});

describe("the CSV of a query", () => {
  const soundings = [0, 1, 2, 3, 4, 5, 6].map((seed) => shortSounding(seed));
  const sourcesIn = async (run) =>
    (await bench.get(`/v1/occultations?run=${run}`)).json.items.map(({ source }) => source).sort();
  async function listed(text) {
    const { list, url } = (await bench.call("POST", "/v1/campaigns/key-lists")).json;
    await fetch(url, { method: "PUT", body: Buffer.from(text) });
    return { type: "keys", list };
  }

  test("is a key list for exactly its occultations, in bundles too", async () => {
    const member = (index, name) => ({ name, bytes: soundings[index].bytes });
    await bench.put(
      "=q/day.tar.gz",
      gzipSync(await tarOf([member(0, "a#1_nc"), member(1, "./b, c_nc"), member(2, "left-out_nc")])),
    );
    await bench.put("=q/un#named", await tarOf([member(3, "d_nc")]));
    await bench.put("=q/un", soundings[4].bytes);
    await bench.put("=q/un#5_nc", soundings[5].bytes);
    await bench.putElsewhere("centre", "data/q.tar", await tarOf([member(6, "e_nc")]));
    for (const source of [inboxPrefix("=q/"), "s3://centre/data/q"]) await bench.campaign({ run: "queried", source });

    const { body } = await bench.get("/v1/occultations?run=queried&format=csv");
    const source = await listed(body.replace(/^.*left-out.*\n/m, ""));
    expect(await count(source)).toMatchObject({ files: 5, missing: 0, estimatedOccultations: 6 });
    expect(await bench.campaign({ run: "again", source })).toMatchObject({ counts: { processed: 6 }, causes: [] });
    expect(await sourcesIn("again")).toEqual((await sourcesIn("queried")).filter((each) => !each.includes("left-out")));
    await bench.services.s3.send(new DeleteObjectCommand({ Bucket: "centre", Key: "data/q.tar" }));
  });

  test("has a member that is not in its bundle reported, also when the bundle pauses", async () => {
    const keys = ["a#1_nc", "left-out_nc", "typo_nc"].map((name) => `=q/day.tar.gz#${name}`);
    const ended = await bench.drive(
      await bench.start({ run: "paused", source: { type: "keys", keys } }),
      (invocation) => bench.invoke(invocation, invocation.name === "campaign-worker" ? shortOfTime(1) : undefined),
    );
    expect(await sourcesIn("paused")).toEqual(keys.slice(0, 2));
    expect(await bench.failures(ended.id)).toMatchObject([
      { source: keys[2], error: { message: expect.stringMatching(/no member/) } },
    ]);
  });
});

describe("a key that names no object", () => {
  const KEY = "typed/Day 1/atmPhs_C001.G02_nc";
  const MISTYPED = [
    `/${KEY}`,
    `limbscan-inbox/${KEY}`,
    `https://s3.amazonaws.com/limbscan-inbox/${encodeURI(KEY)}`,
    `s3a://limbscan-inbox/${KEY}`,
    encodeURIComponent(KEY),
    KEY.replace(" ", "+"),
    "typed/Day 1",
    "typed/Day 2/",
    "C:\\data\\atmPhs_nc",
    "../data/atmPhs_nc",
    KEY.toLowerCase(),
  ];
  beforeAll(async () => {
    await bench.put(KEY, shortSounding(1).bytes);
    await bench.put("typed/Day 2/", Buffer.alloc(0));
  });

  test("is reported with a hint at the usual mistakes, and no other key is searched for", async () => {
    let listings = 0;
    onTestFinished(beforeRequests(bench.services.s3, (_, command) => command === "ListObjectsV2Command" && listings++));
    const { id, files } = await bench.campaign({ run: "mistyped", source: { type: "keys", keys: [KEY, ...MISTYPED] } });
    const error = {
      code: "object-deleted",
      message: expect.stringMatching(/letter case.*leading slash.*folder.*local path/),
    };
    expect(await bench.failures(id)).toMatchObject(MISTYPED.map((key) => ({ key, error })));
    expect([files.processed, listings]).toEqual([1, 0]);
  });

  test("gets that hint from a dry run, a start with no other key, and the allow-list", async () => {
    expect((await count({ type: "keys", keys: [KEY, `/${KEY}`] })).notices).toEqual([
      expect.stringContaining("leading slash"),
    ]);
    expect((await post({ type: "keys", keys: [`/${KEY}`] })).json.detail).toContain("leading slash");
    expect((await post({ type: "keys", bucket: "centre", keys: ["centre/data/a_nc"] })).json.detail).toContain(
      "bucket name",
    );
  });

  test("is not the marker of a folder whose files are listed too", async () => {
    expect(await count({ type: "keys", keys: ["typed/", "typed/Day 1/", KEY] })).toMatchObject({
      files: 1,
      missing: 0,
    });
  });
});

test("the sources of a run are each taken once, and one that is no longer allowed is left out with a notice", async () => {
  const [a, b] = await bench.fill("union/", 3);
  await bench.putElsewhere("centre", "data/union_nc", shortSounding(8).bytes);
  onTestFinished(() => bench.services.s3.send(new DeleteObjectCommand({ Bucket: "centre", Key: "data/union_nc" })));
  const sources = [inboxPrefix(a.key), { type: "keys", keys: [a.key, b.key] }, "s3://centre/data/union"];
  for (const source of sources) await bench.campaign({ run: "union", source });
  const source = { type: "run", run: "union" };
  expect(await count(source)).toMatchObject({ files: 3, notices: [] });

  const allowed = bench.env.LIMBSCAN_CAMPAIGN_SOURCES;
  bench.env.LIMBSCAN_CAMPAIGN_SOURCES = "[]";
  const ended = await bench.campaign({ run: "union-2", source });
  bench.env.LIMBSCAN_CAMPAIGN_SOURCES = allowed;
  expect(ended).toMatchObject({
    files: { total: 2, processed: 2 },
    notices: [expect.stringMatching(/left out.*s3:..centre/)],
  });
});

test("an uploaded list is parsed once for the requests of a dry run, and anew when it is replaced", async () => {
  const files = await bench.fill("listed/", 2);
  const { list, url } = (await bench.call("POST", "/v1/campaigns/key-lists")).json;
  const source = { type: "keys", list };
  expect((await count(source)).detail).toMatch(/has not been uploaded/);
  let reads = 0;
  const remove = beforeRequests(bench.services.s3, (_, command) => {
    if (command === "GetObjectCommand") reads++;
  });
  for (const length of [1, 2]) {
    const keys = files.slice(0, length).map(({ key }) => key);
    await fetch(url, { method: "PUT", body: Buffer.from(keys.join("\n")) });
    expect([(await count(source)).files, (await count(source)).files, reads]).toEqual([length, length, length]);
  }
  remove();
});

describe("the allow-list", () => {
  beforeAll(async () => {
    for (const key of ["data/a_nc", "data-private/b_nc", "c_nc"])
      await bench.putElsewhere("centre", key, shortSounding(9).bytes);
  });

  test("opens a folder, with or without its slash, and not its neighbours", async () => {
    for (const url of ["s3://centre/data", "s3://centre/data/", "s3://centre/data/a"])
      expect((await count(url)).files).toBe(1);
    await bench.campaign({ run: "outside", source: "s3://centre/data" });
    expect((await bench.summary(shortSounding(9).id, "outside")).source).toBe("s3://centre/data/a_nc");
  });

  test.each([
    "s3://centre",
    "s3://centre/dat",
    "s3://centre/data-private/",
    "s3://centre/data/../c_nc",
    "s3://centre2/data/",
    "s3://limbscan-data/",
    { type: "keys", keys: ["s3://centre/data/a_nc", "s3://centre/data-private/b_nc"] },
    { type: "keys", bucket: "centre", keys: ["data/a_nc", "c_nc"] },
  ])("refuses %j", async (source) => {
    for (const dryRun of [false, true])
      expect((await post(source, { dryRun })).json).toMatchObject({
        status: 400,
        detail: expect.stringMatching(/not on the allow-list/),
      });
  });
});

describe("the public archive", () => {
  const v1 = (day, folder = "ucar/cosmic1/calibratedPhase") =>
    `contributed/v1.1/${folder}/${day}/calibratedPhase_cosmic1_ucar_2021.0390_cosmic1c1-G02-${day.replaceAll("/", "")}0042.nc`;
  const v2 = (day, folder = "gnssro_cosmic1_ucar_l1b") =>
    `contributed/v2.0/${folder}/${day}/${folder}_2021.0390_cosmic1c1-G02-${day.replaceAll("/", "")}0042.nc4`;
  const days = ["2008/12/30", "2008/12/31", "2009/01/01", "2009/01/02"];
  const keys = [
    ...days.flatMap((day) => [v1(day), v2(day)]),
    v1("2007/06/01"),
    v1("2009/01/01", "ucar/cosmic1/refractivityRetrieval"),
    v1("2009/01/01", "ucar/cosmic2/calibratedPhase"),
    v2("2009/01/01", "gnssro_cosmic1_ucar_l2a"),
    v2("2009/01/01", "gnssro_cosmic1_jpl_l1b"),
  ];
  beforeAll(async () => {
    for (const [seed, key] of keys.entries()) await bench.putElsewhere("gnss-ro-data", key, shortSounding(seed).bytes);
  });
  const range = { type: "archive", mission: "COSMIC1", from: "2008-12-31", to: "2009-01-01" };

  test.each([
    ["the newest version", {}, [v2("2008/12/31"), v2("2009/01/01")]],
    ["a named version", { version: "1.1" }, [v1("2008/12/31"), v1("2009/01/01")]],
    ["another centre", { centre: "jpl" }, [v2("2009/01/01", "gnssro_cosmic1_jpl_l1b")]],
    ["the only version with files", { from: "2007-01-01", to: "2007-12-31" }, [v1("2007/06/01")]],
  ])("gives level 1b of the mission's days, both ends included, from %s", async (name, options, expected) => {
    const run = name.replaceAll(" ", "-");
    expect((await bench.campaign({ run, source: { ...range, ...options } })).files.total).toBe(expected.length);
    for (const key of expected)
      expect((await bench.summary(shortSounding(keys.indexOf(key)).id, run)).source).toBe(`s3://gnss-ro-data/${key}`);
  });

  test("is read in the fuller layout of each day, and a dry run, the campaign and a refill name the empty days", async () => {
    const folders = { 1.1: "ucar/paz2/calibratedPhase", "2.0": "gnssro_paz2_ucar_l1b" };
    const older = (day, copy = "") => v1(`2020/01/${day}`, folders[1.1]).replace(/\.nc$/, `${copy}.nc`);
    const newer = (day) => v2(`2020/01/${day}`, folders["2.0"]);
    const wanted = [older("02"), newer("03"), older("06"), older("06", "b")];
    for (const [i, key] of [...wanted, older("03"), newer("06")].entries())
      await bench.putElsewhere("gnss-ro-data", key, shortSounding(40 + i).bytes);
    const source = { type: "archive", mission: "paz2", from: "2020-01-01", to: "2020-01-07" };
    const empty = [
      ["01", "01"],
      ["04", "05"],
      ["07", "07"],
    ].map(([from, to]) => ({ from: `2020-01-${from}`, to: `2020-01-${to}` }));
    const told = {
      days: { total: 7, withFiles: 3, byVersion: { 1.1: 2, "2.0": 1 }, empty },
      notices: [expect.stringMatching(/UCAR's 'bad' mark/)],
    };
    expect(await count(source)).toMatchObject({ files: 4, ...told });
    const campaign = await bench.campaign({ run: "by-day", source });
    expect(campaign).toMatchObject({ files: { total: 4, processed: 4 }, ...told });
    expect(campaignText(campaign)).toMatch(
      /3 of 7 days have files .* No files on 2020-01-01, 2020-01-04 to 2020-01-05, 2020-01-07/,
    );
    await bench.campaign({ run: "refill", source: { type: "run", run: "by-day" } });
    for (const [i, key] of wanted.entries())
      expect((await bench.summary(shortSounding(40 + i).id, "refill")).source).toBe(`s3://gnss-ro-data/${key}`);
  });

  test("is listed on from the key at which an earlier release stopped", async () => {
    const set = rangeOfDays("gnss-ro-data", archiveDays({ ...range, centre: "ucar", version: "2.0" }));
    const listed = await Array.fromAsync(pages(bench.services, set, v2("2008/12/31")));
    expect(listed).toMatchObject([{ files: [{ key: v2("2009/01/01") }], days: { withFiles: 2 }, cursor: null }]);
  });

  test("is read unsigned, and here at the local endpoint", async () => {
    const { config } = readerFor(bench.services, "gnss-ro-data");
    const { handle } = config.requestHandler;
    const requests = [];
    config.requestHandler.handle = (request, options) => {
      requests.push(request);
      return handle.call(config.requestHandler, request, options);
    };
    await bench.campaign({ run: "unsigned", source: range });
    expect(requests.filter(({ path }) => path.endsWith(".nc4"))).toHaveLength(2);
    for (const { hostname, headers } of requests)
      expect([hostname, headers.authorization]).toEqual(["127.0.0.1", undefined]);
  });

  test.each([
    [{ from: "2009-01-02" }, /ends .* before it begins/],
    [{ to: "2009-02-30" }, /YYYY-MM-DD/],
    [{ mission: "../x" }, /letters and digits/],
    [{ mission: "paz" }, /no files in .*gnssro_paz_ucar_l1b.*ucar\/paz\/calibratedPhase/],
  ])("refuses %j", async (options, message) => {
    expect((await post({ ...range, ...options })).json.detail).toMatch(message);
  });
});

describe("a source of many pages", () => {
  const TOTAL = 2345;
  const keys = Array.from({ length: TOTAL }, (_, i) => `many/${String(i).padStart(5, "0")}`);
  let restore;
  // Answered here, as ListObjectsV2 and HeadObject would, since storing this many objects is slow.
  beforeAll(() => {
    const { s3 } = bench.services;
    const { send } = s3;
    s3.send = async (command) => {
      const { Prefix, StartAfter = "", MaxKeys, Key } = command.input;
      if (Key?.startsWith("many/")) return { ContentLength: 10 };
      if (Prefix !== "many/") return send.call(s3, command);
      const rest = keys.filter((key) => key > StartAfter);
      return { Contents: rest.slice(0, MaxKeys).map((Key) => ({ Key, Size: 10 })), IsTruncated: rest.length > MaxKeys };
    };
    bench.env.LIMBSCAN_CAMPAIGN_PART_FILES = "200";
    restore = () => Object.assign(s3, { send });
  });
  afterAll(() => restore());
  const sources = [
    { type: "prefix", url: inboxPrefix("many/") },
    { type: "keys", keys },
  ];

  test.each(sources)("is listed once over several invocations, even by two at a time: $type", async (source) => {
    const { id } = await bench.start({ run: "many", source });
    const totals = [];
    const event = { step: "prepare", campaign: id, attempt: 1 };
    for (let round = 0; round < 3; round++) {
      await Promise.all([1, 2].map(() => bench.invoke({ name: "campaign-steps", event }, shortOfTime())));
      totals.push((await bench.status(id)).files.total);
    }
    expect(totals).toEqual([1000, 2000, TOTAL]);
    const campaign = await getCampaign(bench.services, id);
    const parts = await Promise.all(
      Array.from({ length: campaign.listing.parts }, (_, i) => readPart(bench.services, campaign, i)),
    );
    expect(parts.flat().map(({ key }) => key)).toEqual(keys);
  });

  test.each(sources)("is counted over several requests: $type", async (source) => {
    const totals = [];
    let position;
    do {
      const page = await dryRun(bench.services, { run: "many", parameters: {}, source }, position, () => true);
      totals.push(page.totals.bytes);
      position = page.position;
    } while (position);
    expect(totals).toEqual([10_000, 20_000, 10 * TOTAL]);
  });
});

test("a large bundle gets a part to itself", () => {
  const sizes = [1, 4e9, 1, 3e9, 1, 1, 1];
  const parts = cutIntoParts(
    { env: { LIMBSCAN_CAMPAIGN_PART_FILES: "4" } },
    sizes.map((bytes) => ({ bytes })),
  );
  expect(parts.map((part) => part.map(({ bytes }) => bytes))).toEqual([[1, 1, 1, 1], [4e9], [3e9], [1]]);
});

const daysOf = (from, to) => rangeOfDays("gnss-ro-data", archiveDays({ mission: "spire", centre: "ucar", from, to }));

test("ranges of days that touch or overlap are joined, and those with a gap are not", () => {
  const ranges = [
    ["03-01", "03-01"],
    ["01-01", "01-31"],
    ["02-01", "02-28"],
    ["01-10", "01-12"],
    ["03-03", "03-09"],
    ["03-05", "03-20"],
  ];
  const of2021 = (range) => daysOf(...range.map((day) => `2021-${day}`));
  expect(unionOf(ranges.map(of2021)).sets).toEqual(
    [
      ["01-01", "03-01"],
      ["03-03", "03-20"],
    ].map(of2021),
  );
});

test("the archive's days are listed side by side, each file once and in order from any page on", async () => {
  const range = daysOf("2001-01-02", "2021-01-20");
  const day = (start, days) =>
    new Date(Date.parse(start) + days * 86_400_000).toISOString().slice(0, 10).replaceAll("-", "/");
  const filesOf = (start, days, length) =>
    Array.from({ length }, (_, i) => `${range.prefix}${day(start, days)}/${1000 + i}.nc4`);
  // Busy days, a gap of twenty years, and sparse days that go on beyond the range.
  const keys = [
    ...Array.from({ length: 8 }, (_, days) => filesOf("2001-01-01", days, 2100)),
    ...Array.from({ length: 60 }, (_, days) => filesOf("2020-12-01", days, days % 3 ? 90 : 0)),
  ].flat();
  const expected = keys.filter((key) => key > range.after && key < range.before);

  const reader = readerFor(bench.services, "gnss-ro-data");
  onTestFinished(() => delete reader.send);
  const seen = { requests: 0, now: 0, most: 0 };
  reader.send = async ({ input: { Prefix, StartAfter = "", MaxKeys } }) => {
    seen.requests++;
    seen.most = Math.max(seen.most, ++seen.now);
    await setImmediate();
    seen.now--;
    const rest = keys.filter((key) => key > StartAfter && key.startsWith(Prefix));
    return { Contents: rest.slice(0, MaxKeys).map((Key) => ({ Key, Size: 10 })), IsTruncated: rest.length > MaxKeys };
  };
  const keysOf = (some) => some.flatMap(({ files }) => files.map(({ key }) => key)).join();
  const all = await Array.fromAsync(pages(bench.services, range, null));
  expect(keysOf(all) === expected.join()).toBe(true);
  expect(seen.most).toBeGreaterThanOrEqual(16);
  expect(seen.requests).toBeLessThan(120);
  for (const at of [0, 4, all.length - 2]) {
    const rest = await Array.fromAsync(pages(bench.services, range, all[at].cursor));
    expect(keysOf(rest) === keysOf(all.slice(at + 1))).toBe(true);
    expect(rest.at(-1).days).toEqual(all.at(-1).days);
  }
});
