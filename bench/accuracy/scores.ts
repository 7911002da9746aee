import type { Layer } from "../../lib/model/summary.ts";
import type { LayerTruth } from "../../lib/science/simulation/index.ts";
import type { Case } from "./cases.ts";
import { type Deviation, deviation, within } from "./figures.ts";
import { matchLayers, SAME_LAYER_KM } from "./matching.ts";

export interface Located {
  report: Layer;
  truth: LayerTruth;
  displacementKm: Deviation;
  heightKm: Deviation;
  pointErrorDeg: number;
  /** As a share of the true peak. */
  densityError: number;
}

export interface LayerScores {
  trueLayers: number;
  found: number;
  /** Reports of true layers that were also located. */
  located: Located[];
  /** Reports beyond one for each true layer, in records that have a layer and in those that have none. */
  extra: number;
  extraWithoutLayer: number;
  /** Located reports, and those of them that are three sigmas off or stand where there is no layer. */
  claims: number;
  wrongClaims: number;
  /** One line for each miss, extra report and wrong claim. */
  faults: string[];
}

export function scoreLayers(cases: readonly Case[]): LayerScores {
  const counts = { trueLayers: 0, found: 0, extra: 0, extraWithoutLayer: 0, claims: 0, wrongClaims: 0 };
  const scores = { ...counts, located: [], faults: [] };
  for (const one of cases) scoreRecord(scores, one);
  return scores;
}

function scoreRecord(scores: LayerScores, { label, truth, summary }: Case): void {
  const reports = summary?.layers ?? [];
  const matches = matchLayers(truth.layers, reports);
  const fault = (text: string) => scores.faults.push(`${label}: ${text}`);
  if (summary === null) fault("refused");
  for (const [i, layer] of truth.layers.entries()) {
    const report = matches[i];
    const name = `the layer at ${layer.perigeeHeightKm.toFixed(1)} km, ${layer.displacementKm.toFixed(0)} km along,`;
    scores.trueLayers++;
    if (report) scores.found++;
    if (!report?.located) {
      fault(`${name} is not ${report ? `located (${report.reason})` : "found"}`);
      continue;
    }
    scores.located.push(compare(report, layer));
    scores.claims++;
    if (isRight(report, layer)) continue;
    scores.wrongClaims++;
    fault(`${name} is WRONG: ${describe(report)}`);
  }
  for (const report of reports.filter((report) => !matches.includes(report))) {
    scores[truth.layers.length > 0 ? "extra" : "extraWithoutLayer"]++;
    // Lower rays cross a layer too, so a further fade is right if it has that layer's true height. It is then no
    // second claim, or repeating oneself would thin out the wrong ones.
    const wrong = report.located && !truth.layers.some((layer) => within(3)(compare(report, layer).heightKm));
    if (wrong) scores.claims++;
    if (wrong) scores.wrongClaims++;
    fault(`an extra report${wrong ? " is WRONG" : ""}: ${describe(report)}`);
  }
}

function isRight(report: Layer, truth: LayerTruth): boolean {
  const { displacementKm, heightKm } = compare(report, truth);
  const isNear = Math.abs(report.perigeeHeightKm - truth.perigeeHeightKm) <= SAME_LAYER_KM;
  return isNear && [displacementKm, heightKm].every(within(3));
}

function describe(report: Layer): string {
  const place = report.located
    ? `${report.displacementKm} ± ${report.displacementSigmaKm} km along, ${report.heightKm} ± ${report.heightSigmaKm} km high`
    : "not located";
  return `perigee ${report.perigeeHeightKm} km, S4 ${report.s4}, ${place}`;
}

function compare(report: Layer, truth: LayerTruth): Located {
  return {
    report,
    truth,
    displacementKm: deviation(report.displacementKm, truth.displacementKm, report.displacementSigmaKm),
    heightKm: deviation(report.heightKm, truth.heightKm, report.heightSigmaKm),
    pointErrorDeg: arcDeg(report, truth),
    densityError: deviation(report.peakDensityPerM3, truth.peakDensityPerM3).error / truth.peakDensityPerM3,
  };
}

function arcDeg({ latitudeDeg, longitudeDeg }: Layer, truth: LayerTruth): number {
  if (latitudeDeg === null || longitudeDeg === null) return Number.POSITIVE_INFINITY;
  const [a, b, turn] = [latitudeDeg, truth.latitudeDeg, longitudeDeg - truth.longitudeDeg].map(
    (deg) => (deg * Math.PI) / 180,
  );
  return (
    (Math.acos(Math.min(1, Math.sin(a) * Math.sin(b) + Math.cos(a) * Math.cos(b) * Math.cos(turn))) * 180) / Math.PI
  );
}

export interface BandScores {
  bands: number;
  /** Of the valid bands: with the exact geometry, and by Eq. 12. */
  lossDb: Deviation[];
  firstOrderLossDb: Deviation[];
  faults: string[];
}

/** Every band of the range counts, so one that is left out of the result scores as not valid. */
export function scoreBands<One extends Case>(
  cases: readonly One[],
  rangeKm: (one: One) => [number, number],
): BandScores {
  const scores: BandScores = { bands: 0, lossDb: [], firstOrderLossDb: [], faults: [] };
  for (const one of cases) {
    const [lowestKm, highestKm] = rangeKm(one);
    for (let heightKm = lowestKm; heightKm <= highestKm; heightKm++) {
      const band = one.summary?.absorption?.bands.find((candidate) => candidate.heightKm === heightKm);
      scores.bands++;
      if (!band?.valid) continue;
      const lossDb = deviation(band.lossDb, one.truth.lossDbAtHeightKm[heightKm], band.sigmaDb);
      scores.lossDb.push(lossDb);
      scores.firstOrderLossDb.push(deviation(band.firstOrderLossDb, one.truth.lossDbAtHeightKm[heightKm]));
      if (within(3)(lossDb)) continue;
      scores.faults.push(
        `${one.label}: the band at ${heightKm} km is off by ${lossDb.error.toFixed(3)} ± ${band.sigmaDb} dB`,
      );
    }
  }
  return scores;
}
