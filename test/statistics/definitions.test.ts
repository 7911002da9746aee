import { describe, expect, test } from "vitest";
import { DEFAULT_PARAMETERS } from "../../lib/model/parameters.ts";
import { magneticLatitudeDeg } from "../../lib/queries/magnetic.ts";
import { rateOf } from "../../lib/queries/statistics/estimates.ts";
import { useCatalog } from "../support/catalog.ts";
import { madeBand, madeLayer, madeSummary } from "../support/summaries.ts";
import { memoryStore } from "./memory-store.ts";

const catalog = useCatalog();

/** Soundings of one minute, each with a transmitter of its own. */
const soundings = (...fields) => fields.map((some, i) => madeSummary({ transmitter: `G${10 + i}`, ...some }));
const withLayer = (layer, fields = {}) => ({ s4: 0.5, layers: [madeLayer(layer)], ...fields });
const rows = ({ cells }, ...names) => cells.map((cell) => names.map((name) => cell[name]));

describe("the rate", () => {
  test("is detections over eligible profiles, and the answer names its criterion", async () => {
    const run = memoryStore(soundings({ s4: 0.3 }, { s4: 0.5 }, {}, {}, { s4: 0.9, eligible: false }));
    expect(await run.sporadicE()).toMatchObject({
      criterion: "s4",
      threshold: 0.2,
      cells: [{ profiles: 5, eligible: 4, detected: 2, rate: 0.5 }],
    });
    expect(await run.sporadicE("criterion=SNR_STD")).toMatchObject({ criterion: "snr-std", cells: [{ rate: 0.25 }] });
    expect(await run.sporadicE("threshold=0.6")).toMatchObject({ threshold: 0.6, cells: [{ rate: 0 }] });
  });

  test("is null with no eligible profile", async () => {
    const nothing = { eligible: 0, detected: 0, rate: null, rateLow: null, rateHigh: null, heightMeanKm: null };
    expect((await (await catalog.runWith()).sporadicE()).cells).toMatchObject([nothing]);
    const run = memoryStore(soundings({ s4: null, eligible: false }));
    expect((await run.sporadicE("groupBy=latitude&threshold=0")).cells).toMatchObject([{ latitude: 40, ...nothing }]);
    expect((await run.sporadicE("from=2024")).cells).toMatchObject([nothing]);
    expect((await run.sporadicE("from=2024&groupBy=mission,year")).cells).toEqual([]);
  });

  // From SciPy: binomtest(k, n).proportion_ci(method="wilson").
  test.each([
    [81, 263, 0.2553, 0.3662],
    [15, 148, 0.0624, 0.1605],
    [0, 20, 0, 0.1611],
    [1, 29, 0.0061, 0.1718],
  ])("of %i in %i has the Wilson interval from %f to %f", (detected, eligible, low, high) => {
    const { rateLow, rateHigh } = rateOf(detected, eligible);
    expect([rateLow, rateHigh]).toEqual([expect.closeTo(low, 4), expect.closeTo(high, 4)]);
  });

  test("counts an index that equals the threshold", async () => {
    const run = memoryStore(soundings({ s4: 0.2899 }, { s4: 0.29 }, { s4: 0.2901 }, { s4: 0.57 }));
    const detected = async (threshold) => (await run.sporadicE(`threshold=${threshold}`)).totals.detected;
    const thresholds = [0.2899, 0.28995, 0.29, 0.290001, 0.57, 0.5701];
    expect(await Promise.all(thresholds.map(detected))).toEqual([4, 3, 3, 2, 1, 0]);
  });

  test("takes its default threshold from the run", async () => {
    const run = await catalog.runWith(soundings({ s4: 0.3 }), { ...DEFAULT_PARAMETERS, s4Threshold: 0.4 });
    expect(await run.sporadicE()).toMatchObject({ threshold: 0.4, totals: { detected: 0 } });
  });
});

