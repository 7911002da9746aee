import type { Parameters } from "../../model/parameters.ts";
import { type FreeSpace, measureFreeSpace } from "../empirical/absorption/free-space.ts";
import type { Channel } from "../empirical/cleaning/channel.ts";
import { firstOrderAttenuation, type Rays, traceRays } from "../paper/rays.ts";
import { halfWindowOf, midpointRate, secondDerivative, smoothMatched } from "../signal/differentiator.ts";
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
  /** Eq. 6. This and the next two are NaN within `Track.halfWindow` samples of a gap or an end. */
  accelerationMPerS2: Float64Array;
  /** Eq. 10: the intensity, smoothed exactly as the differentiator smooths the phase. */
  xa: Float64Array;
  /** Eq. 12. */
  xp: Float64Array;
  /** Solves the exact geometry for samples `start` to below `end`, and adds them to `rays` if that is given. */
  traceRays(start: number, end: number, rays?: Rays): Rays;
  /** Null when the record ends too low to measure it; the scale of `intensity` and `xa` is then a rough one. */
  freeSpace: FreeSpace | null;
}

function normalise(intensity: Float64Array, xa: Float64Array, xp: Float64Array, scale: number): void {
  for (let i = 0, { length } = xa; i < length; i++) {
    intensity[i] *= scale;
    // Adding a zero carries the NaN of an unknown Xp over, without a branch.
    xa[i] = xa[i] * scale + 0 * xp[i];
  }
}

/** Undoes the fall of the intensity with the distance between the satellites, which the paper leaves in. */
function undoSpreading(intensity: Float64Array, { nodes, nodeSpacing }: Sweep, exponent: number): void {
  const gains = nodes.map(({ r0Km }) => (r0Km / nodes[0].r0Km) ** exponent);
  for (let i = 0; i < intensity.length; i++) {
    const node = Math.floor(i / nodeSpacing);
    intensity[i] *= gains[node] + (gains[node + 1] - gains[node]) * (i / nodeSpacing - node);
  }
}

/** The samples above any step in frequency. Below one, the Doppler shift would put every ray at a wrong height. */
function trueDoppler({ damage, state }: Channel, setting: boolean): [start: number, end: number] {
  const step = damage.find(({ kind }) => kind === "frequency-step");
  if (!step) return [0, state.length];
  return setting ? [0, step.first] : [step.last, state.length];
}

/** Both attenuations of a cleaned signal. It takes over the channel's arrays. */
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
  const [first, last] = trueDoppler(channel, sweep.setting);
  return {
    frequencyHz,
    state,
    phaseM,
    intensity,
    accelerationMPerS2,
    xa,
    xp,
    freeSpace,
    traceRays: (start, end, rays) =>
      traceRays(dopplerMPerS, geometry, Math.max(first, start - 1), Math.min(last, end), rays),
  };
}
