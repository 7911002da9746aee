import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  halfWindowOf,
  midpointRate,
  secondDerivative,
  smoothMatched,
} from "../../lib/science/signal/differentiator.ts";
import { scratch, withScratch } from "../../lib/science/signal/scratch.ts";
import { median, quantile, robustSigma } from "../../lib/science/signal/statistics.ts";

const series = (length, valueAt) => Float64Array.from({ length }, (_, i) => valueAt(i));
const acceleration = (phase, half, stepS) => secondDerivative(midpointRate(phase, half, stepS), stepS);
const missingIn = (values) => [...values.keys()].filter((i) => Number.isNaN(values[i]));

/** Twice the square term of the least-squares parabola about sample `centre`. */
function parabolaCurvature(values, centre, half) {
  const offsets = Array.from({ length: 2 * half + 1 }, (_, k) => k - half);
  const shape = offsets.map((k) => k * k - (half * (half + 1)) / 3);
  const along = shape.reduce((sum, weight, k) => sum + weight * (values[centre + offsets[k]] - values[centre]), 0);
  return (2 * along) / shape.reduce((sum, weight) => sum + weight * weight, 0);
}

describe("the differentiator", () => {
  test.each([0.9999, 1, 1.0001])("0.42 s are 21 samples at 50 Hz and 43 at 100 Hz, on a clock of rate %d", (rate) => {
    expect([0.02, 0.01].map((stepS) => 2 * halfWindowOf(0.42, rate * stepS) + 1)).toEqual([21, 43]);
  });

  test("has the seven-point weights that Savitzky and Golay tabulate", () => {
    const impulse = series(21, (i) => (i === 10 ? 42 : 0));
    const response = [...acceleration(impulse, 3, 1).subarray(6, 15)];
    expect(response).toEqual([0, 5, 0, -3, -4, -3, 0, 5, 0].map((weight) => expect.closeTo(weight, 9)));
  });

  test.each([2, 10, 21, 105])("with half window %d stays a least-squares parabola over a long, steep phase", (half) => {
    const stepS = 0.21 / half;
    const phase = series(40 * half + 3000, (i) => 5000 + 60 * i * stepS + 0.01 * Math.sin(i * i));
    const found = acceleration(phase, half, stepS);
    const errors = found.map((value, i) => Math.abs(value - parabolaCurvature(phase, i, half) / stepS ** 2));
    expect(Math.max(...errors.subarray(half, -half))).toBeLessThan(1e-4);
  });

  test.each([0.3, 0.5, 1, 4])("damps a ripple of period %d s exactly as the intensity's smoother does", (periodS) => {
    const omega = (2 * Math.PI) / periodS;
    const phase = series(600, (i) => Math.sin(omega * i * 0.02));
    const fromPhase = acceleration(phase, 10, 0.02);
    const smoothed = smoothMatched(phase, 10);
    const secondDifference = (2 * Math.cos(omega * 0.02) - 2) / 0.02 ** 2;
    for (let i = 10; i < 590; i++) expect(fromPhase[i] / secondDifference).toBeCloseTo(smoothed[i], 6);
  });

  test("never reaches across a gap, whatever offset the phase has beyond it", () => {
    const phase = series(400, (i) => (i === 200 ? NaN : 0.75 * (i * 0.02) ** 2 + (i > 200 ? 1234 : 0)));
    const found = acceleration(phase, 10, 0.02);
    expect(missingIn(found)).toEqual([...found.keys()].filter((i) => i < 10 || i >= 390 || Math.abs(i - 200) <= 10));
    for (const value of found.filter(Number.isFinite)) expect(value).toBeCloseTo(1.5, 5);
  });

  test("gives nothing for a record shorter than its window", () => {
    expect(missingIn(acceleration(new Float64Array(20), 10, 0.02))).toHaveLength(20);
  });
});

describe("robust statistics", () => {
  test("a quantile is the interpolated value of the sorted list", () => {
    const lists = fc.array(fc.integer({ min: -50, max: 50 }), { minLength: 1, maxLength: 1500, size: "max" });
    const property = fc.property(lists, fc.double({ min: 0, max: 1, noNaN: true }), (values, share) => {
      const sorted = values.toSorted((a, b) => a - b);
      const at = share * (values.length - 1);
      const [below, above] = [sorted[Math.floor(at)], sorted[Math.ceil(at)]];
      expect(quantile(values, share)).toBeCloseTo(below + (above - below) * (at % 1), 9);
    });
    fc.assert(property, { seed: 2, numRuns: 60 });
  });

  test("missing values count as the largest, and no values have no median", () => {
    expect([median([3, NaN, 1]), median([NaN, 1, NaN]), median([])]).toEqual([3, NaN, NaN]);
  });

  test("an outlier does not move the robust sigma", () => {
    expect(robustSigma([1, 2, 3, 4, 1e9])).toBeCloseTo(1.4826, 4);
  });
});

describe("scratch arrays", () => {
  const borrow = () => withScratch(() => [scratch(100, 1), scratch(50, 2)].map((array) => [...array]));

  test("do not overlap, and hold nothing of the work before", () => {
    withScratch(() => scratch(500, NaN));
    expect(borrow()).toEqual([new Array(100).fill(1), new Array(50).fill(2)]);
  });

  test("of an outer call outlast the calls inside it", () => {
    withScratch(() => scratch(500));
    const outer = withScratch(() => {
      const kept = scratch(10, 7);
      borrow();
      borrow();
      return [...kept];
    });
    expect(outer).toEqual(new Array(10).fill(7));
  });

  test("are the caller's own outside an analysis, also after one has thrown", () => {
    borrow();
    expect(() => withScratch(() => scratch(-1))).toThrow(RangeError);
    const kept = scratch(10, 7);
    borrow();
    expect([...kept]).toEqual(new Array(10).fill(7));
  });
});