describe("a record that turbulence covers", () => {
  const covered = { sporadicE: { eligible: false, detected: true, fRegion: true, s4Max: 0.6, snrStdMax: 0.3 } };

  test("counts only in the unscreened rate, which still leaves out other ineligible ones", async () => {
    const run = memoryStore(soundings(covered, { s4: 0.3 }, {}, { s4: 0.9, eligible: false }));
    expect(await run.sporadicE()).toMatchObject({ fRegion: "exclude", totals: { eligible: 2, detected: 1 } });
    expect(await run.sporadicE("fRegion=include")).toMatchObject({
      fRegion: "include",
      totals: { eligible: 3, detected: 2 },
    });
  });

  test("stands for its sounding before a cut that is too short", async () => {
    const run = memoryStore([
      madeSummary({ eligible: false }),
      madeSummary({ ...covered, startTime: "2023-06-21T12:02:00Z" }),
    ]);
    expect((await run.sporadicE("fRegion=include")).totals).toMatchObject({ profiles: 1, detected: 1 });
  });
});

test("near measures along the great circle, across the date line and the pole", async () => {
  const places = [
    [0, -179.5],
    [89.5, 180],
    [0, 178],
  ];
  const run = memoryStore(soundings(...places.map(([latitudeDeg, longitudeDeg]) => ({ latitudeDeg, longitudeDeg }))));
  const profiles = async (near) => (await run.sporadicE(`near=${near}`)).totals.profiles;
  // A degree is 111.195 km.
  const circles = ["0,179.5,111.1", "0,179.5,111.3", "0,179.5,167", "89.5,0,111.1", "89.5,360,111.3", "0,180.5,0"];
  expect(await Promise.all(circles.map(profiles))).toEqual([0, 1, 2, 0, 1, 1]);
});

describe("a bin", () => {
  test("holds its lower edge, the pole, and the date line as -180", async () => {
    const places = [
      [-90, -180],
      [-5.001, 179.999],
      [-5, 180],
      [0, 0],
      [90, -0.001],
    ];
    const run = memoryStore(soundings(...places.map(([latitudeDeg, longitudeDeg]) => ({ latitudeDeg, longitudeDeg }))));
    expect(rows(await run.sporadicE("groupBy=latitude,longitude"), "latitude", "longitude")).toEqual([
      [-90, -180],
      [-10, 175],
      [-5, -180],
      [0, 0],
      [85, -5],
    ]);
    const profiles = async (query) => (await run.sporadicE(query)).totals.profiles;
    const filters = ["latitude=-5,0", "longitude=179.999,180", "longitude=0,360", "longitude=359.999,360"];
    expect(await Promise.all(filters.map(profiles))).toEqual([2, 3, 5, 2]);
  });

  test("of a tenth has its edges where they are written", async () => {
    const values = [0.299, 0.3, 0.7, 1.1, 2.3, 23.9];
    const at = (x) => withLayer({ heightKm: 100, inclinationDeg: -x, perigeeHeightKm: x }, { localTimeH: x });
    const run = memoryStore(soundings(...values.map(at)));
    const edges = async (name) => rows(await run.sporadicE(`groupBy=${name}&${name}Bin=0.1`), name).flat();
    expect(await edges("localTime")).toEqual([0.2, 0.3, 0.7, 1.1, 2.3, 23.9]);
    expect(await edges("height")).toEqual([0.2, 0.3, 0.7, 1.1, 2.3, 23.9]);
    expect(await edges("inclination")).toEqual([-23.9, -2.3, -1.1, -0.7, -0.3]);
  });

  test("is exact for values with more decimals than the analysis gives", async () => {
    const run = memoryStore(
      soundings(
        { latitudeDeg: 5 - 1e-13, s4: 0.2 - 1e-15 },
        { latitudeDeg: 5, s4: 0.2 },
        { s4: null, eligible: false },
      ),
    );
    expect(rows(await run.sporadicE("groupBy=latitude&latitude=0,10"), "latitude", "detected")).toEqual([
      [0, 0],
      [5, 1],
    ]);
  });
});

