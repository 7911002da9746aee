import { describe, expect, it } from "vitest";
import { Random } from "../../lib/science/simulation/random.ts";
import { studentT95 } from "../../lib/use-cases/validate/jackknife.ts";
import { madeLayer, madeSummary } from "../support/summaries.ts";
import { validateAll } from "./support.ts";

const HERE = { name: "HERE", latitudeDeg: 42, longitudeDeg: 12 };
const START_MS = Date.parse("2023-06-01T00:00Z");
const DAY_MIN = 1440;

const reading = (minute, fields = {}) => ({
  ...{ station: HERE, utcMs: START_MS + 60_000 * minute, foEsMHz: null, foEsBound: null },
  ...{ virtualHeightKm: null, confidence: null, simulated: false, ...fields },
});
const sounding = (minute, fields = {}) =>
  madeSummary({ startTime: new Date(START_MS + 60_000 * minute).toISOString(), ...fields });
const layered = (minute, perigeeHeightKm, heightKm) =>
  sounding(minute, { s4: 0.5, layers: [madeLayer({ perigeeHeightKm, heightKm })] });

describe("pairing", () => {
  it("takes the reading nearest in time, and none beyond 30 minutes", async () => {
    const readings = [100, 0, 15].map((minute) => reading(minute, { foEsMHz: 4 }));
    const { pairs, validation } = await validateAll(
      readings,
      [-31, -30, 7, 8, 46, 70].map((minute) => sounding(minute)),
    );
    expect(pairs.map(({ lagMin }) => lagMin)).toEqual([30, -7, 7, 30]);
    expect(validation.soundings).toMatchObject({ near: 5, paired: 4 });
  });

  it("counts a sounding between two stations once, with the nearer one that has a reading", async () => {
    const north = { name: "NORTH", latitudeDeg: 43, longitudeDeg: 12 };
    const readings = [
      reading(0, { foEsMHz: 4 }),
      reading(200, { foEsMHz: 4 }),
      reading(9, { foEsMHz: 4, station: north }),
    ];
    const { pairs } = await validateAll(
      readings,
      [0, 200].map((minute) => sounding(minute, { latitudeDeg: 42.9 })),
    );
    // A degree of latitude is 111.2 km.
    expect(pairs.map(({ station, distanceKm }) => [station, distanceKm])).toEqual([
      ["NORTH", 11.1],
      ["HERE", 100.1],
    ]);
  });

  it("prefers a person's scaling where tables overlap, and leaves out low scores only when asked", async () => {
    const readings = [reading(0, { foEsMHz: 9, confidence: 0 }), reading(200, { foEsMHz: 5, confidence: 80 })];
    readings.push(reading(200, { foEsMHz: 6, confidence: 999 }));
    const found = async (rules) => (await validateAll(readings, [sounding(0), sounding(200)], rules)).pairs;
    expect(await found({})).toMatchObject([{ foEsMHz: 9 }, { foEsMHz: 6 }]);
    expect(await found({ minConfidence: 50 })).toMatchObject([{ foEsMHz: 6 }]);
  });
});

describe("detections", () => {
  const outcomes = async (readings, rules) => {
    const soundings = readings.map((_, i) => sounding(100 * i, { s4: 0.2 }));
    const { pairs } = await validateAll(
      readings.map((fields, i) => reading(100 * i, fields)),
      soundings,
      rules,
    );
    return pairs.map(({ outcome }) => outcome);
  };

  it("do not take a blank reading for no layer unless told to, and never one that has a height", async () => {
    const readings = [{ foEsMHz: 3 }, {}, { virtualHeightKm: 105 }];
    expect(await outcomes(readings)).toEqual(["hit", null]);
    expect(await outcomes(readings, { missing: "no-layer" })).toEqual(["hit", "false-alarm", null]);
  });

  it("are judged by a bound only where it settles the matter", async () => {
    const readings = ["below", "above"].flatMap((foEsBound) => [2, 4].map((foEsMHz) => ({ foEsMHz, foEsBound })));
    expect(await outcomes(readings)).toEqual(["false-alarm", null, null, "hit"]);
  });

  const scored = async (withLayer, without) => {
    const all = [...withLayer, ...without];
    const readings = all.map((_, i) => reading(100 * i, { foEsMHz: i < withLayer.length ? 5 : 2 }));
    return (
      await validateAll(
        readings,
        all.map((s4, i) => sounding(100 * i, { s4 })),
      )
    ).validation.detection;
  };

  it("are counted and scored, with the threshold that agrees best", async () => {
    const detection = await scored([0.1, 0.4, 0.5, 0.6, 0.7, 0.8], [0.05, 0.05, 0.06, 0.25, 0.3, 0.3, 0.09, 0.08]);
    expect(detection).toMatchObject({ hits: 5, misses: 1, falseAlarms: 3, correctNegatives: 5 });
    // 10 of 14 agree, and chance would give (6·8 + 8·6) / 14² of them.
    expect(detection.scores.skill).toBeCloseTo((10 / 14 - 96 / 196) / (1 - 96 / 196), 9);
    expect([detection.scores.hitRate.value, detection.scores.falseAlarmRate.value]).toEqual([5 / 6, 3 / 8]);
    expect(detection.scores.best).toMatchObject({ threshold: 0.35, above: 0.3, upTo: 0.4, hits: 5, falseAlarms: 0 });
  });

  it("give a message in place of scores when one kind is rare, and no threshold when none helps", async () => {
    const five = [0.1, 0.2, 0.3, 0.4, 0.5];
    expect(await scored(five, five.slice(1))).toMatchObject({
      scores: null,
      message: expect.stringContaining("5 and 4"),
    });
    expect(await scored(five, five)).toMatchObject({
      scores: { best: null },
      message: expect.stringContaining("chance"),
    });
  });
});

