import { indexOfMax, kmPerSample, spanAround } from "../../analysis/layers/heights.ts";
import type { Track } from "../../analysis/track.ts";
import { BackPropagator, hologramOf, unwrappedPathM } from "../../derived/back-propagation.ts";
import { isKnown } from "../../signal/known.ts";
import { unfilledScratch } from "../../signal/scratch.ts";
import type { Span } from "../../signal/span.ts";
import { robustSigma } from "../../signal/statistics.ts";
import { BACK_PROPAGATION, PHASE_INDICES } from "../calibration.ts";
import { MISSING } from "../cleaning/channel.ts";

/** An unbroken part of the first signal. Its arrays are copies, which start at sample `from` of the track. */
export interface PhaseStretch extends Span {
  phaseM: Float64Array;
  intensity: Float64Array;
}

const NOISE_PROBES = 48;

/** A robust sigma of Xp − Xa. It uses differences in time, so that a drift of the gain does not count. */
function attenuationNoise({ primary: { xa, xp }, halfWindow }: Track, { from, to }: Span): number {
  const lag = 2 * halfWindow;
  const changes: number[] = [];
  for (let i = from, stride = Math.ceil((to - from + 1) / NOISE_PROBES); i + lag <= to; i += stride) {
    const change = xp[i + lag] - xa[i + lag] - (xp[i] - xa[i]);
    if (isKnown(change)) changes.push(change);
  }
  return robustSigma(changes) / Math.SQRT2 || 0;
}

/**
 * Finds cycle slips that were too slow for the cleaning to see a jump. There the phase accelerates while the amplitude
 * stays steady, which by Eq. 12 plasma cannot cause. Strong layers are skipped and left to `undoDiffraction`.
 */
function slowSlips(track: Track, s4: Float32Array, span: Span): Span[] {
  const { xa, xp } = track.primary;
  const least = Math.max(PHASE_INDICES.slipLeastExcess, PHASE_INDICES.slipSigmas * attenuationNoise(track, span));
  const slips: Span[] = [];
  for (let i = span.from; i <= span.to; i++) {
    if (!(Math.abs(xp[i] - xa[i]) > least)) continue;
    const around = spanAround(track, i, PHASE_INDICES.slipReachKm);
    const calm = Math.abs(xp[i] - xa[i]) / PHASE_INDICES.slipContrast;
    let k = around.from;
    while (k <= around.to && !(Math.abs(xa[k] - xa[i]) > calm)) k++;
    if (k <= around.to) continue;
    const strongest = indexOfMax(s4, spanAround(track, i, PHASE_INDICES.diffractionMarginKm));
    if (!(s4[strongest] >= PHASE_INDICES.diffractionS4)) slips.push(around);
  }
  return slips;
}

/**
 * Fills a gap by linear interpolation of the intensity and of the phase rate. The phase offset after a gap is unknown,
 * so all later samples are shifted to make the phase continuous.
 */
function bridge({ phaseM, intensity }: PhaseStretch, gap: Span): void {
  const [first, last] = [gap.from - PHASE_INDICES.bridgeMargin, gap.to + PHASE_INDICES.bridgeMargin];
  const baseline = Math.max(3, (last - first) >> 2);
  const rateBefore = (phaseM[first - 1] - phaseM[first - 1 - baseline]) / baseline;
  const rateAfter = (phaseM[last + 1 + baseline] - phaseM[last + 1]) / baseline;
  if (!isKnown(rateBefore + rateAfter)) return;
  const steps = last - first + 2;
  const shiftM = phaseM[first - 1] + (steps * (rateBefore + rateAfter)) / 2 - phaseM[last + 1];
  for (let i = first; i <= last; i++) {
    const share = (i - first + 1) / steps;
    phaseM[i] = phaseM[first - 1] + steps * share * (rateBefore + ((rateAfter - rateBefore) * share) / 2);
    intensity[i] = intensity[first - 1] + share * (intensity[last + 1] - intensity[first - 1]);
  }
  for (let i = last + 1; i < phaseM.length; i++) phaseM[i] += shiftM;
}

/** The runs of samples that are known, or of those that are not. */
function runsOf(values: Float64Array, known: boolean): Span[] {
  const runs: Span[] = [];
  for (let i = 0; i < values.length; i++) {
    if (isKnown(values[i]) !== known) continue;
    const from = i;
    while (i + 1 < values.length && isKnown(values[i + 1]) === known) i++;
    runs.push({ from, to: i });
  }
  return runs;
}

