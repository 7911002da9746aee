import type { Parameters } from "../../../model/parameters.ts";
import { spanAround, spanBetween } from "../../analysis/layers/heights.ts";
import type { Track } from "../../analysis/track.ts";
import { DISTURBANCE_TOP } from "../calibration.ts";
import type { PossibleTop } from "./priors.ts";

/** Possible tops closer than this are merged into one. */
const RESOLUTION_KM = 1;

/**
 * The top of the disturbance: the highest perigee at which S4 exceeds a threshold above the record's `background`. The
 * threshold is uncertain (log-uniform over a range), so the result is a list of possible tops, whose probabilities vary
 * smoothly with the signal. A top counts only if quiet signal was observed above it, so the probabilities may sum to
 * less than 1.
 */
export function disturbanceTops(
  track: Track,
  s4: Float32Array,
  background: number,
  parameters: Parameters,
): PossibleTop[] {
  const { from, to } = spanBetween(track, parameters.layerBottomKm, parameters.layerTopKm);
  const lowest = Math.hypot(DISTURBANCE_TOP.s4, DISTURBANCE_TOP.contrast * background);
  const [highest, down] = track.geometry === "setting" ? [from, 1] : [to, -1];
  const tops: PossibleTop[] = [];
  // The probability that the threshold is below the largest S4 seen so far.
  let exceeded = 0;
  for (let i = highest; i >= from && i <= to && exceeded < 1; i += down) {
    if (!(s4[i] > lowest)) continue;
    const gained = Math.min(1, Math.log(s4[i] / lowest) / Math.log(DISTURBANCE_TOP.thresholdRange)) - exceeded;
    if (gained <= 0) continue;
    exceeded += gained;
    const around = spanAround(track, i, parameters.s4WindowKm);
    if (!(s4[down > 0 ? around.from : around.to] >= 0)) continue;
    const [last, heightKm] = [tops.at(-1), track.straightLineHeightKm[i]];
    if (last && last.heightKm - heightKm < RESOLUTION_KM) {
      last.probability += gained;
      last.heightKm += ((heightKm - last.heightKm) * gained) / last.probability;
    } else tops.push({ heightKm, probability: gained });
  }
  return tops;
}
