import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { allowListEnv } from "../../lib/use-cases/campaigns/allow-list.ts";
import { cutIntoParts, readPart } from "../../lib/use-cases/campaigns/parts.ts";
import { readerFor } from "../../lib/use-cases/campaigns/readers.ts";
import { dryRun } from "../../lib/use-cases/campaigns/start.ts";
import { getCampaign } from "../../lib/use-cases/campaigns/store.ts";
import { beforeRequests, inboxPrefix, shortOfTime, startCampaignBench } from "../support/campaigns.ts";
import { shortSounding } from "../support/soundings.ts";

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

test("a listed key with no object is reported by name", async () => {
  const [file] = await bench.fill("some/", 1);
  const ended = await bench.campaign({ run: "some", source: { type: "keys", keys: [file.key, "some/typo"] } });
  expect(await bench.failures(ended.id)).toMatchObject([{ key: "some/typo", error: { code: "object-deleted" } }]);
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