function copyOf(values: Float64Array, { from, to }: Span): Float64Array {
  const copy = unfilledScratch(to - from + 1);
  copy.set(values.subarray(from, to + 1));
  return copy;
}

/**
 * A span of the first signal with no step left in its phase. Slow slips are masked, short gaps are bridged, and the
 * span is cut at each longer gap.
 */
export function phaseStretches(track: Track, s4: Float32Array, span: Span): PhaseStretch[] {
  const { from } = span;
  const whole = {
    ...span,
    phaseM: copyOf(track.primary.phaseM, span),
    intensity: copyOf(track.primary.intensity, span),
  };
  const slips = slowSlips(track, s4, span);
  if (slips.length === 0 && !track.primary.state.subarray(from, span.to + 1).includes(MISSING)) return [whole];
  const stepKm = Math.abs(kmPerSample(track, from));
  const depthKm = (run: Span) => (run.to - run.from + 1) * stepKm;
  for (const slip of slips) whole.phaseM.fill(NaN, Math.max(0, slip.from - from), slip.to - from + 1);
  // The phase between two faults that follow each other closely may belong to one slip.
  for (const run of runsOf(whole.phaseM, true)) {
    if (depthKm(run) < PHASE_INDICES.joinKm) whole.phaseM.fill(NaN, run.from, run.to + 1);
  }
  for (const gap of runsOf(whole.phaseM, false)) {
    if (depthKm(gap) <= PHASE_INDICES.bridgeKm) bridge(whole, gap);
  }
  return runsOf(whole.phaseM, true).map((run) => ({
    from: from + run.from,
    to: from + run.to,
    phaseM: whole.phaseM.subarray(run.from, run.to + 1),
    intensity: whole.intensity.subarray(run.from, run.to + 1),
  }));
}

/** The parts of a stretch with strong scintillation, each widened by `margin` samples and counted from its start. */
function diffractedSpans(s4: Float32Array, { from, to }: Span, margin: number): Span[] {
  const least = PHASE_INDICES.diffractionS4;
  const spans: Span[] = [];
  for (let i = from; i <= to; i++) {
    if (!(s4[i] >= least)) continue;
    const [first, last] = [Math.max(from, i - margin) - from, Math.min(to, i + margin) - from];
    const previous = spans[spans.length - 1];
    if (previous && first <= previous.to) previous.to = last;
    else spans.push({ from: first, to: last });
  }
  return spans;
}

/**
 * Replaces the phase behind a strong layer by that of the field back-propagated to the perigee. At the receiver, rays
 * have crossed and the phase has lost whole cycles in the fades, so it shows as little as a third of the electron content.
 */
export function undoDiffraction(track: Track, s4: Float32Array, stretch: PhaseStretch): void {
  const stepKm = Math.abs(kmPerSample(track, stretch.from));
  const taper = Math.ceil(BACK_PROPAGATION.taperKm / stepKm);
  for (const { from, to } of diffractedSpans(s4, stretch, Math.round(PHASE_INDICES.diffractionMarginKm / stepKm))) {
    const [first, last] = [taper, to - from - taper];
    if (last <= first) continue;
    const phaseM = stretch.phaseM.subarray(from, to + 1);
    const intensity = stretch.intensity.subarray(from, to + 1);
    const signal = { phaseM, intensity, frequencyHz: track.primary.frequencyHz, stepS: track.stepS, noise: 0 };
    const hologram = hologramOf(signal, taper, 1, 1);
    const field = new BackPropagator(hologram).fieldAt(track.mS2PerM[stretch.from + ((from + to) >> 1)]);
    const pathM = unwrappedPathM(field, first, last, hologram.wavenumberPerM);
    // `hologramOf` removed the linear phase trend, so it is added back here.
    const slopeM = (phaseM[to - from] - phaseM[0]) / (to - from);
    const shiftM = phaseM[first] + pathM[last - first] + slopeM * (last - first) - phaseM[last];
    for (let i = first + 1; i < last; i++) phaseM[i] = phaseM[first] + pathM[i - first] + slopeM * (i - first);
    for (let i = from + last; i < stretch.phaseM.length; i++) stretch.phaseM[i] += shiftM;
  }
}
