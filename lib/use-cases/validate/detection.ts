import type { Criterion } from "../../queries/sounding.ts";
import { rateOf } from "../../queries/statistics/estimates.ts";
import { heldOut } from "./held-out.ts";
import { type Estimate, groupSums, jackknife, rounded } from "./jackknife.ts";
import { dayOf, indexOfPair, type Pair } from "./pairing.ts";

/** Scores need this many pairs with a layer at the ionosonde, and as many without one. */
export const LEAST_OF_EACH = 5;

export interface Contingency {
  hits: number;
  misses: number;
  falseAlarms: number;
  correctNegatives: number;
}

export interface Scores {
  /** The share of the ionosonde's layers that are detected. */
  hitRate: Estimate;
  /** The share of the ionosonde's readings without a layer at which a layer is detected. */
  falseAlarmRate: Estimate;
  /** Heidke's skill score: 1 for full agreement, 0 for chance agreement. */
  skill: number;
  /**
   * The threshold with the highest skill on all pairs. Every threshold in the interval (`above`, `upTo`] gives the same
   * counts. This `skill` is optimistic, because the threshold was chosen on the same pairs.
   */
  best: (Contingency & { threshold: number; above: number; upTo: number; skill: number }) | null;
  /** The cross-validated result of choosing the best threshold, scored on held-out days. Null with too few days. */
  heldOut: (Contingency & { skill: Estimate; days: number }) | null;
}

export interface Detection extends Contingency {
  criterion: Criterion;
  threshold: number;
  /** The number of pairs that have the criterion's index, and a reading that tells whether there is a layer. */
  pairs: number;
  scores: Scores | null;
  /** Why there are no scores, or no best threshold. */
  message: string | null;
}

/** A pair whose reading settles whether there is a layer, with the index of one criterion. */
interface Trial {
  day: string;
  index: number;
  isLayer: boolean;
}

export function heidkeSkill({ hits: a, falseAlarms: b, misses: c, correctNegatives: d }: Contingency): number {
  return (2 * (a * d - b * c)) / ((a + c) * (c + d) + (a + b) * (b + d));
}

export function trialsOf(pairs: Pair[], criterion: Criterion): Trial[] {
  return pairs.flatMap((pair) => {
    const [index, isLayer] = [indexOfPair(pair, criterion), pair.ionosondeLayer];
    return index === null || isLayer === null ? [] : { day: dayOf(pair), index, isLayer };
  });
}

/** The contingency table for each distinct threshold, from the lowest up. */
export function thresholdSteps(trials: Trial[]) {
  const sorted = trials.toSorted((a, b) => a.index - b.index);
  const layers = sorted.filter(({ isLayer }) => isLayer).length;
  let misses = 0;
  return sorted.flatMap(({ index: above, isLayer }, i) => {
    if (isLayer) misses++;
    const upTo = sorted[i + 1]?.index ?? above;
    const correctNegatives = i + 1 - misses;
    const falseAlarms = sorted.length - layers - correctNegatives;
    const counts = { hits: layers - misses, misses, falseAlarms, correctNegatives };
    return upTo > above ? [{ above, upTo, ...counts, skill: heidkeSkill(counts) }] : [];
  });
}

/** The middle of a range, with no more decimals than it takes to stay inside. */
function roundBetween(low: number, high: number): number {
  const candidates = [2, 3, 4, 5].map((decimals) => Number(((low + high) / 2).toFixed(decimals)));
  return candidates.find((value) => value > low && value <= high) ?? high;
}

function share(count: number, others: number): Estimate {
  const { rate, rateLow, rateHigh } = rateOf(count, count + others);
  return { value: rate ?? 0, low: rateLow ?? 0, high: rateHigh ?? 1 };
}

function bestThreshold(trials: Trial[]): Scores["best"] {
  const steps = thresholdSteps(trials);
  const top = steps.reduce((best, step) => (step.skill > best.skill ? step : best), steps[0]);
  return top ? { threshold: roundBetween(top.above, top.upTo), ...top } : null;
}

/** The trial's outcome as a one-hot vector, in the order that `contingencyOf` reads. */
function outcomeTerms({ index, isLayer }: Trial, threshold: number): number[] {
  const outcome = (isLayer ? 0 : 2) + (index >= threshold ? 0 : 1);
  return [0, 1, 2, 3].map((place) => Number(place === outcome));
}

const contingencyOf = ([hits, misses, falseAlarms, correctNegatives]: number[]): Contingency => ({
  hits,
  misses,
  falseAlarms,
  correctNegatives,
});

const total = (terms: number[][]) => terms.reduce((sums, each) => sums.map((sum, i) => sum + each[i]), [0, 0, 0, 0]);

function heldOutScores(trials: Trial[]): Scores["heldOut"] {
  const scored = heldOut(trials, (others) => bestThreshold(others)?.threshold ?? Number.POSITIVE_INFINITY);
  if (!scored) return null;
  const days = groupSums(
    scored,
    ({ item }) => item.day,
    ({ item, model }) => outcomeTerms(item, model),
  );
  const skill = jackknife(days, (sums) => heidkeSkill(contingencyOf(sums)) || 0);
  return {
    ...contingencyOf(total(days)),
    skill: rounded(skill, (x) => Math.max(-1, Math.min(1, x))),
    days: days.length,
  };
}

/** How well one criterion's detections agree with the ionosonde's layers. */
export function compareDetections(pairs: Pair[], criterion: Criterion, threshold: number): Detection {
  const trials = trialsOf(pairs, criterion);
  const contingency = contingencyOf(total(trials.map((trial) => outcomeTerms(trial, threshold))));
  const { hits, misses, falseAlarms, correctNegatives } = contingency;
  const [layers, others] = [hits + misses, falseAlarms + correctNegatives];
  const counts = { criterion, threshold, pairs: trials.length, ...contingency };
  if (Math.min(layers, others) < LEAST_OF_EACH) {
    const need = `${LEAST_OF_EACH} with a layer at the ionosonde and ${LEAST_OF_EACH} without are needed`;
    const message = `Too few pairs for rates or a best threshold: ${need}, and there are ${layers} and ${others}.`;
    return { ...counts, scores: null, message };
  }
  const top = bestThreshold(trials);
  const best = top && top.skill > 0 ? top : null;
  const rates = { hitRate: share(hits, misses), falseAlarmRate: share(falseAlarms, correctNegatives) };
  return {
    ...counts,
    scores: { ...rates, skill: heidkeSkill(contingency), best, heldOut: best && heldOutScores(trials) },
    message: best ? null : "No threshold agrees with the ionosonde better than chance.",
  };
}
