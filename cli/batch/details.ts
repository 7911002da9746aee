import { INELIGIBILITY } from "../../lib/model/eligibility.ts";
import { flagExplanation } from "../../lib/model/flags.ts";
import type { Band, Layer, SporadicE, Summary } from "../../lib/model/summary.ts";
import { type Cell, fixed, plain, renderTable } from "../support/table.ts";

function withSigma(value: number | null, sigma: number | null, digits: number): Cell {
  if (value === null) return null;
  return value.toFixed(digits) + (sigma === null ? "" : ` ± ${sigma.toFixed(digits)}`);
}

function densityText({ peakDensityPerM3: peak, peakDensitySigmaPerM3: sigma }: Layer): Cell {
  return peak === null ? null : peak.toExponential(1) + (sigma === null ? "" : ` ± ${sigma.toExponential(1)}`);
}

function layerRow(layer: Layer): Cell[] {
  return [
    layer.perigeeHeightKm.toFixed(1),
    layer.s4.toFixed(2),
    layer.located ? withSigma(layer.heightKm, layer.heightSigmaKm, 1) : "not located",
    withSigma(layer.displacementKm, layer.displacementSigmaKm, 0),
    fixed(layer.inclinationDeg, 1),
    layer.thicknessKm?.toFixed(1),
    densityText(layer),
    layer.sheet,
  ];
}

/** What the record could have shown. An empty list of layers means "none" only at the heights that were observed. */
function coverageText({ eligible, reason, topKm }: SporadicE, hasLayers: boolean): string {
  const upToTop = topKm === null ? "" : ` up to a perigee of ${topKm.toFixed(0)} km`;
  if (eligible) return hasLayers ? "" : `No layers were found${upToTop}.`;
  const cause = reason === null ? "" : `: ${INELIGIBILITY[reason]}`;
  const observed = reason === "top-too-low" && topKm !== null ? ` Layers could be sought only${upToTop}.` : "";
  const unknown = hasLayers ? "" : " Whether there was a layer in the E region is unknown.";
  return `Not eligible for sporadic-E statistics${cause}.${observed}${unknown}`;
}

function indicesText({ s4Max, sigmaPhiMaxRad, tecPerturbationMaxTecu, driftRatio }: SporadicE): string {
  const indices = [
    s4Max !== null && `S4 ${s4Max.toFixed(2)}`,
    sigmaPhiMaxRad !== null && `σφ ${sigmaPhiMaxRad.toFixed(2)} rad`,
    tecPerturbationMaxTecu !== null && `electron content ${tecPerturbationMaxTecu.toFixed(2)} TECU`,
  ].filter(Boolean);
  const drift = driftRatio === null ? "" : `The drift ratio is ${driftRatio.toFixed(2)}. `;
  return drift + (indices.length > 0 ? `Largest indices in the E region: ${indices.join(", ")}.` : "");
}

function layersText(layers: Layer[]): string {
  if (layers.length === 0) return "";
  const header = ["Perigee km", "S4", "Height km", "Displacement km", "Tilt °", "Thickness km", "Peak m⁻³", "Sheet"];
  const reasons = layers.flatMap(({ perigeeHeightKm, reason }) =>
    reason === null ? [] : [`At ${perigeeHeightKm.toFixed(1)} km: ${plain(reason)}`],
  );
  return ["Layers, strongest first", renderTable(header, layers.map(layerRow)), ...reasons].join("\n");
}

function bandRow({ heightKm, lossDb, sigmaDb, gainCorrectionDb, oxygenLossDb }: Band): Cell[] {
  return [heightKm, lossDb?.toFixed(3), sigmaDb?.toFixed(3), gainCorrectionDb?.toFixed(3), oxygenLossDb?.toFixed(3)];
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
  const { gainCorrectionDb } = absorption;
  const gain = gainCorrectionDb ? `, after a gain correction of ${gainCorrectionDb.toFixed(3)} dB` : "";
  const table = renderTable(
    ["Perigee km", "Loss dB", "Sigma dB", "Gain correction dB", "Oxygen model dB"],
    valid.map(bandRow),
  );
  return [`Absorption${mean}${gain}`, ...(valid.length > 0 ? [table] : []), ...reasons].join("\n");
}

/** The layers, absorption and flags of one occultation, for reading. */
export function detailsText({ azimuthDeg, sporadicE, layers, absorption, flags }: Summary): string {
  const notes = flags.map((text) => `Note: ${plain(flagExplanation(text))}`).join("\n");
  const ray = azimuthDeg === null ? "" : `The ray points ${azimuthDeg.toFixed(0)}° from north, toward the transmitter.`;
  const coverage = coverageText(sporadicE, layers.length > 0);
  const geometry = `${ray}\n${indicesText(sporadicE)}`.trim();
  return [geometry, coverage, layersText(layers), absorptionText(absorption), notes].filter(Boolean).join("\n\n");
}
