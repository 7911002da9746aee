import {
  counted,
  fixed,
  latitude,
  longitude,
  peakDensity,
  sentence,
  signed,
  tiltWithSigma,
} from "../../lib/delivery/plots/words.ts";
import { flagCode, flagExplanation } from "../../lib/model/flags.ts";
import type { ProfileJson } from "../../lib/model/profile.ts";
import type { Layer, Summary } from "../../lib/model/summary.ts";
import { Table } from "../shared/states.tsx";
import { type Tile, Tiles } from "../shared/tiles.tsx";

/** Of the run. They come with a profile. */
type Parameters = ProfileJson["provenance"]["parameters"] | undefined;

/** Within 0.5% of any radius of curvature, and used only for the sigma of an inclination. */
const MEAN_RADIUS_KM = 6371;

function sporadicETile({ sporadicE }: Summary, parameters: Parameters): Tile {
  const label = "Sporadic E";
  const s4 = fixed(sporadicE.s4Max, 2);
  const index = parameters
    ? `Largest S4 above ${parameters.sporadicEBottomKm} km: ${s4}; threshold ${parameters.s4Threshold}`
    : `Largest S4: ${s4}`;
  if (sporadicE.eligible) return { label, value: sporadicE.detected ? "Detected" : "Not detected", note: index };
  const heights = parameters ? `${parameters.sporadicEBottomKm}–${parameters.sporadicECoverTopKm} km` : "the E region";
  const note = sporadicE.fRegion
    ? "F-region turbulence covers the E-region heights, so a layer could not have shown"
    : `Only a record with a usable signal throughout ${heights} counts toward occurrence rates`;
  return { label, value: "Not eligible", note: sporadicE.s4Max === null ? note : `${note}. ${index}` };
}

function layersTile({ layers }: Summary, parameters: Parameters): Tile {
  const located = layers.filter((layer) => layer.located).length;
  const sheets = new Set(layers.flatMap(({ sheet }) => sheet ?? [])).size;
  const notes = [
    located > 1 && sheets > 0 && `On ${counted(sheets, "sheet")}`,
    parameters && `Sought from ${parameters.layerBottomKm} km up, from an S4 of ${parameters.layerS4Threshold}`,
  ];
  const value = layers.length === 0 ? "None found" : `${located} of ${layers.length} located`;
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
  return <Tiles tiles={[sporadicETile, layersTile, absorptionTile].map((tile) => tile(summary, parameters))} />;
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
        {fixed(layer.heightKm, 1)} ± {fixed(layer.heightSigmaKm, 1)}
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
