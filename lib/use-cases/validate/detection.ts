import { rateOf } from "../../queries/statistics/estimates.ts";
import type { Estimate } from "./jackknife.ts";
import type { Pair } from "./pairing.ts";

/** Of pairs with a layer at the ionosonde, and of pairs without one. */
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
  /** The share of its readings without a layer at which one is detected. */
  falseAlarmRate: Estimate;
  /** Heidke's skill score: 1 for full agreement, 0 for that of chance. */
  skill: number;
  /** The S4 threshold of the highest skill. Any above `above` and up to `upTo` gives the same counts. */
  best: (Contingency & { threshold: number; above: number; upTo: number; skill: number }) | null;
}

export interface Detection extends Contingency {
  pairs: number;
  scores: Scores | null;
  /** Why there are no scores, or no best threshold. */
  message: string | null;
}

export function heidkeSkill({ hits: a, falseAlarms: b, misses: c, correctNegatives: d }: Contingency): number {
  return (2 * (a * d - b * c)) / ((a + c) * (c + d) + (a + b) * (b + d));
}

/** The counts for each way in which a threshold can part the pairs, from the lowest up. */
export function thresholdSteps(pairs: Pair[]) {
  const judged = pairs.filter(({ ionosondeLayer }) => ionosondeLayer !== null).sort((a, b) => a.s4Max - b.s4Max);
  const layers = judged.filter(({ ionosondeLayer }) => ionosondeLayer).length;
  let misses = 0;
  return judged.flatMap(({ s4Max: above, ionosondeLayer }, i) => {
    if (ionosondeLayer) misses++;
    const upTo = judged[i + 1]?.s4Max ?? above;
    const correctNegatives = i + 1 - misses;
    const falseAlarms = judged.length - layers - correctNegatives;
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

export function compareDetections(pairs: Pair[]): Detection {
  const count = (outcome: Pair["outcome"]) => pairs.filter((pair) => pair.outcome === outcome).length;
  const [hits, misses] = [count("hit"), count("miss")];
  const [falseAlarms, correctNegatives] = [count("false-alarm"), count("correct-negative")];
  const [layers, others] = [hits + misses, falseAlarms + correctNegatives];
  const counts = { pairs: layers + others, hits, misses, falseAlarms, correctNegatives };
  if (Math.min(layers, others) < LEAST_OF_EACH) {
    const need = `${LEAST_OF_EACH} with a layer at the ionosonde and ${LEAST_OF_EACH} without are needed`;
    const message = `Too few pairs for rates or a best threshold: ${need}, and there are ${layers} and ${others}.`;
    return { ...counts, scores: null, message };
  }
  const steps = thresholdSteps(pairs);
  const top = steps.reduce((best, step) => (step.skill > best.skill ? step : best), steps[0]);
  const best = top?.skill > 0 ? { threshold: roundBetween(top.above, top.upTo), ...top } : null;
  const rates = { hitRate: share(hits, misses), falseAlarmRate: share(falseAlarms, correctNegatives) };
  return {
    ...counts,
    scores: { ...rates, skill: heidkeSkill(counts), best },
    message: best ? null : "No S4 threshold agrees with the ionosonde better than chance.",
  };
}
