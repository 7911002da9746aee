import { CRITERION_NAMES, clock, fixed, latitude, longitude, signed, utc } from "../../lib/delivery/plots/words.ts";
import { flagCode } from "../../lib/model/flags.ts";
import type { Summary } from "../../lib/model/summary.ts";
import { type Criterion, mainLayer } from "../../lib/queries/sounding.ts";
import { occultationHref } from "../shared/location.ts";
import { Simulated, Table } from "../shared/states.tsx";

export interface Detection {
  criterion: Criterion;
  threshold: number;
  /** Records under F-region turbulence count as eligible. */
  withFRegion: boolean;
}

/** A summary as one row, judged by the page's criterion and threshold, with the layer that the statistics count. */
export function summaryRow(summary: Summary, { criterion, threshold, withFRegion }: Detection) {
  const { id, simulated, startTime, latitudeDeg, longitudeDeg, localTimeH, sporadicE, layers } = summary;
  const index = criterion === "s4" ? sporadicE.s4Max : sporadicE.snrStdMax;
  const layer = mainLayer(summary);
  return {
    ...{ id, simulated, startTime, latitudeDeg, longitudeDeg, localTimeH, criterion, threshold, index },
    detected: sporadicE.eligible || (withFRegion && sporadicE.fRegion) ? index !== null && index >= threshold : null,
    fRegion: sporadicE.fRegion,
    layers: layers.length,
    heightKm: layer?.heightKm ?? null,
    heightSigmaKm: layer?.heightSigmaKm ?? null,
    inclinationDeg: layer?.inclinationDeg ?? null,
    azimuthDeg: summary.azimuthDeg,
    meanLossDb: summary.absorption?.meanLossDb ?? null,
    algorithmVersion: summary.algorithmVersion,
    flags: summary.flags
      .map(flagCode)
      .filter((code) => code !== "simulated")
      .join(" "),
  };
}

export function ResultTable({
  summaries,
  detection,
  run,
}: {
  summaries: Summary[];
  detection: Detection;
  run?: string;
}) {
  const index = CRITERION_NAMES[detection.criterion];
  const head = [
    "Occultation",
    "Start (UTC)",
    "Place",
    "Local time",
    index,
    `Detected (≥\u00a0${detection.threshold})`,
    "True height (km)",
    "Inclination (°)",
    "Azimuth (°)",
    "Mean loss (dB)",
    "Flags",
  ];
  return (
    <Table label="Occultations" head={head}>
      {summaries
        .map((summary) => summaryRow(summary, detection))
        .map((row) => (
          <tr key={row.id}>
            <th scope="row">
              <a href={occultationHref(row.id, run)}>{row.id}</a>
            </th>
            <td>{utc(row.startTime).slice(0, 16)}</td>
            <td>
              {latitude(row.latitudeDeg, 1)} {longitude(row.longitudeDeg, 1)}
            </td>
            <td>{clock(row.localTimeH)}</td>
            <td>{fixed(row.index, 3)}</td>
            <td>{row.detected ? <strong>Yes</strong> : row.detected === null ? "Not eligible" : "No"}</td>
            <td>
              {row.heightKm !== null
                ? `${fixed(row.heightKm, 1)} ± ${fixed(row.heightSigmaKm, 1)}`
                : row.layers > 0
                  ? "Not located"
                  : "–"}
            </td>
            <td>{signed(row.inclinationDeg, 1)}</td>
            <td>{fixed(row.azimuthDeg, 0)}</td>
            <td>{fixed(row.meanLossDb, 2)}</td>
            <td>
              {row.simulated && <Simulated />} {row.flags}
            </td>
          </tr>
        ))}
    </Table>
  );
}
