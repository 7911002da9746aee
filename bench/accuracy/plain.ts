import type { Layer } from "../../lib/model/summary.ts";
import { LAYER_CLASSES } from "../../lib/science/simulation/index.ts";
import type { Case } from "./cases.ts";
import { deviation, fixed, largest, medianSigma, percent, rms, share, within } from "./figures.ts";
import { scoreBands, scoreLayers } from "./scores.ts";
import { type Row, row } from "./table.ts";

export const plainBandsKm = (): [number, number] => [5, 15];

const atMost = (quantity: string, value: number, limit: number, digits: number, unit: string) =>
  row(quantity, fixed(value, digits, unit), `≤ ${limit}${unit}`, value <= limit);
const mostly = (quantity: string, value: number) => row(quantity, percent(value), "≥ 90%", value >= 0.9);
const none = (quantity: string, count: number) => row(quantity, String(count), "0", count === 0);

/** The targets for records with at most one smooth layer. */
export function targetRows(cases: readonly Case[]): Row[] {
  const { located, trueLayers, extra, extraWithoutLayer } = scoreLayers(cases);
  const { bands, lossDb } = scoreBands(cases, plainBandsKm);
  const displacements = located.map((layer) => layer.displacementKm);
  const heights = located.map((layer) => layer.heightKm);
  const rightDensities = located.filter((layer) => Math.abs(layer.densityError) <= 0.15);
  const allLocated = trueLayers > 0 && located.length === trueLayers;
  return [
    none("Files refused", cases.filter(({ summary }) => summary === null).length),
    row("Layers found and located", `${located.length} of ${trueLayers}`, "all", allLocated),
    none("Further layers reported beside them", extra),
    none("Layers reported where there is none", extraWithoutLayer),
    atMost("Displacement, RMS error", rms(displacements), 20, 1, " km"),
    atMost("True height, RMS error", rms(heights), 1, 2, " km"),
    atMost("Displaced point, largest error", largest(located.map((layer) => layer.pointErrorDeg)), 1, 2, "°"),
    mostly("Displacement within two sigmas", share(displacements, within(2))),
    mostly("True height within two sigmas", share(heights, within(2))),
    atMost("Median sigma of the displacement", medianSigma(displacements), 40, 1, " km"),
    mostly("Peak density within 15%", rightDensities.length / trueLayers),
    mostly("Bands valid at 5-15 km", lossDb.length / bands),
    atMost("Loss there, RMS error", rms(lossDb), 0.02, 4, " dB"),
    mostly("Loss within two sigmas", share(lossDb, within(2))),
  ];
}

const ESTIMATES: Record<string, (report: Layer) => number | null> = {
  "Eq. 15": (report) => report.estimatesKm.correlation,
  "Eq. 16": (report) => report.estimatesKm.rmsRatio,
  "Back-propagation": (report) => report.estimatesKm.backPropagation,
  Reported: (report) => report.displacementKm,
};

/** RMS errors of the paper's estimates beside the reported ones, by class of layer. */
export function estimateRows(cases: readonly Case[]): Row[] {
  return LAYER_CLASSES.filter((name) => name !== "none").map((name) => {
    const ofClass = cases.filter(({ truth }) => truth.class === name);
    const { located } = scoreLayers(ofClass);
    const { lossDb, firstOrderLossDb } = scoreBands(ofClass, plainBandsKm);
    const displacements = Object.entries(ESTIMATES).map(([heading, estimateOf]) => {
      const given = located.filter(({ report }) => estimateOf(report) !== null);
      const errorKm = rms(given.map(({ report, truth }) => deviation(estimateOf(report), truth.displacementKm)));
      const lacking = located.length - given.length;
      return [heading, fixed(errorKm, 0, " km") + (lacking > 0 ? ` (${lacking} null)` : "")];
    });
    const thicknesses = located.map(({ report, truth }) => deviation(report.thicknessKm, truth.thicknessKm));
    const cells = {
      Class: name,
      Layers: String(located.length),
      ...Object.fromEntries(displacements),
      Thickness: fixed(rms(thicknesses), 2, " km"),
      "Loss by Eq. 12": fixed(rms(firstOrderLossDb), 3, " dB"),
      "Reported loss": fixed(rms(lossDb), 3, " dB"),
    };
    return { cells };
  });
}
