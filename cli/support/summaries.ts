import { matchedLayer, type SearchRow } from "../../lib/delivery/tables/summaries.ts";
import { flagCode } from "../../lib/model/flags.ts";
import type { Summary } from "../../lib/model/summary.ts";
import { storedMatch } from "../../lib/queries/judgement.ts";
import { type Cell, fixed, renderTable } from "./table.ts";

const INDEX_HEADINGS = { s4: "S4 max", "snr-std": "SNR std", "sigma-phi": "σφ rad", tec: "TECU" };

/** A table of summaries, with the detection and main layer that each one stores. */
export function summaryTable(summaries: readonly Summary[]): string {
  return searchTable(summaries.map((summary) => [summary, storedMatch(summary), {}]));
}

export function searchTable(rows: readonly SearchRow[]): string {
  const { criterion = "s4" } = rows[0]?.[2] ?? {};
  const ofRecord = ["Occultation", "Start (UTC)", "Lat", "Lon", "Mean Y", INDEX_HEADINGS[criterion], "Es"];
  return renderTable([...ofRecord, "Layer S4", "Layer km", "Tilt °", "Notes"], rows.map(cellsOf));
}

function cellsOf([summary, match]: SearchRow): Cell[] {
  const { layers } = summary;
  const layer = matchedLayer(summary, match);
  const notes = [
    ...(summary.simulated ? ["simulated"] : []),
    ...(layers.length > 1 ? [`${layers.length} layers`] : []),
    ...(match.reason && match.reason !== "unknown" ? [match.reason] : []),
    ...summary.flags.map(flagCode),
  ];
  // An ineligible record is never shown as "no", because it could not have shown a layer.
  const ineligible = match.detected ? "yes, not eligible" : "not eligible";
  return [
    summary.id,
    summary.startTime.slice(0, 19).replace("T", " "),
    match.latitudeDeg.toFixed(2),
    match.longitudeDeg.toFixed(2),
    summary.absorption?.meanY?.toFixed(3),
    match.index?.toFixed(2),
    match.eligible ? match.detected : ineligible,
    layer?.s4.toFixed(2),
    layer?.located ? `${layer.heightKm?.toFixed(1)} ± ${layer.heightSigmaKm?.toFixed(1)}` : layer && "not located",
    fixed(layer?.inclinationDeg, 1),
    [...new Set(notes)].join(", "),
  ];
}
