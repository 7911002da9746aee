import type { Frequency } from "../../formats/ionosonde/table.ts";
import { CRITERIA } from "../../queries/sounding.ts";
import { RETRIEVED_SHARE } from "../../science/empirical/calibration.ts";
import { heldOut, LEAST_DAYS } from "./held-out.ts";
import { type Estimate, groupSums, jackknife, logJackknife, rounded } from "./jackknife.ts";
import { dayOf, indexOfPair, type Pair } from "./pairing.ts";

/** What the ionosonde's frequency is fitted to: each criterion's index, and the main layer's plasma frequency. */
export const PREDICTORS = [...CRITERIA, "plasma-frequency"] as const;
export type Predictor = (typeof PREDICTORS)[number];

export const LEAST_PAIRS = 10;

/**
 * The powers of the predictor x that are tried. For a weak layer an index is proportional to the density, and so to the
 * frequency squared, which suggests the power 0.5. The plasma frequency needs only the power 1.
 */
const powersOf = (predictor: Predictor) => (predictor === "plasma-frequency" ? [1] : [1, 0.5]);

/** The least-squares relation f = interceptMHz + slope · x^power, where f is foEs or fbEs and x is the predictor. */
export interface Relation {
  power: number;
  interceptMHz: Estimate;
  slope: Estimate;
  /** The least and the greatest x. The relation says nothing beyond them. */
  range: [number, number];
  /** Statistics of the predicted frequency minus the measured one, on days that were left out of the fit. */
  heldOut: {
    biasMHz: Estimate;
    rmsMHz: Estimate;
    correlation: number;
    /** The RMS of the simplest alternative, which predicts the mean frequency of the other days. */
    rmsOfMeanMHz: number;
  };
}

export interface StrengthFit {
  predictor: Predictor;
  /** The number of pairs that have the predictor, and a frequency that is not a bound. */
  pairs: number;
  days: number;
  relation: Relation | null;
}

export interface Strength {
  fits: StrengthFit[];
  /**
   * The ionosonde's mean frequency divided by the mean retrieved plasma frequency. Noise in the plasma frequency
   * flattens a fitted line, but does not bias this ratio. `toTrue` also allows for the bias of the retrieval.
   */
  ratio: { toRetrieved: Estimate; toTrue: { low: number; high: number } } | null;
  /** Why there is no fit. */
  message: string | null;
}

export interface StrengthPoint {
  day: string;
  x: number;
  frequencyMHz: number;
}

export function strengthPoints(pairs: Pair[], predictor: Predictor, against: Frequency): StrengthPoint[] {
  return pairs.flatMap((pair) => {
    const x = predictor === "plasma-frequency" ? pair.plasmaFrequencyMHz : indexOfPair(pair, predictor);
    const frequencyMHz = pair[`${against}Bound`] ? null : pair[`${against}MHz`];
    return x === null || frequencyMHz === null ? [] : { day: dayOf(pair), x, frequencyMHz };
  });
}

const momentTerms = (x: number, y: number) => [1, x, y, x * x, x * y, y * y];
const totalOf = (terms: number[][]) => terms.reduce((sums, each) => sums.map((sum, i) => sum + each[i]));

/** The regression line and the correlation from the sums of `momentTerms`. Slope and r are 0 if x or y is constant. */
function lineOf([count, x, y, xx, xy, yy]: number[]) {
  const [sxx, sxy, syy] = [xx - (x * x) / count, xy - (x * y) / count, yy - (y * y) / count];
  const varies = sxx > 1e-9 * xx && syy > 1e-9 * yy;
  const slope = varies ? sxy / sxx : 0;
  return {
    slope,
    intercept: (y - slope * x) / count,
    mean: y / count,
    correlation: varies ? sxy / Math.sqrt(sxx * syy) : 0,
  };
}

const pointTerms = ({ x, frequencyMHz }: StrengthPoint, power: number) => momentTerms(x ** power, frequencyMHz);

