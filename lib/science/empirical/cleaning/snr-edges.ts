import type { Parameters } from "../../../model/parameters.ts";
import { median, quantile } from "../../signal/statistics.ts";
import { SNR_JUMP } from "../calibration.ts";
import { type Series, trimmedMax, updatedNoise } from "./series.ts";

export interface Edge {
  /** First sample after the jump. */
  index: number;
  before: number;
  after: number;
}

/** Changes of amplitude that lead to the samples `from` to `to`, other than the one at `except`. */
function changes(amplitude: Float64Array, from: number, to: number, except: number): number[] {
  const found: number[] = [];
  for (let i = Math.max(1, from); i <= to && i < amplitude.length; i++) {
    const change = Math.abs(amplitude[i] - amplitude[i - 1]);
    if (i !== except && change >= 0) found.push(change);
  }
  return found;
}

/** The median and the range of the amplitude in samples `from` to `to`. NaN when most of them are missing. */
export function levelOf(amplitude: Float64Array, from: number, to: number): { level: number; range: number } {
  const values = amplitude.subarray(Math.max(0, from), to + 1).filter((value) => value >= 0);
  if (values.length < (to - from) / 2) return { level: NaN, range: NaN };
  return { level: median(values), range: quantile(values, 0.9) - quantile(values, 0.1) };
}

/**
 * A change of gain across a hole. Above the atmosphere's shadow, that is what makes a steady signal resume at another
 * level.
 */
function edgeAcrossHole(
  { amplitude, stepS }: Series,
  previous: number,
  index: number,
  parameters: Parameters,
): Edge | null {
  if ((index - previous) * stepS > parameters.maxDropoutS) return null;
  const side = Math.max(SNR_JUMP.neighbours, Math.round(SNR_JUMP.levelS / stepS));
  const before = levelOf(amplitude, previous - side, previous);
  const after = levelOf(amplitude, index, index + side);
  const limit = Math.max(
    parameters.minSnrJump * before.level,
    parameters.jumpContrast * Math.max(before.range, after.range),
  );
  return Math.abs(after.level - before.level) > limit ? { index, before: before.level, after: after.level } : null;
}

/** A jump within one step. Diffraction spreads any real change over several samples, so the receiver caused it. */
function isolatedJump(
  { amplitude, weak }: Series,
  previous: number,
  index: number,
  parameters: Parameters,
): Edge | null {
  const before = amplitude[previous];
  const after = amplitude[index];
  const jump = Math.abs(after - before);
  if (!(jump > parameters.minSnrJump * before && Math.max(before, after) > weak)) return null;
  const around = trimmedMax(
    2,
    changes(amplitude, previous - SNR_JUMP.neighbours + 1, index + SNR_JUMP.neighbours, index),
  );
  return jump > parameters.jumpContrast * (index - previous) * around ? { index, before, after } : null;
}

/** Advances `scan` to the next sample that follows a hole, or whose change stands out from the noise. */
function scanOn(amplitude: Float64Array, scan: { index: number; noise: number }, noiseRatio: number): void {
  let { index, noise } = scan;
  const { length } = amplitude;
  for (let last = amplitude[index - 1]; index < length; index++) {
    const value = amplitude[index];
    const change = Math.abs(value - last);
    if (!(change <= noiseRatio * noise)) break;
    last = value;
    noise = updatedNoise(noise, change);
  }
  scan.index = index;
  scan.noise = noise;
}

/** The jumps of the amplitude that no medium can cause. */
export function findEdges(series: Series, parameters: Parameters): Edge[] {
  const { amplitude, maxBridge, unshadowed } = series;
  const edges: Edge[] = [];
  const scan = { index: 0, noise: NaN };
  for (let previous = -maxBridge - 2; ; previous = scan.index - 1) {
    let { index } = scan;
    while (index < amplitude.length && Number.isNaN(amplitude[index])) index++;
    if (index >= amplitude.length) return edges;

    let edge: Edge | null = null;
    if (index - previous > maxBridge + 1) {
      scan.noise = median(changes(amplitude, index, index + 8 * SNR_JUMP.neighbours, -1)) || scan.noise || 0;
    } else {
      const change = Math.abs(amplitude[index] - amplitude[previous]);
      if (change > parameters.jumpNoiseRatio * scan.noise) edge = isolatedJump(series, previous, index, parameters);
      scan.noise = updatedNoise(scan.noise, change);
    }
    if (previous >= 0 && index - previous > 1 && index < unshadowed)
      edge ??= edgeAcrossHole(series, previous, index, parameters);
    if (edge) edges.push(edge);
    scan.index = index + 1;
    scanOn(amplitude, scan, parameters.jumpNoiseRatio);
  }
}
