import type { Carrier } from "../../analysis/carrier.ts";
import { wavelengthM } from "../../derived/carrier.ts";
import { SMOOTHED_SNR } from "../calibration.ts";

/** Whether the SNR was averaged or interpolated while the phase was not, so that Xa no longer matches Xp. */
export function hasSmoothedSnr({ freeSpace, frequencyHz }: Carrier): boolean {
  if (!freeSpace) return false;
  const phaseNoise = 2 * ((2 * Math.PI * freeSpace.phaseNoiseM) / wavelengthM(frequencyHz)) ** 2;
  return phaseNoise > SMOOTHED_SNR.negligibleNoise && freeSpace.noise < SMOOTHED_SNR.firstSignalRatio * phaseNoise;
}

/** The same for the second signal, whose phase may have been smoothed too: it is never the less noisy of the two. */
export function hasSmoothedSecondSnr(primary: Carrier, secondary: Carrier): boolean {
  const noise = primary.freeSpace?.noise ?? 0;
  return (
    noise > SMOOTHED_SNR.negligibleNoise && (secondary.freeSpace?.noise ?? 0) < SMOOTHED_SNR.secondSignalRatio * noise
  );
}
