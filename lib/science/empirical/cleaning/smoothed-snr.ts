import type { Carrier } from "../../analysis/carrier.ts";
import { wavelengthM } from "../../derived/carrier.ts";
import { SMOOTHED_SNR } from "../calibration.ts";

/**
 * Whether the SNR was averaged or interpolated while the phase was not, so that Xa does not match Xp. Thermal noise has
 * equal power in amplitude and phase, and smoothing shows as far too little amplitude noise.
 */
export function hasSmoothedSnr({ freeSpace, frequencyHz }: Carrier): boolean {
  if (!freeSpace) return false;
  const phaseNoise = 2 * ((2 * Math.PI * freeSpace.phaseNoiseM) / wavelengthM(frequencyHz)) ** 2;
  return phaseNoise > SMOOTHED_SNR.negligibleNoise && freeSpace.noise < SMOOTHED_SNR.firstSignalRatio * phaseNoise;
}

/**
 * Whether the second signal's SNR was smoothed. Its phase may be smoothed too, so its amplitude noise is compared with
 * that of the first signal, which is never the noisier one.
 */
export function hasSmoothedSecondSnr(primary: Carrier, secondary: Carrier): boolean {
  const noise = primary.freeSpace?.noise ?? 0;
  return (
    noise > SMOOTHED_SNR.negligibleNoise && (secondary.freeSpace?.noise ?? 0) < SMOOTHED_SNR.secondSignalRatio * noise
  );
}
