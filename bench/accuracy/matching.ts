import type { Layer } from "../../lib/model/summary.ts";
import type { LayerTruth } from "../../lib/science/simulation/index.ts";

/** A report is of a true layer when their perigee heights are this close, however wrong the rest of it is. */
export const SAME_LAYER_KM = 2.5;

/** Decides between two layers at one perigee height: this error of displacement weighs as 1 km of perigee. */
const DISPLACEMENT_SCALE_KM = 100;

/**
 * For each true layer, its report or null. A report serves one layer at most, as many layers as possible get one, and
 * among such pairings the closest wins. Stated uncertainties play no part, so widening them cannot buy a better match.
 */
export function matchLayers(truths: readonly LayerTruth[], reports: readonly Layer[]): (Layer | null)[] {
  return bestPairing(truths, reports).matches;
}

interface Pairing {
  matches: (Layer | null)[];
  count: number;
  distance: number;
}

function bestPairing([truth, ...others]: readonly LayerTruth[], reports: readonly Layer[]): Pairing {
  if (truth === undefined) return { matches: [], count: 0, distance: 0 };
  const near = reports.filter((report) => Math.abs(report.perigeeHeightKm - truth.perigeeHeightKm) <= SAME_LAYER_KM);
  const pairings = [...near, null].map((report): Pairing => {
    const rest = bestPairing(
      others,
      reports.filter((other) => other !== report),
    );
    const matches = [report, ...rest.matches];
    return report
      ? { matches, count: rest.count + 1, distance: rest.distance + distance(truth, report) }
      : { ...rest, matches };
  });
  return pairings.sort((a, b) => b.count - a.count || a.distance - b.distance)[0];
}

function distance(truth: LayerTruth, { perigeeHeightKm, displacementKm }: Layer): number {
  const along = displacementKm === null ? 1 : (displacementKm - truth.displacementKm) / DISPLACEMENT_SCALE_KM;
  return (perigeeHeightKm - truth.perigeeHeightKm) ** 2 + along ** 2;
}
