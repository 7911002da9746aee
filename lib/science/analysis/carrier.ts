import type { Parameters } from "../../model/parameters.ts";
import { type FreeSpace, measureFreeSpace } from "../empirical/absorption/free-space.ts";
import type { Channel } from "../empirical/cleaning/channel.ts";
import { firstOrderAttenuation, type Rays, traceRays } from "../paper/rays.ts";
import { halfWindowOf, midpointRate, secondDerivative, smoothMatched } from "../signal/differentiator.ts";
import type { Span } from "../signal/span.ts";
import type { SampledSweep, Sweep } from "./sweep.ts";

/** One signal of a track. Every array has `Track.length` values. */
export interface Carrier {
  frequencyHz: number;
  /** MEASURED, MENDED or MISSING for each sample; see cleaning/channel.ts. */
  state: Uint8Array;
  /** Unsmoothed excess phase. NaN where missing, and the offset may differ on the two sides of such a gap. */
  phaseM: Float64Array;
  /** Unsmoothed SNR², scaled to 1 in free space. NaN where missing. */
  intensity: Float64Array;
  /** Phase acceleration a (Eq. 6). Like `xa` and `xp`, NaN within `Track.halfWindow` samples of a gap or an end. */
  accelerationMPerS2: Float64Array;
  /** Attenuation from the amplitude (Eq. 10): the intensity, smoothed exactly as the phase is for `xp`. */
  xa: Float64Array;
  /** Attenuation from the phase, to first order: Xp = 1 − m·a (Eq. 12). */
  xp: Float64Array;
  /** Traces the rays of a span of samples with the exact geometry. Writes into `rays` if that is given. */
  traceRays(span: Span, rays?: Rays): Rays;
  /** Null if the record does not reach high enough to measure it. `intensity` and `xa` are then scaled roughly. */
  freeSpace: FreeSpace | null;
}

function normalise(intensity: Float64Array, xa: Float64Array, xp: Float64Array, scale: number): void {
  for (let i = 0, { length } = xa; i < length; i++) {
    intensity[i] *= scale;
    // Adding a zero carries the NaN of an unknown Xp over, without a branch.
    xa[i] = xa[i] * scale + 0 * xp[i];
  }
}

/**
 * Corrects the intensity for spreading loss, I ∝ R0^(−exponent), where R0 is the distance between the satellites. The
 * paper makes no such correction.
 */
function undoSpreading(intensity: Float64Array, { nodes, nodeSpacing }: Sweep, exponent: number): void {
  const gains = nodes.map(({ r0Km }) => (r0Km / nodes[0].r0Km) ** exponent);
  for (let i = 0; i < intensity.length; i++) {
    const node = Math.floor(i / nodeSpacing);
    intensity[i] *= gains[node] + (gains[node + 1] - gains[node]) * (i / nodeSpacing - node);
  }
}

/** The samples above any step in frequency. Below such a step, the Doppler shift gives wrong ray heights. */
function trueDoppler({ damage, state }: Channel, setting: boolean): Span {
  const step = damage.find(({ kind }) => kind === "frequency-step");
  if (!step) return { from: 0, to: state.length - 1 };
  return setting ? { from: 0, to: step.first - 1 } : { from: step.last, to: state.length - 1 };
}

/** Derives Xa and Xp from a cleaned signal. The channel's arrays are reused, and its intensity is rescaled in place. */
export function buildCarrier(channel: Channel, sweep: Sweep, sampled: SampledSweep, parameters: Parameters): Carrier {
  const { frequencyHz, state, phaseM, intensity } = channel;
  const { nodes, nodeSpacing, sphere, timeline } = sweep;
  const { stepS } = timeline;
  const halfWindow = halfWindowOf(parameters.accelerationWindowS, stepS);
  const dopplerMPerS = midpointRate(phaseM, halfWindow, stepS);
  const accelerationMPerS2 = secondDerivative(dopplerMPerS, stepS);
  const xp = firstOrderAttenuation(accelerationMPerS2, sampled.mS2PerM);
  if (parameters.rangeExponent > 0) undoSpreading(intensity, sweep, parameters.rangeExponent);
  const xa = smoothMatched(intensity, halfWindow);
  const freeSpace = measureFreeSpace(channel, xa, xp, sampled.straightLineHeightKm, parameters);
  normalise(intensity, xa, xp, 1 / (freeSpace?.intensity ?? 1));

  const geometry = { nodes, nodeSpacing, stepS, radiusKm: sphere.radiusKm };
  const valid = trueDoppler(channel, sweep.setting);
  return {
    frequencyHz,
    state,
    phaseM,
    intensity,
    accelerationMPerS2,
    xa,
    xp,
    freeSpace,
    traceRays: ({ from, to }, rays) =>
      traceRays(dopplerMPerS, geometry, { from: Math.max(valid.from, from - 1), to: Math.min(valid.to, to) }, rays),
  };
}
