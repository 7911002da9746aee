import { describe, expect, test } from "vitest";
import { isoTime } from "../../lib/model/time.ts";
import { Random } from "../../lib/science/simulation/random.ts";
import { madeLayer, madeSummary } from "../support/summaries.ts";
import { memoryStore } from "./memory-store.ts";

/** Records ten minutes apart. `sporadicE` adds to the fields of that name. */
const records = (list) =>
  list.map(({ sporadicE, ...fields }, i) => {
    const summary = madeSummary({ startTime: isoTime(Date.UTC(2023, 5, 1) + 600_000 * i), ...fields });
    return { ...summary, sporadicE: { ...summary.sporadicE, ...sporadicE } };
  });

const layerAt = (perigeeHeightKm) => ({ s4: 0.5, layers: [madeLayer({ perigeeHeightKm })] });

describe("the place", () => {
  const aloft = { latitudeDeg: 46, longitudeDeg: 16, localTimeH: 13.1 };
  const displaced = madeLayer({ heightKm: 104, latitudeDeg: 51, longitudeDeg: 31 });
  const run = memoryStore(records([{ sporadicE: aloft }, { s4: 0.5, layers: [displaced], sporadicE: aloft }, {}]));
  const cellsAt = async (query) =>
    (await run.sporadicE(`groupBy=latitude,localTime&${query}`)).cells.map((c) => [
      c.latitude,
      c.localTime,
      c.profiles,
    ]);

  test("is that of the E region by default, and the answer counts the older records that lack it", async () => {
    expect((await cellsAt("")).join(" ")).toBe("40,12,1 45,13,2");
    const { position, fallbacks, notes } = await run.sporadicE();
    expect({ position, fallbacks }).toEqual({ position: "e-region", fallbacks: { position: 1, topKm: 0 } });
    expect(notes).toContain("1 profile has no stored E-region place, so the apparent place stands in.");
  });

  test("follows the position, with the local time of that place", async () => {
    expect((await cellsAt("position=apparent")).join(" ")).toBe("40,12,3");
    expect((await cellsAt("position=corrected")).join(" ")).toBe("40,12,1 45,13,1 50,14,1");
  });

  test("stays the apparent one in a search, unless another is asked for", async () => {
    expect((await run.search("near=46,16,50")).items).toHaveLength(0);
    expect((await run.search("near=46,16,50&position=e-region")).matches).toMatchObject([aloft, aloft]);
  });
});

describe("a rate by height", () => {
  const run = memoryStore(
    records([
      ...Array(6).fill({ sporadicE: { topKm: 112 } }),
      { ...layerAt(100.5), sporadicE: { topKm: 112 } },
      { ...layerAt(111), sporadicE: { topKm: 112 } },
      { ...layerAt(116), sporadicE: { topKm: 150 } },
      { sporadicE: { topKm: 120 } },
      {},
    ]),
  );

  test("counts, above and below the line, only the records that cover the whole bin", async () => {
    const { cells, totals, fallbacks } = await run.sporadicE("groupBy=height&heightBin=5&emptyBins=true");
    const rates = cells.map(({ height, detected, eligible }) => `${height}: ${detected}/${eligible}`);
    expect(rates).toEqual(["100: 1/11", "105: 0/11", "110: 0/3", "115: 1/3"]);
    expect([totals.detected, totals.eligible, fallbacks.topKm]).toEqual([3, 11, 1]);
  });

  test.each([
    ["perigeeHeight=113,120", 1, 3],
    ["perigeeHeight=100,112", 2, 11],
    ["perigeeHeight=113,", 1, 3],
    ["perigeeHeight=100,999", 1, 2],
    ["perigeeHeight=160,170", 0, 1],
    ["perigeeHeight=113,120&coverage=ignore", 1, 11],
  ])("in the range %s has %i detections in %i records", async (query, detected, eligible) => {
    const { totals, reasons } = await run.sporadicE(query);
    expect(totals).toMatchObject({ detected, eligible });
    expect(reasons["height-not-covered"] ?? 0).toBe(11 - eligible);
  });

  test("of a population that is cut at different tops is the uncut one, within its intervals", async () => {
    const random = new Random(20, "tops");
    // 40% have a layer, evenly between 90 and 130 km, so each bin of 5 km holds 5%.
    const cut = Array.from({ length: 4000 }, () => {
      const [topKm, heightKm] = [random.between(110, 140), random.between(90, 130)].map(
        (km) => Math.floor(10 * km) / 10,
      );
      return { ...(random.chance(0.4) && heightKm <= topKm && layerAt(heightKm)), sporadicE: { topKm } };
    });
    const population = memoryStore(records(cut));
    const misses = async (query) => {
      const { cells } = await population.sporadicE(`groupBy=height&heightBin=5&${query}`);
      expect(cells).toHaveLength(8);
      return cells.filter(({ rateLow, rateHigh }) => rateLow > 0.05 || rateHigh < 0.05).length;
    };
    expect(await misses("")).toBeLessThanOrEqual(1);
    expect(await misses("coverage=ignore")).toBeGreaterThanOrEqual(2);
  });
});