describe("heights", () => {
  /** Each row is a minute and the errors of the apparent and the corrected height. */
  async function compared(rows, more = []) {
    const readings = [...rows, ...more].map(([minute]) => reading(minute, { virtualHeightKm: 110 }));
    const soundings = rows.map(([minute, ...errors]) => layered(minute, ...errors.map((km) => 110 + km)));
    return (await validateAll(readings, [...soundings, ...more.map(([minute]) => layered(minute, 60))])).validation
      .heights;
  }
  const days = (count, errors) => Array.from({ length: count }, (_, day) => [day * DAY_MIN, ...errors(day)]);

  it("have Student's interval of the mean, on the pairs that have both heights", async () => {
    const { comparison, ...counts } = await compared(
      days(10, (day) => [-2 * day, day % 2]),
      [[-500]],
    );
    expect(counts).toMatchObject({ pairs: 10, notLocated: 1 });
    // 0, −2, … −18 have a standard deviation of 6.055, and t is 2.262 for 9 degrees of freedom.
    expect(comparison.apparent.biasKm.low).toBeCloseTo(-9 - (2.262 * 6.055) / Math.sqrt(10), 2);
    expect([comparison.apparent.spreadKm.value, comparison.corrected.rmsKm.value]).toEqual([
      6.055,
      expect.closeTo(Math.SQRT1_2, 3),
    ]);
    expect([9, 30, 1e6].map((freedom) => studentT95(freedom).toFixed(3))).toEqual(["2.262", "2.042", "1.960"]);
  });

  it("give a message in place of numbers for few readings, however many soundings share them", async () => {
    const soundings = Array.from({ length: 27 }, (_, i) => layered(DAY_MIN * (i % 9) + Math.floor(i / 9), 100, 105));
    const readings = days(9, () => []).map(([minute]) => reading(minute, { virtualHeightKm: 110 }));
    const { heights } = (await validateAll(readings, soundings)).validation;
    expect(heights).toMatchObject({
      pairs: 27,
      comparison: null,
      message: expect.stringMatching(/Too few.*there are 9/),
    });
  });

  it("do not credit a correction that only shifts every height upward", async () => {
    const random = new Random(1, "shift");
    const { message } = await compared(
      days(60, () => [-8 + 2 * random.normal()]).map(([minute, km]) => [minute, km, km + 4 + random.normal() / 5]),
    );
    expect(message).toMatch(/are nearer to h′Es .* scatter not clearly less/);
  });

  it("have intervals that hold the truth about 95 times in 100, when a day's errors go together", async () => {
    const random = new Random(2, "coverage");
    const held = { biasKm: 0, spreadKm: 0 };
    for (let trial = 0; trial < 300; trial++) {
      const rows = days(20, () => [2 * random.normal()]).flatMap(([minute, dayKm]) =>
        [0, 100, 200, 300].map((later) => [minute + later, -20, dayKm - 3 + random.normal()]),
      );
      const { corrected } = (await compared(rows)).comparison;
      for (const [name, truth] of Object.entries({ biasKm: -3, spreadKm: Math.sqrt(5) })) {
        if (corrected[name].low <= truth && truth <= corrected[name].high) held[name]++;
      }
    }
    // 285 ± 3.8 are expected. Taking the pairs as independent would give about 215.
    expect(Math.min(...Object.values(held))).toBeGreaterThan(273);
    expect(Math.max(...Object.values(held))).toBeLessThan(297);
  });
});
