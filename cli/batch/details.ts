import { flagExplanation } from "../../lib/model/flags.ts";
import type { Band, Layer, Summary } from "../../lib/model/summary.ts";
import { type Cell, plain, renderTable } from "../support/table.ts";

function withSigma(value: number | null, sigma: number | null, digits: number): Cell {
  if (value === null) return null;
  return value.toFixed(digits) + (sigma === null ? "" : ` ± ${sigma.toFixed(digits)}`);
}

function layerRow(layer: Layer): Cell[] {
  return [
    layer.perigeeHeightKm.toFixed(1),
    layer.s4.toFixed(2),
    layer.located ? withSigma(layer.heightKm, layer.heightSigmaKm, 1) : "not located",
    withSigma(layer.displacementKm, layer.displacementSigmaKm, 0),
    layer.inclinationDeg?.toFixed(1),
    layer.thicknessKm?.toFixed(1),
    layer.peakDensityPerM3?.toExponential(1),
  ];
}

function layersText(layers: Layer[]): string {
  if (layers.length === 0) return "No layers were found.";
  const header = ["Perigee km", "S4", "Height km", "Displacement km", "Tilt °", "Thickness km", "Peak m⁻³"];
  const reasons = layers.flatMap(({ perigeeHeightKm, reason }) =>
    reason === null ? [] : [`At ${perigeeHeightKm.toFixed(1)} km: ${plain(reason)}`],
  );
  return ["Layers, strongest first", renderTable(header, layers.map(layerRow)), ...reasons].join("\n");
}

function bandRow({ heightKm, lossDb, sigmaDb, oxygenLossDb }: Band): Cell[] {
  return [heightKm, lossDb?.toFixed(3), sigmaDb?.toFixed(3), oxygenLossDb?.toFixed(3)];
}

function absorptionText(absorption: Summary["absorption"]): string {
  if (absorption === null) return "No absorption was measured.";
  const valid = absorption.bands.filter((band) => band.valid);
  const invalid = absorption.bands.filter((band) => !band.valid);
  const reasons = [...new Set(invalid.map(({ reason }) => reason))].map((reason) => {
    const heightsKm = invalid.filter((band) => band.reason === reason).map(({ heightKm }) => heightKm);
    return `Not valid at ${heightsKm.join(", ")} km: ${plain(reason ?? "")}`;
  });
  const mean = absorption.meanLossDb === null ? "" : `, ${absorption.meanLossDb.toFixed(3)} dB on average at 8-20 km`;
  const table = renderTable(["Perigee km", "Loss dB", "Sigma dB", "Oxygen model dB"], valid.map(bandRow));
  return [`Absorption${mean}`, ...(valid.length > 0 ? [table] : []), ...reasons].join("\n");
}

/** The layers, absorption and flags of one occultation, for reading. */
export function detailsText({ layers, absorption, flags }: Summary): string {
  const notes = flags.map((text) => `Note: ${plain(flagExplanation(text))}`).join("\n");
  return [layersText(layers), absorptionText(absorption), notes].filter(Boolean).join("\n\n");
}
