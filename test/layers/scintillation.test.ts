import { expect, test } from "vitest";
import { amplitudeNoise, runningSpread } from "../../lib/science/derived/scintillation.ts";
import { Random } from "../../lib/science/simulation/random.ts";
import { series } from "./support.ts";

// A window of 2.02 km holds 51 of these samples: 17 periods of three.
const heightsKm = series(400, (i) => 120 - 0.04 * i);
const spread = (values, heights, span = { from: 0, to: 399 }) =>
  runningSpread(values, heights, { windowKm: 2.02, minFill: 0.75 }, span, new Float32Array(400));
const indices = (intensity, heights = heightsKm) => ({
  s4: spread(intensity, heights),
  snrStd: spread(intensity.map(Math.sqrt), heights),
});
const pattern = series(400, (i) => [1, 4, 9][i % 3]);

test("S4 is the standard deviation over the mean of the intensity, and snr-std that of the amplitude", () => {
  for (const heights of [heightsKm, heightsKm.toReversed()]) {
    const { s4, snrStd } = indices(pattern, heights);
    // Intensities 1, 4, 9 have a mean of 14/3 and a variance of 98/9; amplitudes 1, 2, 3 have 2 and 2/3.
    expect(s4[200]).toBeCloseTo(Math.SQRT1_2, 6);
    expect(snrStd[200]).toBeCloseTo(1 / Math.sqrt(6), 6);
  }
});

test("neither depends on the scale of the signal", () => {
  const { s4, snrStd } = indices(pattern.map((value) => 6.4e5 * value));
  expect(s4[200]).toBeCloseTo(Math.SQRT1_2, 6);
  expect(snrStd[200]).toBeCloseTo(1 / Math.sqrt(6), 6);
});

test("a disturbance counts within half a window of it and nowhere else", () => {
  const { s4 } = indices(series(400, (i) => (i === 200 ? 52 : 1)));
  // Fifty ones and a 52 have a mean of 2 and a variance of 50.
  for (const i of [175, 200, 225]) expect(s4[i]).toBeCloseTo(Math.sqrt(50) / 2, 6);
  for (const i of [174, 226]) expect(s4[i]).toBeCloseTo(0, 6);
});

test("a span's windows reach beyond its ends, and nothing else is written", () => {
  const s4 = spread(pattern, heightsKm, { from: 200, to: 201 });
  expect([...s4.subarray(199, 203)]).toEqual([0, expect.closeTo(Math.SQRT1_2, 6), expect.closeTo(Math.SQRT1_2, 6), 0]);
});

test("missing samples are left out, and a window with too few gives no index", () => {
  expect(indices(pattern.slice().fill(Number.NaN, 198, 204)).s4[200]).toBeCloseTo(Math.SQRT1_2, 6);
  const { s4 } = indices(pattern.slice().fill(Number.NaN, 190, 211));
  for (const i of [0, 200, 399]) expect(s4[i]).toBeNaN();
  expect(indices(new Float64Array(400)).s4[200]).toBeNaN();
});

test("the noise of the amplitude is measured through drift and fringes", () => {
  const random = new Random(5, "noise");
  const fringes = (i) => (i > 2000 && i < 2200 ? 0.4 * Math.sin(1.3 * i) : 0);
  const amplitude = series(4000, (i) => 1 + i / 20000 + fringes(i) + 0.01 * random.normal());
  expect(amplitudeNoise(amplitude, 0, 3999) / 0.01).toBeCloseTo(1, 1);
  expect(amplitudeNoise(amplitude, 0, 20)).toBeNaN();
});
