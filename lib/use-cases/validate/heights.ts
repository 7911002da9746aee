import { type HeightSigma, judgeSigma } from "./height-sigma.ts";
import { type Estimate, groupSums, jackknife, logJackknife, rounded } from "./jackknife.ts";
import { dayOf, type HeightPair, type Pair, stationKeyOf } from "./pairing.ts";

/** With fewer independent readings, an interval of the spread cannot be trusted. */
export const LEAST_READINGS = 10;

/** Statistics of the error, which is the occultation's height minus h′Es. */
export interface HeightErrors {
  biasKm: Estimate;
  /** The sample standard deviation. */
  spreadKm: Estimate;
  rmsKm: Estimate;
}

export interface HeightComparison {
  apparent: HeightErrors;
  corrected: HeightErrors;
  /** Apparent minus corrected, so positive where the correction helps. */
  gain: Pick<HeightErrors, "spreadKm" | "rmsKm">;
  /** What the intervals take as independent, and how many there are. */
  independent: { unit: "station-day" | "reading"; count: number };
  sigma: HeightSigma | null;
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

const couldCompare = (pair: Pair) => pair.detected === true && pair.virtualHeightKm !== null;

export const heightPairs = (pairs: Pair[]) =>
  pairs.filter((pair): pair is HeightPair => couldCompare(pair) && pair.correctedHeightKm !== null);

/** The terms of the sums: [1, e, e², c, c²], where e is the error of the apparent height and c of the corrected one. */
function errorTerms({ apparentHeightKm, correctedHeightKm, virtualHeightKm }: HeightPair): number[] {
  return [
    1,
    ...[apparentHeightKm, correctedHeightKm].flatMap((km) => [km - virtualHeightKm, (km - virtualHeightKm) ** 2]),
  ];
}

const [APPARENT, CORRECTED] = [1, 3];
const bias = (at: number) => (sums: number[]) => sums[at] / sums[0];
const rms = (at: number) => (sums: number[]) => Math.sqrt(Math.max(0, sums[at + 1]) / sums[0]);
const spread = (at: number) => (sums: number[]) =>
  Math.sqrt(Math.max(0, sums[at + 1] - sums[at] ** 2 / sums[0]) / (sums[0] - 1));

function compare(groups: number[][]): Pick<HeightComparison, "apparent" | "corrected" | "gain"> {
  const errors = (at: number) => ({
    biasKm: rounded(jackknife(groups, bias(at))),
    spreadKm: logJackknife(groups, spread(at)),
    rmsKm: logJackknife(groups, rms(at)),
  });
  const gain = (of: typeof rms) => rounded(jackknife(groups, (sums) => of(APPARENT)(sums) - of(CORRECTED)(sums)));
  return {
    apparent: errors(APPARENT),
    corrected: errors(CORRECTED),
    gain: { spreadKm: gain(spread), rmsKm: gain(rms) },
  };
}

/**
 * States the result for both RMS and spread. A smaller RMS alone proves little, because the correction always raises a
 * height and h′Es is biased high.
 */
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
  const byReading = (pair: Pair) => `${stationKeyOf(pair)} ${pair.readingTime}`;
  const readings = groupSums(pairs, byReading, errorTerms);
  if (readings.length < LEAST_READINGS) {
    const need = `${LEAST_READINGS} readings of h′Es with a located detection are needed, and there are ${readings.length}`;
    return { ...counts, comparison: null, message: `Too few pairs to compare heights: ${need}.` };
  }
  // A layer lasts for hours, so one day's errors at a station are not independent.
  const byDay = (pair: Pair) => `${stationKeyOf(pair)} ${dayOf(pair)}`;
  const days = groupSums(pairs, byDay, errorTerms);
  const [unit, groups, keyOf] =
    days.length >= LEAST_READINGS
      ? (["station-day", days, byDay] as const)
      : (["reading", readings, byReading] as const);
  const comparison = {
    ...compare(groups),
    independent: { unit, count: groups.length },
    sigma: judgeSigma(pairs, keyOf),
  };
  return { ...counts, comparison, message: verdict(comparison.gain) };
}
