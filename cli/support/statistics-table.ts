import { counted } from "../../lib/delivery/plots/words.ts";
import type { Answer } from "../../lib/delivery/tables/statistics.ts";
import type { AbsorptionAnswer, SporadicEAnswer } from "../../lib/queries/answers.ts";
import { DIMENSIONS } from "../../lib/queries/dimensions.ts";
import { type Cell, renderTable } from "./table.ts";

const percent = (share: number | null) => (share === null ? null : `${(100 * share).toFixed(1)}%`);

/** A bin shows as its two edges. */
function keyCells({ groupBy, bins }: Answer, cell: Record<string, Cell>): Cell[] {
  return groupBy.map((name) => {
    const [key, size] = [cell[name], bins[name]];
    if (key === null) return "unknown";
    if (size === undefined) return key;
    const limit = DIMENSIONS[name].extent?.[1] ?? Infinity;
    return `${key} to ${Math.min(Number((Number(key) + size).toFixed(6)), limit)}`;
  });
}

function footer({ run, asOf, totals }: Answer, total: string): string {
  const simulated = totals.simulated > 0 ? `, ${counted(totals.simulated)} of them simulated` : "";
  return `${total}${simulated}. Run ${run}, as of ${asOf.slice(0, 19).replace("T", " ")} UTC.`;
}

const SLOPES = ["tiltEastDeg", "tiltEastStandardErrorDeg", "tiltNorthDeg", "tiltNorthStandardErrorDeg"] as const;

export function sporadicETable(answer: SporadicEAnswer): string {
  const { groupBy, cells, totals, criterion, threshold, position } = answer;
  const header = ["Eligible", "Detected", "Rate", "Low", "High", "Located", "Height km", "Spread", "|Tilt| °", "S4"];
  const sloped = cells.some((cell) => typeof cell.tiltEastDeg === "number");
  if (sloped) header.push("East °", "±", "North °", "±");
  const rows = cells.map((cell) => [
    ...keyCells(answer, cell),
    cell.eligible,
    cell.detected,
    ...[cell.rate, cell.rateLow, cell.rateHigh].map(percent),
    cell.located,
    ...[cell.heightMeanKm, cell.heightStdKm, cell.absInclinationMeanDeg].map((value) => value?.toFixed(1)),
    cell.s4Mean?.toFixed(2),
    ...(sloped ? SLOPES.map((name) => cell[name]?.toFixed(2).replace(/^-(?=0.00)/, "")) : []),
  ]);
  return [
    cells.length > 0 ? renderTable([...groupBy, ...header], rows) : "No occultation matches.",
    "",
    `Detected: ${criterion} of ${threshold} or more. Low to high: 95% Wilson interval. Height and place: ${position}.`,
    ...(sloped
      ? ["East, North: the layers' mean slope, positive where it rises that way, with its standard error."]
      : []),
    ...(answer.fRegion === "include" ? ["Records under F-region turbulence are included."] : []),
    footer(answer, `${counted(totals.detected, "detection")} in ${counted(totals.eligible, "eligible profile")}`),
  ].join("\n");
}

export function absorptionTable(answer: AbsorptionAnswer): string {
  const { groupBy, cells, totals } = answer;
  const rows = cells.map((cell) => [
    ...keyCells(answer, cell),
    cell.count,
    ...[cell.lossMeanDb, cell.lossStdDb, cell.lossStandardErrorDb, cell.oxygenLossDb].map((db) => db?.toFixed(3)),
  ]);
  const header = [...groupBy, "Profiles", "Loss dB", "Spread", "Error of mean", "Oxygen dB"];
  return [
    cells.length > 0 ? renderTable(header, rows) : "No occultation with a valid band matches.",
    "",
    footer(answer, counted(totals.profiles, "profile")),
  ].join("\n");
}
