import { describe, expect, it } from "vitest";
import { Random } from "../../lib/science/simulation/random.ts";
import { DAY_MIN, layered, reading, sounding, validateAll } from "./support.ts";

const holds = ({ low, high }, truth) => low <= truth && truth <= high;
const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));

describe("the fit of strength", () => {
  /** Each row is a minute, an S4 and the fields of its reading. */
  async function fitted(rows) {
    const readings = rows.map(([minute, , fields]) => reading(minute, fields));
    const soundings = rows.map(([minute, s4]) => sounding(minute, { s4 }));
    return (await validateAll(readings, soundings)).validation.strength;
  }

  it("gives an exact line exactly, and leaves out bounds", async () => {
    const rows = times(12, (day) => [day * DAY_MIN, day / 10, { foEsMHz: 2 + (3 * day) / 10 }]);
    const { fits } = await fitted([...rows, [100, 0.5, { foEsMHz: 20, foEsBound: "above" }]]);
    expect(fits[0]).toMatchObject({
      ...{ predictor: "s4", pairs: 12 },
      relation: { interceptMHz: { value: 2 }, slope: { value: 3 }, range: [0, 1.1], heldOut: { correlation: 1 } },
    });
    expect(fits.map(({ relation }) => relation?.slope.value)).toEqual([3, 6, undefined, undefined, undefined]);
  });

  it("takes the square root of an index that grows with the density", async () => {
    const { fits } = await fitted(times(12, (day) => [day * DAY_MIN, (day / 10) ** 2, { foEsMHz: 1 + day / 2 }]));
    expect(fits[0].relation).toMatchObject({ power: 0.5, interceptMHz: { value: 1 }, slope: { value: 5 } });
  });

  it("scores each day by a line that never saw it", async () => {
    // Nine days lie on foEs = 2 + x. The tenth has one pair at their mean x and 5 MHz above the line, so it is missed by
    // 5 MHz, and it lifts the line for each other day by about 5/9 MHz. On all days the RMS would be only 1.5 MHz.
    const rows = times(9, (day) => [day * DAY_MIN, day / 10, { foEsMHz: 2 + day / 10 }]);
    const { heldOut } = (await fitted([...rows, [9 * DAY_MIN, 0.4, { foEsMHz: 7.4 }]])).fits[0].relation;
    expect(heldOut.rmsMHz.value).toBeCloseTo(Math.sqrt((25 + 9 * (5 / 9) ** 2) / 10), 1);
  });

  it("has intervals that hold a planted line about 95 times in 100, when a day's errors go together", async () => {
    const random = new Random(4, "line");
    let held = 0;
    for (let trial = 0; trial < 150; trial++) {
      const rows = times(25, (day) => [day, random.unit(), 0.1 * random.normal()]).flatMap(([day, s4, dayMHz]) =>
        [0, 100].map((later) => [day * DAY_MIN + later, s4, { foEsMHz: 4 + 3 * s4 + dayMHz + 0.02 * random.normal() }]),
      );
      if (holds((await fitted(rows)).fits[0].relation.slope, 3)) held++;
    }
    // 142.5 ± 2.7 are expected. Taking the pairs as independent would give about 125.
    expect([held > 134, held < 150]).toEqual([true, true]);
  });

  it("gives a message for pairs on too few days", async () => {
    const strength = await fitted(times(20, (i) => [100 * i, i / 20, { foEsMHz: 2 + i }]));
    expect(strength.message).toMatch(/Too few pairs to fit foEs: .* there are 20 on 2/);
  });
});

describe("the height's sigma", () => {
  /** The true error is 2 km, the station scatters by 3 km and reads 5 km high, and `sigmaKm` is what records claim. */
  async function judged(sigmaKm, { laterMin = 15, ...settings } = {}) {
    const random = new Random(5, "sigma");
    const readings = times(400, (day) =>
      [0, laterMin].map((later) => reading(day * DAY_MIN + later, { virtualHeightKm: 110 + 3 * random.normal() })),
    );
    const soundings = times(400, (day) =>
      layered(day * DAY_MIN, 100, 105 + 2 * random.normal(), { heightSigmaKm: sigmaKm }),
    );
    return (await validateAll(readings.flat(), soundings, settings)).validation.heights.comparison.sigma;
  }

  it.each([
    [2, "honest"],
    [0.3, "too-small"],
    [4, "too-large"],
  ])("of %d km is found %s, beside the station's own scatter", async (sigmaKm, verdict) => {
    const sigma = await judged(sigmaKm);
    expect(sigma).toMatchObject({ verdict, sigmaKm, scatterKm: expect.closeTo(3, 0.2) });
    expect(sigma.ratio.value).toBeCloseTo(Math.sqrt(13 / (9 + sigmaKm ** 2)), 0.7);
  });

  it("is not called too small where the station's scatter is unknown, unless the user gives it", async () => {
    expect(await judged(2, { laterMin: 300 })).toMatchObject({ verdict: "undecided", withoutScatter: 400 });
    expect(await judged(2, { laterMin: 300, heightScatterKm: 3 })).toMatchObject({ verdict: "honest", scatterKm: 3 });
  });
});

describe("groups", () => {
  const ROWS = [
    [0, 23.9, -0.6],
    [100, 5.9, 0.59],
    [100 * DAY_MIN, 6, 2],
    [200 * DAY_MIN, 18, null],
  ];
  async function grouped(groupBy, settings) {
    const soundings = ROWS.map(([minute, localTimeH, driftRatio]) =>
      sounding(minute, { localTimeH, sporadicE: { driftRatio } }),
    );
    const readings = ROWS.map(([minute]) => reading(minute, { foEsMHz: 4 }));
    const { groups } = (await validateAll(readings, soundings, { groupBy, ...settings })).validation;
    return groups.map((group) => [...groupBy.map((name) => group[name]), group.detection.misses].join()).join(" ");
  }

  it("divide the pairs by season, local time and the size of the drift", async () => {
    expect(await grouped(["season", "localTime"])).toBe("DJF,18,1 JJA,0,1 JJA,18,1 SON,6,1");
    expect(await grouped(["localTime"], { localTimeBin: 12 })).toBe("0,2 12,2");
    expect(await grouped(["driftRatio"])).toBe("0,1 0.6,1 1.3,1 ,1");
    expect(await grouped(["driftRatio"], { driftRatioBin: 1 })).toBe("0,2 2,1 ,1");
  });

  it("keep apart two stations that have no name", async () => {
    const readings = [42, 43].map((latitudeDeg) =>
      reading(0, { foEsMHz: 4, station: { name: "station", latitudeDeg, longitudeDeg: 12 } }),
    );
    const soundings = [42, 43].map((latitudeDeg, minute) => sounding(minute, { latitudeDeg }));
    const { groups } = (await validateAll(readings, soundings, { groupBy: ["station"] })).validation;
    expect(groups.map(({ station }) => station)).toEqual(["station (42, 12)", "station (43, 12)"]);
  });
});
