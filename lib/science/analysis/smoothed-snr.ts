import { wavelengthM } from "../physics/carrier.ts";
import type { Carrier } from "./carrier.ts";

/** An SNR with less than this share of the noise power of the first signal's has been averaged over many samples. */
const SECOND_NOISE_RATIO = 0.05;
/** Thermal noise moves amplitude and phase alike. A poor clock adds to the phase, but not a thousand times as much. */
const PHASE_NOISE_RATIO = 1e-3;
/** Noise below this share of the intensity is too little to tell either by. */
const NEGLIGIBLE_NOISE = 1e-6;

/** Whether the SNR was averaged or interpolated while the phase was not, so that Xa no longer matches Xp. */
export function hasSmoothedSnr({ freeSpace, frequencyHz }: Carrier): boolean {
  if (!freeSpace) return false;
  const phaseNoise = 2 * ((2 * Math.PI * freeSpace.phaseNoiseM) / wavelengthM(frequencyHz)) ** 2;
  return phaseNoise > NEGLIGIBLE_NOISE && freeSpace.noise < PHASE_NOISE_RATIO * phaseNoise;
}

/** The same for the second signal, whose phase may have been smoothed too: it is never the less noisy of the two. */
export function hasSmoothedSecondSnr(primary: Carrier, secondary: Carrier): boolean {
  const noise = primary.freeSpace?.noise ?? 0;
  return noise > NEGLIGIBLE_NOISE && (secondary.freeSpace?.noise ?? 0) < SECOND_NOISE_RATIO * noise;
}
