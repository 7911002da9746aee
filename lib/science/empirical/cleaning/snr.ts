import type { Parameters } from "../../../model/parameters.ts";
import { SNR_JUMP } from "../calibration.ts";
import { discard, mask, type Series } from "./series.ts";
import { type Edge, findEdges, levelOf } from "./snr-edges.ts";

function firstBelow(amplitude: Float64Array, from: number, end: number, level: number): number {
  let i = from;
  while (i < end && !(amplitude[i] < level)) i++;
  return i;
}

/** The last sample, going from `from` in `direction` up to `limit`, at which the amplitude is still below `level`. */
function lastBelow(amplitude: Float64Array, from: number, direction: 1 | -1, level: number, limit: number): number {
  let i = from;
  while (i !== limit && !(amplitude[i + direction] >= level)) i += direction;
  return i;
}

/**
 * The amplitude at which a signal that was lost at `level` counts as regained: half of that level. The level is capped
 * at free space, since the signal may have been lost in a bright caustic.
 */
function regainedLevel(level: number): number {
  return Math.min(1, level) / 2;
}

/** The index of the later edge that undoes more than half of the jump `edges[k]`, within `reach` samples; or -1. */
function returningEdge(edges: Edge[], k: number, reach: number): number {
  const away = Math.log(edges[k].after / edges[k].before);
  let net = away;
  for (let next = k + 1; next < edges.length && edges[next].index - edges[k].index <= reach; next++) {
    net += Math.log(edges[next].after / edges[next].before);
    if (Math.abs(net) < Math.abs(away) / 2) return next;
  }
  return -1;
}

/** Whether an edge is one flank of a spike whose other flank was lost among real fluctuations. */
function flanksSpike({ amplitude, stepS }: Series, { index, before, after }: Edge): boolean {
  const side = Math.round(SNR_JUMP.spikeContextS / stepS);
  const { level } =
    before > after ? levelOf(amplitude, index - side, index - 1) : levelOf(amplitude, index, index + side);
  return Math.max(before, after) > SNR_JUMP.spikeRatio * level;
}

/** Removes spikes, dropouts and the surroundings of a change of gain. Returns where the gain changed. */
export function removeSnrJumps(series: Series, parameters: Parameters): number[] {
  const { amplitude } = series;
  const reach = Math.round(parameters.maxDropoutS / series.stepS);
  // The other flank of an unpaired edge may be gradual, so a margin is masked too.
  const margin = Math.round(parameters.dropoutMarginS / series.stepS);
  const edges = findEdges(series, parameters);
  const gainSteps: number[] = [];
  for (let k = 0; k < edges.length; k++) {
    const { index, before, after } = edges[k];
    const back = returningEdge(edges, k, reach);
    if (back >= 0) {
      discard(series, "snr-outliers", index, edges[back].index - 1);
      k = back;
    } else if (flanksSpike(series, edges[k])) {
      mask(series, "snr-outliers", index - margin, index + margin);
      while (edges[k + 1]?.index <= index + margin) k++;
    } else if (after < SNR_JUMP.lossOfLock * before) {
      const regained = k + 1 < edges.length && edges[k + 1].before < SNR_JUMP.lossOfLock * edges[k + 1].after;
      const limit = regained ? edges[k + 1].index - 1 : amplitude.length - 1;
      const last = lastBelow(amplitude, index, 1, regainedLevel(before), limit);
      mask(series, "snr-outliers", index, last === limit ? last : last + margin);
      if (regained && last === limit) k++;
    } else if (before < SNR_JUMP.lossOfLock * after) {
      mask(series, "snr-outliers", lastBelow(amplitude, index - 1, -1, regainedLevel(after), 0) - margin, index - 1);
    } else {
      mask(series, "gain-step", index - margin, index + margin);
      gainSteps.push(index);
    }
  }
  return gainSteps;
}

/** Masks where the signal is lost too high for the atmosphere to be the cause. */
export function removeLostSignal(series: Series, { dropoutMarginS, maxFadeS }: Parameters): void {
  const { amplitude, weak, stepS, unshadowed } = series;
  const margin = Math.round(dropoutMarginS / stepS);
  for (let first = 0; ; first++) {
    first = firstBelow(amplitude, first, unshadowed, weak);
    if (first >= unshadowed) return;
    const last = lastBelow(amplitude, first, 1, weak, amplitude.length - 1);
    if ((last - first) * stepS > maxFadeS) mask(series, "snr-outliers", first - margin, last + margin);
    first = last;
  }
}
