import {
  clock,
  counted,
  fixed,
  latitude,
  longitude,
  peakDensity,
  sentence,
  signed,
  tiltWithSigma,
} from "../../lib/delivery/plots/words.ts";
import { INELIGIBILITY } from "../../lib/model/eligibility.ts";
import { flagCode, flagExplanation } from "../../lib/model/flags.ts";
import type { ProfileJson } from "../../lib/model/profile.ts";
import type { Layer, Summary } from "../../lib/model/summary.ts";
import { Table } from "../shared/states.tsx";
import { PriorMark } from "../shared/terms.tsx";
import { type Tile, Tiles } from "../shared/tiles.tsx";

/** The run's parameters, or undefined if they were not recorded. */
type Parameters = Record<string, number> | undefined;

/** Within 0.5% of any radius of curvature, and used only for the sigma of an inclination. */
const MEAN_RADIUS_KM = 6371;

function sporadicETile({ sporadicE }: Summary, parameters: Parameters): Tile {
  const label = "Sporadic E";
  const s4 = fixed(sporadicE.s4Max, 2);
  const index = parameters
    ? `Largest S4 above ${parameters.sporadicEBottomKm} km: ${s4}; threshold ${parameters.s4Threshold}`
    : `Largest S4: ${s4}`;
  if (sporadicE.eligible) return { label, value: sporadicE.detected ? "Detected" : "Not detected", note: index };
  // Records of earlier releases store no reason.
  const reason = sporadicE.reason ?? (sporadicE.fRegion ? "f-region" : null);
  const notes = [
    sentence(reason ? INELIGIBILITY[reason] : "the record lacks a usable signal in part of the E region"),
    typeof sporadicE.topKm === "number" && `It is observed up to ${fixed(sporadicE.topKm, 1)} km.`,
    sporadicE.s4Max !== null && index,
  ];
  return { label, value: "Not eligible", note: notes.filter(Boolean).join(" ") };
}

function strengthTile({ sporadicE: { sigmaPhiMaxRad, tecPerturbationMaxTecu } }: Summary): Tile {
  const label = "Strength from the phase";
  if (typeof sigmaPhiMaxRad !== "number") return { label, value: "Not measured", note: "" };
  const value = `σφ ${fixed(sigmaPhiMaxRad, 2)} rad\nδTEC ${fixed(tecPerturbationMaxTecu, 2)} TECU`;
  return { label, value, note: "Largest in the E region" };
}

function rayTile({ sporadicE: { latitudeDeg, longitudeDeg, localTimeH, driftRatio } }: Summary): Tile {
  const label = "The ray in the E region";
  if (typeof latitudeDeg !== "number" || longitudeDeg === null || localTimeH === null)
    return { label, value: "Not recorded", note: "" };
  const value = `${latitude(latitudeDeg, 1)} ${longitude(longitudeDeg, 1)}`;
  return { label, value, note: `${clock(localTimeH)} local time; drift ratio ${signed(driftRatio, 2)}` };
}

function layersTile({ layers, sporadicE }: Summary, parameters: Parameters): Tile {
  const located = layers.filter((layer) => layer.located).length;
  const sheets = layers.flatMap(({ sheet }) => sheet ?? []);
  const notes = [
    // A height that is too uncertain has no sheet, and the sheets cannot then be counted.
    located > 1 && sheets.length === located && `On ${counted(new Set(sheets).size, "sheet")}`,
    parameters && `Sought from ${parameters.layerBottomKm} km up, from an S4 of ${parameters.layerS4Threshold}`,
  ];
  const none = sporadicE.eligible ? "None found" : "Cannot tell";
  const value = layers.length === 0 ? none : `${located} of ${layers.length} located`;
  return { label: "Layers", value, note: notes.filter(Boolean).join(". ") };
}

function absorptionTile({ absorption }: Summary, parameters: Parameters): Tile {
  const label = parameters ? `Mean loss at ${parameters.meanBottomKm}–${parameters.meanTopKm} km` : "Mean loss";
  if (!absorption || absorption.meanY === null)
    return { label, value: "Not measured", note: "The record has too little valid signal there" };
  const { meanY, meanLossDb, gainCorrectionDb } = absorption;
  const gain = gainCorrectionDb ? `; ${signed(gainCorrectionDb, 2)} dB of gain drift subtracted` : "";
  return { label, value: `${fixed(meanLossDb, 2)} dB`, note: `Mean Y of the valid bands: ${fixed(meanY, 3)}${gain}` };
}

export function Findings({ summary, parameters }: { summary: Summary; parameters: Parameters }) {
  return (
    <Tiles
      tiles={[sporadicETile, layersTile, strengthTile, rayTile, absorptionTile].map((tile) =>
        tile(summary, parameters),
      )}
    />
  );
}

const LAYER_COLUMNS = [
  "Layer",
  "Perigee (km)",
  "S4",
  "Sheet",
  "True height (km)",
  "Displacement (km)",
  "Inclination (°)",
  "Thickness (km)",
  "Peak δNe (10¹⁰\u00a0m⁻³)",
  "Plasma frequency (MHz)",
  "Place",
];

export function LayerTable({ summary, profile }: { summary: Summary; profile?: ProfileJson }) {
  return (
    <Table label="Layers" head={LAYER_COLUMNS}>
      {summary.layers.map((layer, index) => (
        <tr key={index}>
          <th scope="row">{index + 1}</th>
          <td>{fixed(layer.perigeeHeightKm, 1)}</td>
          <td>{fixed(layer.s4, 2)}</td>
          {layer.located ? (
            <Location layer={layer} radiusKm={profile?.curvatureRadiusKm ?? MEAN_RADIUS_KM} />
          ) : (
            <td colSpan={LAYER_COLUMNS.length - 3} class="muted">
              Not located
              {profile ? "; the reason is given with its curves below" : layer.reason && `. ${sentence(layer.reason)}`}
            </td>
          )}
        </tr>
      ))}
    </Table>
  );
}

function Location({ layer, radiusKm }: { layer: Layer; radiusKm: number }) {
  const { latitudeDeg, longitudeDeg } = layer;
  return (
    <>
      <td>{layer.sheet ?? "–"}</td>
      <td>
        {fixed(layer.heightKm, 1)} ± {fixed(layer.heightSigmaKm, 1)} {layer.priorDominated && <PriorMark />}
      </td>
      <td>
        {signed(layer.displacementKm, 0)} ± {fixed(layer.displacementSigmaKm, 0)}
      </td>
      <td>{tiltWithSigma(layer, radiusKm)}</td>
      <td>{fixed(layer.thicknessKm, 1)}</td>
      <td>{peakDensity(layer)}</td>
      <td>{fixed(layer.plasmaFrequencyMHz, 1)}</td>
      <td>
        {latitudeDeg === null || longitudeDeg === null
          ? "–"
          : `${latitude(latitudeDeg, 1)} ${longitude(longitudeDeg, 1)}`}
      </td>
    </>
  );
}

export function Flags({ flags }: { flags: string[] }) {
  if (flags.length === 0) return null;
  return (
    <ul class="flags" aria-label="Flags">
      {flags.map((flag) => (
        <li key={flag}>
          {sentence(flagExplanation(flag))} <code>{flagCode(flag)}</code>
        </li>
      ))}
    </ul>
  );
}
