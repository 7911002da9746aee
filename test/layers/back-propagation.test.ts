import { describe, expect, test } from "vitest";
import { BackPropagator, hologramOf, unwrappedPathM } from "../../lib/science/derived/back-propagation.ts";
import { findFocus } from "../../lib/science/derived/focus.ts";
import { fft, inverseFft } from "../../lib/science/signal/fft.ts";
import { Random } from "../../lib/science/simulation/random.ts";
import { series } from "./support.ts";

const frequencyHz = 1575.42e6;
const wavenumber = (2 * Math.PI * frequencyHz) / 299792458;
const [COUNT, STEP_S, M] = [512, 0.02, 0.5];
const timeOf = (i) => (i - COUNT / 2) * STEP_S;

/** The path through a screen with a Gaussian dip of `depthM`. */
const screenM = (depthM, timeS) => -depthM * Math.exp(-0.5 * (timeS / 0.3) ** 2);

/** What arrives behind that screen, by the Fresnel integral summed directly: no transform is involved. */
function received(depthM) {
  const fineS = 0.002;
  const scale = fineS * Math.sqrt(wavenumber / (2 * Math.PI * M));
  const [intensity, phaseM] = [new Float64Array(COUNT), new Float64Array(COUNT)];
  for (let i = 0, last = 0; i < COUNT; i++) {
    let [re, im] = [1, 0];
    for (let s = -1.8; s <= 1.8; s += fineS) {
      const free = (wavenumber * (timeOf(i) - s) ** 2) / (2 * M) - Math.PI / 4;
      const delayed = free + wavenumber * screenM(depthM, s);
      re += scale * (Math.cos(delayed) - Math.cos(free));
      im += scale * (Math.sin(delayed) - Math.sin(free));
    }
    const phase = Math.atan2(im, re);
    last = phase + 2 * Math.PI * Math.round((last - phase) / (2 * Math.PI));
    [intensity[i], phaseM[i]] = [re * re + im * im, last / wavenumber];
  }
  return { intensity, phaseM, frequencyHz, stepS: STEP_S, noise: 0 };
}

const [weak, caustic] = [received(0.05), received(0.6)];
const propagatorOf = (stretch) => new BackPropagator(hologramOf(stretch, 30, 1, 1));
const focusOf = (stretch, search = {}, smoothing = 3) =>
  findFocus(
    propagatorOf(stretch),
    { from: 170, to: 342, smoothing },
    { low: 0.15, start: 0.4, high: 0.9, scan: false, ...search },
  );

test("the transform has the sign and the scale that it states", () => {
  const impulse = Float64Array.of(0, 0, 1, 0, 0, 0, 0, 0);
  expect([...fft(impulse)].map((value) => value + 0)).toEqual([1, 0, 0, -1, -1, 0, 0, 1]);
  expect([...inverseFft(fft(impulse))].map((value) => value + 0)).toEqual([...impulse]);
});

test("carried back to the screen, the field has unit amplitude and the screen's own phase, even from caustics", () => {
  expect(Math.max(...caustic.intensity)).toBeGreaterThan(3);
  const field = propagatorOf(caustic).fieldAt(M);
  const pathM = unwrappedPathM(field, 150, 362, wavenumber);
  for (let i = 150; i <= 362; i++) {
    expect(Math.hypot(field[2 * i], field[2 * i + 1])).toBeCloseTo(1, 1);
    expect(pathM[i - 150]).toBeCloseTo(screenM(0.6, timeOf(i)), 2);
  }
});

describe("the focus", () => {
  test("of a weak screen is found from either side", () => {
    for (const start of [0.2, 0.85]) expect(focusOf(weak, { start }).mS2PerM).toBeCloseTo(M, 3);
    expect(focusOf(weak).focusedShare).toBeGreaterThan(0.9999);
  });

  test("behind caustics is found by scanning", () => {
    for (const start of [0.35, 0.7]) expect(focusOf(caustic, { start, scan: true }).mS2PerM).toBeCloseTo(M, 3);
  });

  test("ignores the gain, a phase offset and a constant Doppler shift", () => {
    const intensity = weak.intensity.map((value) => 0.8 * value);
    const phaseM = weak.phaseM.map((value, i) => value + 70 + 3 * timeOf(i));
    expect(focusOf({ ...weak, intensity, phaseM }).mS2PerM).toBeCloseTo(M, 3);
  });

  test("is null when the screen lies outside the search", () => {
    expect(focusOf(weak, { high: 0.45 })).toBeNull();
    expect(focusOf(weak, { low: 0.6, start: 0.7 })).toBeNull();
  });

  test("explains only the share of the amplitude that the phase accounts for", () => {
    // The screen's ripple is even in time and the swell is odd, so their variances add.
    const swell = (i) => 1 + 0.1 * Math.sin(4.5 * timeOf(i));
    const ripplePower = (intensityAt) => Math.hypot(...series(140, (i) => Math.sqrt(intensityAt(186 + i)) - 1)) ** 2;
    const [own, foreign] = [(i) => weak.intensity[i], swell].map(ripplePower);
    const focus = focusOf({ ...weak, intensity: weak.intensity.map((value, i) => value * swell(i)) }, {}, 0);
    expect(focus.focusedShare).toBeCloseTo(own / (own + foreign), 1);
    // A weak screen's ripple is nearly proportional to m.
    expect(Math.abs(focus.width / Math.sqrt(foreign / own) - 1)).toBeLessThan(0.15);
  });

  test("scatters under noise by as much as it says", () => {
    const random = new Random(1, "focus");
    const noise = 0.01;
    const errors = series(300, () => {
      const intensity = weak.intensity.map((value) => (Math.sqrt(value) + noise * random.normal()) ** 2);
      const phaseM = weak.phaseM.map((value) => value + (noise * random.normal()) / wavenumber);
      const focus = focusOf({ ...weak, intensity, phaseM, noise });
      return Math.log(focus.mS2PerM / M) / focus.noiseSigma;
    });
    const rms = Math.hypot(...errors) / Math.sqrt(errors.length);
    expect(rms).toBeGreaterThan(0.85);
    expect(rms).toBeLessThan(1.15);
  });
});