const dailySums = (points: StrengthPoint[], power = 1) =>
  groupSums(
    points,
    ({ day }) => day,
    (point) => pointTerms(point, power),
  );

/** The line in whichever power of x leaves the least residual. */
function bestLine(points: StrengthPoint[], powers: number[]) {
  const lines = powers.map((power) => ({ power, ...lineOf(totalOf(points.map((point) => pointTerms(point, power)))) }));
  return lines.reduce((best, line) => (Math.abs(line.correlation) > Math.abs(best.correlation) ? line : best));
}

function relationOf(points: StrengthPoint[], powers: number[]): Relation | null {
  const xs = points.map(({ x }) => x).sort((a, b) => a - b);
  const isFittable = points.length >= LEAST_PAIRS && xs[0] < xs[xs.length - 1];
  // Each fold chooses its own power, so that the choice is tested too.
  const tested = isFittable && heldOut(points, (others) => bestLine(others, powers));
  if (!tested) return null;
  const predictions = tested.map(({ item: { day, x, frequencyMHz }, model: { intercept, slope, power, mean } }) => {
    const predictedMHz = intercept + slope * x ** power;
    return {
      day,
      predictedMHz,
      frequencyMHz,
      errorMHz: predictedMHz - frequencyMHz,
      meanErrorMHz: mean - frequencyMHz,
    };
  });
  const errors = groupSums(
    predictions,
    ({ day }) => day,
    ({ errorMHz, meanErrorMHz }) => [1, errorMHz, errorMHz ** 2, meanErrorMHz ** 2],
  );
  const { correlation } = lineOf(totalOf(predictions.map((each) => momentTerms(each.predictedMHz, each.frequencyMHz))));
  const { power } = bestLine(points, powers);
  const days = dailySums(points, power);
  return {
    power,
    interceptMHz: rounded(jackknife(days, (sums) => lineOf(sums).intercept)),
    slope: rounded(jackknife(days, (sums) => lineOf(sums).slope)),
    range: [xs[0], xs[xs.length - 1]],
    heldOut: {
      biasMHz: rounded(jackknife(errors, ([count, sum]) => sum / count)),
      rmsMHz: logJackknife(errors, ([count, , squares]) => Math.sqrt(Math.max(0, squares) / count)),
      correlation: Number(correlation.toFixed(3)),
      rmsOfMeanMHz: Number(Math.sqrt(totalOf(errors)[3] / points.length).toFixed(3)),
    },
  };
}

function ratioOf(points: StrengthPoint[]): Strength["ratio"] {
  const toRetrieved = logJackknife(dailySums(points), ([, x, y]) => y / x);
  const [low, high] = [RETRIEVED_SHARE.wavy * toRetrieved.low, RETRIEVED_SHARE.smooth * toRetrieved.high];
  return { toRetrieved, toTrue: { low: Number(low.toFixed(3)), high } };
}

/** Fits the ionosonde's foEs or fbEs to each predictor, and tests each line on days that it was not fitted to. */
export function fitStrength(pairs: Pair[], against: Frequency): Strength {
  let ratio: Strength["ratio"] = null;
  const fits = PREDICTORS.map((predictor) => {
    const points = strengthPoints(pairs, predictor, against);
    const relation = relationOf(points, powersOf(predictor));
    if (relation && predictor === "plasma-frequency") ratio = ratioOf(points);
    return { predictor, pairs: points.length, days: new Set(points.map(({ day }) => day)).size, relation };
  });
  const [{ pairs: count, days }] = fits;
  const need = `${LEAST_PAIRS} pairs on ${LEAST_DAYS} days, with indices that differ, are needed, and there are ${count} on ${days}`;
  return {
    fits,
    ratio,
    message: fits.some(({ relation }) => relation) ? null : `Too few pairs to fit ${against}: ${need}.`,
  };
}
