import { type Estimate, jackknife } from "./jackknife.ts";
import type { Pair } from "./pairing.ts";

/** With fewer independent readings, an interval of the spread cannot be trusted. */
export const LEAST_READINGS = 10;

/** Of the occultation's height less h′Es. */
export interface HeightErrors {
  biasKm: Estimate;
  /** The sample standard deviation. */
  spreadKm: Estimate;
  rmsKm: Estimate;
}

export interface HeightComparison {
  apparent: HeightErrors;
  corrected: HeightErrors;
  /** Apparent less corrected, so positive where the correction helps. */
  gain: Pick<HeightErrors, "spreadKm" | "rmsKm">;
  /** What the intervals take as independent, and how many there are. */
  independent: { unit: "station-day" | "reading"; count: number };
}

export interface Heights {
  /** Detections with a located layer whose reading has h′Es. */
  pairs: number;
  /** Those left out of both columns because their layer is not located. */
  notLocated: number;
  comparison: HeightComparison | null;
  /** Why there is no comparison, or what it shows. */
  message: string;
}

export type HeightPair = Pair & Record<"apparentHeightKm" | "correctedHeightKm" | "virtualHeightKm", number>;

const couldCompare = (pair: Pair) => pair.detected && pair.virtualHeightKm !== null;

export const heightPairs = (pairs: Pair[]) =>
  pairs.filter((pair): pair is HeightPair => couldCompare(pair) && pair.correctedHeightKm !== null);

/** For each group: its count, then the sum of the errors and of their squares, first apparent and then corrected. */
function groupSums(pairs: HeightPair[], keyOf: (pair: Pair) => string): number[][] {
  const groups = new Map<string, number[]>();
  for (const pair of pairs) {
    const errorsKm = [pair.apparentHeightKm, pair.correctedHeightKm].map((km) => km - pair.virtualHeightKm);
    const key = `${pair.stationLatitudeDeg} ${pair.stationLongitudeDeg} ${keyOf(pair)}`;
    const before = groups.get(key);
    const terms = [1, ...errorsKm.flatMap((km) => [km, km ** 2])];
    groups.set(key, before?.map((sum, i) => sum + terms[i]) ?? terms);
  }
  return [...groups.values()];
}

const [APPARENT, CORRECTED] = [1, 3];
const bias = (at: number) => (sums: number[]) => sums[at] / sums[0];
const rms = (at: number) => (sums: number[]) => Math.sqrt(Math.max(0, sums[at + 1]) / sums[0]);
const spread = (at: number) => (sums: number[]) =>
  Math.sqrt(Math.max(0, sums[at + 1] - sums[at] ** 2 / sums[0]) / (sums[0] - 1));

function inMetres({ value, low, high }: Estimate, toKm = (x: number) => x): Estimate {
  const rounded = (x: number) => Math.round(1000 * toKm(x)) / 1000 + 0;
  return { value: rounded(value), low: rounded(low), high: rounded(high) };
}

function compare(groups: number[][]): Omit<HeightComparison, "independent"> {
  // A size is estimated as its logarithm, which keeps its interval above zero and gives it the longer upper side.
  const size = (statistic: (sums: number[]) => number) =>
    inMetres(
      jackknife(groups, (sums) => Math.log(Math.max(1e-4, statistic(sums)))),
      Math.exp,
    );
  const errors = (at: number) => ({
    biasKm: inMetres(jackknife(groups, bias(at))),
    spreadKm: size(spread(at)),
    rmsKm: size(rms(at)),
  });
  const gain = (of: typeof rms) => inMetres(jackknife(groups, (sums) => of(APPARENT)(sums) - of(CORRECTED)(sums)));
  return {
    apparent: errors(APPARENT),
    corrected: errors(CORRECTED),
    gain: { spreadKm: gain(spread), rmsKm: gain(rms) },
  };
}

/** The correction only ever raises a height and h′Es lies high, so a smaller RMS alone would prove little. */
function verdict({ spreadKm, rmsKm }: HeightComparison["gain"]): string {
  const sign = ({ low, high }: Estimate) => (low > 0 ? 0 : high < 0 ? 1 : 2);
  const distance = ["nearer to h′Es than", "farther from h′Es than", "not clearly nearer to h′Es than"][sign(rmsKm)];
  const scatter = ["less", "more", "not clearly less"][sign(spreadKm)];
  return `Corrected heights are ${distance} apparent ones, and scatter ${scatter} (at 95%).`;
}

/** Apparent and corrected heights against h′Es, on the same pairs. */
export function compareHeights(all: Pair[]): Heights {
  const pairs = heightPairs(all);
  const counts = { pairs: pairs.length, notLocated: all.filter(couldCompare).length - pairs.length };
  const readings = groupSums(pairs, ({ readingTime }) => readingTime);
  if (readings.length < LEAST_READINGS) {
    const need = `${LEAST_READINGS} readings of h′Es with a located detection are needed, and there are ${readings.length}`;
    return { ...counts, comparison: null, message: `Too few pairs to compare heights: ${need}.` };
  }
  // A layer lasts for hours, so one day's errors at a station are not independent.
  const days = groupSums(pairs, ({ readingTime }) => readingTime.slice(0, 10));
  const [unit, groups] =
    days.length >= LEAST_READINGS ? ["station-day" as const, days] : ["reading" as const, readings];
  const comparison = { ...compare(groups), independent: { unit, count: groups.length } };
  return { ...counts, comparison, message: verdict(comparison.gain) };
}