describe("layers", () => {
  const tilted = { perigeeHeightKm: 88, heightKm: 104, inclinationDeg: 4, latitudeDeg: 46, longitudeDeg: 12 };
  const population = soundings(
    withLayer({ ...tilted, peakDensityPerM3: 1e11 }),
    withLayer({ perigeeHeightKm: 102, heightKm: 106, inclinationDeg: -2, peakDensityPerM3: 3e11 }),
    withLayer({ perigeeHeightKm: 101 }),
    { s4: 0.25 },
    {},
  );

  test("grouped by height keep all eligible profiles as the denominator", async () => {
    const run = memoryStore(population);
    const by = async (query) => rows(await run.sporadicE(query), "height", "eligible", "detected", "rate");
    expect(await by("groupBy=height&heightBin=10")).toEqual([
      [80, 5, 1, 0.2],
      [100, 5, 2, 0.4],
      [null, 5, 1, 0.2],
    ]);
    expect(await by("groupBy=height&heightBin=10&position=corrected")).toEqual([
      [100, 5, 2, 0.4],
      [null, 5, 2, 0.4],
    ]);
  });

  test("are filtered in the numerator alone", async () => {
    const run = memoryStore(population);
    const counts = async (query) => rows(await run.sporadicE(query), "eligible", "detected")[0];
    expect(await counts("layerHeight=104,105")).toEqual([5, 1]);
    expect(await counts("perigeeHeight=100,")).toEqual([5, 2]);
    expect(await counts("inclination=-2,4")).toEqual([5, 2]);
    expect(await counts("inclination=0,&perigeeHeight=100,")).toEqual([5, 0]);
  });

  test("move to their corrected place, and take their profile with them", async () => {
    const run = memoryStore(population);
    const by = async (query) => rows(await run.sporadicE(query), "latitude", "eligible", "detected");
    expect(await by("groupBy=latitude")).toEqual([[40, 5, 4]]);
    expect(await by("groupBy=latitude&position=corrected")).toEqual([
      [40, 4, 3],
      [45, 1, 1],
    ]);
    expect(await by("groupBy=latitude&position=corrected&latitude=45,50")).toEqual([[45, 1, 1]]);
  });

  test("give their means and sample spreads", async () => {
    const run = memoryStore(population);
    expect((await run.sporadicE("position=corrected")).cells[0]).toMatchObject({
      located: 2,
      heightMeanKm: 105,
      heightStdKm: expect.closeTo(Math.SQRT2, 12),
      inclinationMeanDeg: 1,
      absInclinationMeanDeg: 3,
      s4Mean: 0.5,
      s4Std: 0,
      densityMeanPerM3: 2e11,
    });
    expect((await run.sporadicE()).cells[0].heightMeanKm).toBe(97);
  });

  test("below the E region do not stand in for the one that was detected", async () => {
    const layers = [madeLayer({ perigeeHeightKm: 60, s4: 0.9 }), madeLayer({ perigeeHeightKm: 103, s4: 0.3 })];
    const run = memoryStore(soundings({ s4: 0.3, layers }));
    expect((await run.sporadicE()).cells[0]).toMatchObject({ heightMeanKm: 103, s4Mean: 0.3 });
  });
});

