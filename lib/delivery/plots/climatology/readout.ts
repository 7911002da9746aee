import type { AbsorptionCell, SporadicECell } from "../../../queries/answers.ts";
import { counted, fixed, percent, signed } from "../words.ts";
import type { Measured, QuantityDefinition } from "./quantities.ts";

export function rateWords(cell: SporadicECell | undefined): string {
  if (!cell?.eligible) return "No eligible profile, so no rate.";
  const interval = `95% interval ${percent(cell.rateLow)} to ${percent(cell.rateHigh)}`;
  return `${percent(cell.rate)}, or ${counted(cell.detected)} of ${counted(cell.eligible, "profile")} (${interval}).`;
}

/** For any quantity but the rate. */
export function valueWords({ label, unit, decimals, counts }: QuantityDefinition, measured: Measured | null): string {
  if (!measured) return `${label}: no value.`;
  const { value, low, high, count } = measured;
  const error = low === null || high === null ? "" : ` ± ${fixed((high - low) / 2, decimals)}`;
  const units = unit.startsWith("10") ? ` × ${unit}` : unit && ` ${unit}`;
  return `${label} ${fixed(value, decimals)}${error}${units}, from ${counted(count, counts)}.`;
}

/** The mean slope with its standard errors. Empty if the cell's rays do not determine one. */
export function tiltWords(cell: SporadicECell | undefined): string {
  if (typeof cell?.tiltEastDeg !== "number" || typeof cell.tiltNorthDeg !== "number") return "";
  const east = `${signed(cell.tiltEastDeg, 1)} ± ${fixed(cell.tiltEastStandardErrorDeg, 1)}° toward east`;
  const north = `${signed(cell.tiltNorthDeg, 1)} ± ${fixed(cell.tiltNorthStandardErrorDeg, 1)}° toward north`;
  return `Mean slope ${east} and ${north}, from ${counted(cell.tiltCount, "layer")}.`;
}

export function lossWords(cell: AbsorptionCell | undefined): string {
  if (!cell) return "No valid band.";
  const error = cell.lossStandardErrorDb === null ? "" : ` ± ${fixed(cell.lossStandardErrorDb, 3)}`;
  const model = cell.oxygenLossDb === null ? "" : ` The oxygen model gives ${fixed(cell.oxygenLossDb, 3)} dB.`;
  return `Mean loss ${fixed(cell.lossMeanDb, 3)}${error} dB, from ${counted(cell.count, "profile")}.${model}`;
}
