import { isKnown } from "../../signal/known.ts";
import { median } from "../../signal/statistics.ts";
import { SIGNAL } from "../calibration.ts";
import { MENDED, MISSING } from "./channel.ts";
import { type Series, stepsBetween } from "./series.ts";

/** A timing offset below this many steps is negligible. */
const ON_TIME = 1e-3;

function lagrangeWeights(nodes: number[], at: number): number[] {
  return nodes.map((node) => nodes.reduce((w, other) => (other === node ? w : (w * (at - other)) / (node - other)), 1));
}

/**
 * Whether the samples were taken evenly and only their time tags jitter. That is so if the phase is smoother on an even
 * grid than against the tags.
 */
export function tagsJitter(series: Series): boolean {
  const { phaseM } = series;
  const asTagged: number[] = [];
  const asEven: number[] = [];
  for (let i = 1; i < phaseM.length - 1; i += 7) {
    const [before, after] = [phaseM[i] - phaseM[i - 1], phaseM[i + 1] - phaseM[i]];
    if (Number.isNaN(before + after)) continue;
    asTagged.push(Math.abs(after / stepsBetween(series, i, i + 1) - before / stepsBetween(series, i - 1, i)));
    asEven.push(Math.abs(after - before));
  }
  const sum = (values: number[]) => {
    const cap = 10 * Math.max(median(asTagged), median(asEven));
    return values.reduce((total, value) => total + Math.min(value, cap), 0);
  };
  return sum(asEven) < SIGNAL.jitterRatio * sum(asTagged);
}

/** Moves each sample to its slot along the parabola through it and its neighbours. */
export function moveToSlots({ phaseM, amplitude, state }: Series, timingOffsets: Float64Array): void {
  const [phases, amplitudes] = [phaseM.slice(), amplitude.slice()];
  const present = (i: number) => isKnown(phases[i]) && state[i] !== MISSING;
  for (let i = 0; i < phases.length; i++) {
    if (Math.abs(timingOffsets[i]) < 1e-6 || !present(i)) continue;
    const first = !present(i - 1) ? i : present(i + 1) ? i - 1 : i - 2;
    if (!(present(first) && present(first + 1) && present(first + 2))) {
      if (Math.abs(timingOffsets[i]) > ON_TIME) phaseM[i] = amplitude[i] = NaN;
      continue;
    }
    const x0 = first - i + timingOffsets[first];
    const x1 = first - i + 1 + timingOffsets[first + 1];
    const x2 = first - i + 2 + timingOffsets[first + 2];
    const w1 = (x0 * x2) / ((x1 - x0) * (x1 - x2));
    const w2 = (x0 * x1) / ((x2 - x0) * (x2 - x1));
    const atSlot = (v: Float64Array) => v[first] + w1 * (v[first + 1] - v[first]) + w2 * (v[first + 2] - v[first]);
    phaseM[i] = atSlot(phases);
    amplitude[i] = Math.abs(atSlot(amplitudes));
  }
}

/**
 * Fills a hole by cubic interpolation of the complex field, which is smooth even where phase and amplitude have kinks.
 * Returns false if the neighbours are missing or the field changes too fast.
 */
function bridge({ phaseM, amplitude, state, wavelengthM }: Series, first: number, last: number): boolean {
  const nodes = [first - 2, first - 1, last + 1, last + 2];
  if (!nodes.every((i) => Number.isFinite(phaseM[i]) && state[i] !== MISSING)) return false;
  const radPerM = (2 * Math.PI) / wavelengthM;
  const slopeM = (phaseM[last + 2] - phaseM[first - 2]) / (last - first + 4);
  const lineM = (i: number) => phaseM[first - 2] + slopeM * (i - first + 2);
  const re = nodes.map((i) => amplitude[i] * Math.cos(radPerM * (phaseM[i] - lineM(i))));
  const im = nodes.map((i) => amplitude[i] * Math.sin(radPerM * (phaseM[i] - lineM(i))));
  const motion = Math.max(Math.hypot(re[1] - re[0], im[1] - im[0]), Math.hypot(re[3] - re[2], im[3] - im[2]));
  if (motion * (last - first + 2) > SIGNAL.bridgedMotion * Math.max(...nodes.map((i) => amplitude[i]))) return false;

  for (let i = first; i <= last; i++) {
    const weights = lagrangeWeights(nodes, i);
    const [x, y] = [re, im].map((part) => part.reduce((sum, value, k) => sum + weights[k] * value, 0));
    amplitude[i] = Math.hypot(x, y);
    phaseM[i] = lineM(i) + Math.atan2(y, x) / radPerM;
    state[i] = MENDED;
  }
  return true;
}

function nextHole({ phaseM, state }: Series, from: number): number {
  let i = from;
  const { length } = state;
  while (i < length && isKnown(phaseM[i]) && state[i] !== MISSING) i++;
  return i;
}

/** The first and last sample of each hole. */
export function findHoles(series: Series): [first: number, last: number][] {
  const { phaseM, state } = series;
  const holes: [number, number][] = [];
  for (let first = nextHole(series, 0); first < state.length; ) {
    let last = first;
    while (last + 1 < state.length && (!isKnown(phaseM[last + 1]) || state[last + 1] === MISSING)) last++;
    holes.push([first, last]);
    first = nextHole(series, last + 1);
  }
  return holes;
}

/** Bridges the short holes and marks the others MISSING. */
export function closeHoles(series: Series): void {
  const { phaseM, amplitude, state, maxBridge } = series;
  for (const [first, last] of findHoles(series)) {
    const open = last - first < maxBridge && !state.subarray(first, last + 1).includes(MISSING);
    if (open && bridge(series, first, last)) continue;
    phaseM.fill(NaN, first, last + 1);
    amplitude.fill(NaN, first, last + 1);
    state.fill(MISSING, first, last + 1);
  }
}
