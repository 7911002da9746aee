import { counted } from "../../lib/delivery/plots/words.ts";
import type { SporadicECell } from "../../lib/statistics/answers.ts";

/** Two digits, so that a small rate does not read as zero. */
export function percent(share: number | null): string {
  if (share === null) return "–";
  const value = 100 * share;
  return `${value >= 10 ? value.toFixed(1) : Number(value.toPrecision(2))}%`;
}

export const interval = ({ rateLow, rateHigh }: SporadicECell) =>
  `95% interval ${percent(rateLow)} to ${percent(rateHigh)}`;

export function describeRate(cell: SporadicECell | undefined): string {
  if (!cell?.eligible) return "no eligible profile, so no rate.";
  return `${percent(cell.rate)}, or ${counted(cell.detected)} of ${counted(cell.eligible, "profile")} (${interval(cell)}).`;
}