describe("two cuts of one sounding", () => {
  const cuts = (...fields) => fields.map(([time, some]) => madeSummary({ startTime: `${time}Z`, ...some }));

  test.each([
    ["within a day", "2023-06-21T12:00:00", "2023-06-21T12:08:00", 1],
    ["more than eight minutes apart", "2023-06-21T12:00:00", "2023-06-21T12:08:00.001", 2],
    ["across midnight", "2023-06-21T23:58:00", "2023-06-22T00:01:00", 1],
    ["across a month's end", "2023-02-28T23:58:00", "2023-03-01T00:01:00", 1],
    ["across a year's end", "2023-12-31T23:55:30", "2024-01-01T00:00:10", 1],
  ])("%s, at %s and %s, count as %i in either order of arrival", async (_, first, second, count) => {
    const pair = cuts([first, { s4: 0.5 }], [second]);
    for (const [one, other] of [pair, pair.toReversed()]) {
      const run = await catalog.runWith([one]);
      await run.store([other]);
      await run.rollUp();
      expect((await run.sporadicE()).totals).toMatchObject({ eligible: count, detected: 1 });
      expect((await run.search()).items).toHaveLength(2);
    }
  });

  test("are stood for by the one that has the data and is not marked bad", async () => {
    const absorption = (lossDb) => ({ meanY: 0.9, meanLossDb: lossDb, bands: [madeBand(10, lossDb)] });
    const run = memoryStore(
      cuts(
        ["2023-06-21T12:00:00", { markedBad: true, absorption: absorption(9) }],
        ["2023-06-21T12:01:00", { eligible: false, absorption: absorption(0.4) }],
        ["2023-06-21T12:02:00", { s4: 0.5 }],
      ),
    );
    expect((await run.sporadicE()).totals).toMatchObject({ profiles: 1, eligible: 1, detected: 1 });
    expect(rows(await run.absorption(), "count", "lossMeanDb")).toEqual([[1, 0.4]]);
  });

  test("need the same receiver and transmitter, and to be both measured or both simulated", async () => {
    const run = memoryStore(
      cuts(
        ["2023-06-21T12:00:00"],
        ["2023-06-21T12:00:00", { transmitter: "G02" }],
        ["2023-06-21T12:00:00", { receiver: "cosmic2e2" }],
        ["2023-06-21T12:01:00", { simulated: true }],
      ),
    );
    expect((await run.sporadicE()).totals).toMatchObject({ eligible: 4, simulated: 1 });
  });
});

test("dates are UTC, though the id's day is in GPS time", async () => {
  const lastSeconds = madeSummary({ startTime: "2022-12-31T23:59:50Z" });
  expect(lastSeconds.id).toBe("cosmic2e1-G01-202301010000");
  const run = memoryStore([lastSeconds]);
  expect(rows(await run.sporadicE("groupBy=year,month"), "year", "month")).toEqual([[2022, 12]]);
  for (const [query, count] of [
    ["to=2022-12-31", 1],
    ["from=2022-12-31T23:59:50&to=2022-12-31T23:59:50", 1],
    ["from=2023-01-01", 0],
    ["to=2022-12-31T23:59:49.999", 0],
  ]) {
    expect([(await run.sporadicE(query)).totals.eligible, (await run.search(query)).items.length]).toEqual([
      count,
      count,
    ]);
  }
});

test("absorption is the mean of the valid bands, beside the oxygen model", async () => {
  const having = (...bands) => ({ absorption: { meanY: 0.9, meanLossDb: 0.4, bands } });
  const run = memoryStore(
    soundings(
      having(madeBand(5, 9, { valid: false }), madeBand(8, 0.6), madeBand(10, 0.3)),
      having(madeBand(8, 7, { valid: false }), madeBand(10, 0.5)),
      {},
    ),
  );
  const answer = await run.absorption();
  expect(answer.totals).toEqual({ profiles: 2, simulated: 0 });
  expect(rows(answer, "height", "count", "lossMeanDb", "lossStandardErrorDb", "oxygenLossDb")).toEqual([
    [8, 1, 0.6, null, 0.5],
    [10, 2, expect.closeTo(0.4, 12), expect.closeTo(0.1, 12), 0.4],
  ]);
  expect(rows(await run.absorption("height=9,20&groupBy=height"), "height")).toEqual([[10]]);
});

test("magnetic latitude is 90° at the geomagnetic pole of the date, and 0° on the dipole's equator", () => {
  // IGRF's geomagnetic poles of 2020 and 2000, in geodetic latitude.
  expect(magneticLatitudeDeg(80.65, -72.68, Date.UTC(2020, 0))).toBeCloseTo(90, 1);
  expect(magneticLatitudeDeg(-79.61, 108.43, Date.UTC(2000, 0))).toBeCloseTo(-90, 1);
  expect(magneticLatitudeDeg(-9.47, -72.68, Date.UTC(2020, 0))).toBeCloseTo(0, 1);
});
