import { describe, expect, it } from "vitest";
import { Random } from "../../lib/science/simulation/random.ts";
import { studentT95 } from "../../lib/use-cases/validate/jackknife.ts";
import { DAY_MIN, layered, reading, sounding, validateAll } from "./support.ts";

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

describe("a quiet time", () => {
  const readings = (otherValues) => [reading(0, { otherValues }), reading(15, { foEsMHz: 5, otherValues: true })];
  const outcomes = async (otherValues, missing) =>
    (await validateAll(readings(otherValues), [sounding(1)], { missing })).pairs.map(({ outcome }) => outcome);

  it("is not passed over for a layer at another time, when its ionogram was scaled", async () => {
    expect([await outcomes(true, "skip"), await outcomes(true, "no-layer")]).toEqual([[], ["correct-negative"]]);
  });

  it("is not inferred from a row in which nothing at all was scaled", async () => {
    expect(await outcomes(false, "no-layer")).toEqual(["miss"]);
  });

  it("is missed, with a warning, where blanks are to mean no layer and there are none", async () => {
    const { validation } = await validateAll([reading(0, { foEsMHz: 5 })], [], { missing: "no-layer" });
    expect(validation.warnings).toEqual([expect.stringContaining("changes nothing for HERE")]);
  });
});

describe("the place", () => {
  it("is that of the E region, or counted where a record lacks it", async () => {
    const soundings = [
      sounding(0, { latitudeDeg: 45, sporadicE: { latitudeDeg: 42.5, longitudeDeg: 12, localTimeH: 3 } }),
      sounding(1, { sporadicE: { latitudeDeg: 45, longitudeDeg: 12, localTimeH: 3 } }),
      sounding(2),
    ];
    const { pairs, validation } = await validateAll([reading(0, { foEsMHz: 4 })], soundings);
    expect(pairs).toMatchObject([
      { distanceKm: 55.6, eRegionLatitudeDeg: 42.5, localTimeH: 3 },
      { distanceKm: 0, eRegionLatitudeDeg: null },
    ]);
    expect(validation.soundings.withoutERegion).toBe(1);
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

  it("are judged by fbEs when asked, which a layer may lack", async () => {
    const readings = [{ foEsMHz: 5, fbEsMHz: 4 }, { foEsMHz: 5, fbEsMHz: 2 }, { foEsMHz: 5 }, { quantities: ["foEs"] }];
    expect(await outcomes(readings, { against: "fbEs" })).toEqual(["hit", "false-alarm", null]);
    const blankIsNone = { against: "fbEs", missing: "no-layer" };
    expect(await outcomes(readings, blankIsNone)).toEqual(["hit", "false-alarm", "false-alarm", null]);
  });

  it("take foEs and fbEs of one ionogram from two tables", async () => {
    const readings = [
      reading(0, { foEsMHz: 5, quantities: ["foEs"] }),
      reading(0, { fbEsMHz: 4, quantities: ["fbEs"] }),
    ];
    expect((await validateAll(readings, [sounding(0)])).pairs).toMatchObject([{ foEsMHz: 5, fbEsMHz: 4 }]);
  });

  it("follow the chosen criterion, and leave out a record that lacks its index", async () => {
    const soundings = [0.5, 0.1, null].map((tecPerturbationMaxTecu, i) =>
      sounding(i, { sporadicE: { tecPerturbationMaxTecu } }),
    );
    const { pairs, validation } = await validateAll([reading(0, { foEsMHz: 4 })], soundings, {
      criterion: "tec",
      threshold: 0.3,
    });
    expect(pairs.map(({ outcome }) => outcome)).toEqual(["hit", "miss", null]);
    expect(validation.soundings.withoutIndex).toBe(1);
    expect(validation.criteria.map(({ criterion, pairs, hits }) => [criterion, pairs, hits])).toEqual([
      ["s4", 3, 0],
      ["snr-std", 3, 0],
      ["sigma-phi", 0, 0],
      ["tec", 2, 1],
    ]);
  });

  it("show no skill on other days for an index that is noise, however good its best threshold looks", async () => {
    const random = new Random(3, "noise");
    const sums = { fitted: 0, heldOut: 0, count: 0 };
    for (let trial = 0; trial < 60; trial++) {
      // A day's three soundings agree with each other, so a split within the day would flatter the threshold.
      const days = Array.from({ length: 24 }, (_, day) => ({ day, s4: random.unit(), foEsMHz: day % 4 < 2 ? 5 : 2 }));
      const readings = days.map(({ day, foEsMHz }) => reading(day * DAY_MIN, { foEsMHz }));
      const soundings = days.flatMap(({ day, s4 }) =>
        [0, 1, 2].map((minute) => sounding(day * DAY_MIN + minute, { s4 })),
      );
      const { best, heldOut } = (await validateAll(readings, soundings)).validation.detection.scores;
      if (best)
        Object.assign(sums, {
          fitted: sums.fitted + best.skill,
          heldOut: sums.heldOut + heldOut.skill.value,
          count: sums.count + 1,
        });
    }
    expect(sums.fitted / sums.count).toBeGreaterThan(0.15);
    expect(Math.abs(sums.heldOut / sums.count)).toBeLessThan(0.08);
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