test("ineligible records are counted by reason, and older ones by what they stored", async () => {
  const short = { eligible: false, sporadicE: { reason: "top-too-low" } };
  const run = memoryStore(
    records([short, short, { eligible: false }, { eligible: false, sporadicE: { fRegion: true } }]),
  );
  const { reasons, notes } = await run.sporadicE();
  expect(reasons).toEqual({ "top-too-low": 2, unknown: 1, "f-region": 1 });
  expect(notes.join("\n")).toMatch(/2 profiles are not eligible \(top-too-low\): the record does not reach the top/);
  expect((await run.sporadicE("fRegion=include")).reasons).toEqual({ "top-too-low": 2, unknown: 1 });
});

test.each([
  ["sigma-phi", "sigmaPhiMaxRad", "sigmaPhiThresholdRad", "sigmaPhiMeanRad"],
  ["tec", "tecPerturbationMaxTecu", "tecThresholdTecu", "tecMeanTecu"],
])("%s takes the run's threshold, and leaves out records without the index", async (criterion, field, name, mean) => {
  const summaries = records([1.5, 2, 4, null].map((value) => ({ sporadicE: { [field]: value } })));
  expect(await memoryStore(summaries, { parameters: { [name]: 2 } }).sporadicE(`criterion=${criterion}`)).toMatchObject(
    {
      threshold: 2,
      reasons: { "no-index": 1 },
      cells: [{ eligible: 3, detected: 2, [mean]: 3 }],
    },
  );
});

test.each([
  ["2", true],
  ["3", false],
])(
  "answers over algorithm %s say that its heights ignore slopes across the ray: %s",
  async (algorithmVersion, says) => {
    const run = memoryStore(records([{ ...layerAt(100), algorithmVersion }]));
    for (const { notes } of [await run.sporadicE(), await run.search()]) {
      expect(notes.some((note) => note.includes("ignore slopes across the ray"))).toBe(says);
    }
  },
);

test("a filter on a value that older records lack says that it leaves them out", async () => {
  const run = memoryStore(records([{ ...layerAt(100), algorithmVersion: "2" }]));
  for (const ask of [run.sporadicE, run.search]) {
    expect((await ask("driftRatio=0,5")).notes.join()).toContain("store no driftRatio");
    expect((await ask("latitude=-90,90")).notes.join()).not.toContain("store no");
  }
});

test.each([
  [3, true],
  [12, false],
])("the mean slope of %d layers warns that its error is uncertain: %s", async (length, warns) => {
  const layers = (i) => [madeLayer({ heightKm: 104, inclinationDeg: i % 2 })];
  const run = memoryStore(
    records(Array.from({ length }, (_, i) => ({ s4: 0.5, azimuthDeg: (70 * i) % 360, layers: layers(i) }))),
  );
  expect((await run.sporadicE()).notes.join().includes("too small by chance")).toBe(warns);
});
