import { fixed, latitude, longitude, sentence, signed, tiltWithSigma } from "../../lib/delivery/plots/words.ts";
import { flagCode, flagExplanation } from "../../lib/model/flags.ts";
import type { ProfileJson } from "../../lib/model/profile.ts";
import type { Layer } from "../../lib/model/summary.ts";
import { Table } from "../shared/states.tsx";
import { type Tile, Tiles } from "../shared/tiles.tsx";

function sporadicETile({ summary: { sporadicE }, provenance: { parameters } }: ProfileJson): Tile {
  const { s4Threshold, sporadicEBottomKm, sporadicECoverTopKm } = parameters;
  const index = `Largest S4 above ${sporadicEBottomKm} km: ${fixed(sporadicE.s4Max, 2)}; threshold ${s4Threshold}`;
  if (sporadicE.eligible)
    return { label: "Sporadic E", value: sporadicE.detected ? "Detected" : "Not detected", note: index };
  const note = `Only a record with a usable signal throughout ${sporadicEBottomKm}–${sporadicECoverTopKm} km counts toward occurrence rates`;
  return { label: "Sporadic E", value: "Not eligible", note: sporadicE.s4Max === null ? note : `${note}. ${index}` };
}

function layersTile({ summary: { layers }, provenance: { parameters } }: ProfileJson): Tile {
  const located = layers.filter((layer) => layer.located).length;
  const value = layers.length === 0 ? "None found" : `${located} of ${layers.length} located`;
  return {
    label: "Layers",
    value,
    note: `Sought from ${parameters.layerBottomKm} km up, from an S4 of ${parameters.layerS4Threshold}`,
  };
}

function absorptionTile({ summary: { absorption }, provenance: { parameters } }: ProfileJson): Tile {
  const label = `Mean loss at ${parameters.meanBottomKm}–${parameters.meanTopKm} km`;
  if (!absorption || absorption.meanY === null)
    return { label, value: "Not measured", note: "The record has too little valid signal there" };
  return {
    label,
    value: `${fixed(absorption.meanLossDb, 2)} dB`,
    note: `Mean Y of the valid bands: ${fixed(absorption.meanY, 3)}`,
  };
}

export function Findings({ profile }: { profile: ProfileJson }) {
  return <Tiles tiles={[sporadicETile(profile), layersTile(profile), absorptionTile(profile)]} />;
}

const LAYER_COLUMNS = [
  "Layer",
  "Perigee (km)",
  "S4",
  "True height (km)",
  "Displacement (km)",
  "Inclination (°)",
  "Thickness (km)",
  "Plasma frequency (MHz)",
  "Place",
];

export function LayerTable({ profile: { summary, curvatureRadiusKm } }: { profile: ProfileJson }) {
  return (
    <Table label="Layers" head={LAYER_COLUMNS}>
      {summary.layers.map((layer, index) => (
        <tr key={index}>
          <th scope="row">{index + 1}</th>
          <td>{fixed(layer.perigeeHeightKm, 1)}</td>
          <td>{fixed(layer.s4, 2)}</td>
          {layer.located ? (
            <Location layer={layer} radiusKm={curvatureRadiusKm} />
          ) : (
            <td colSpan={6} class="muted">
              Not located; the reason is given with its curves below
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
      <td>
        {fixed(layer.heightKm, 1)} ± {fixed(layer.heightSigmaKm, 1)}
      </td>
      <td>
        {signed(layer.displacementKm, 0)} ± {fixed(layer.displacementSigmaKm, 0)}
      </td>
      <td>{tiltWithSigma(layer, radiusKm)}</td>
      <td>{fixed(layer.thicknessKm, 1)}</td>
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
