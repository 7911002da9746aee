import { tiltOf } from "../../lib/delivery/plots/climatology/tilt-arrows.ts";
import { counted, fixed, percent, signed } from "../../lib/delivery/plots/words.ts";
import type { SporadicECell } from "../../lib/queries/answers.ts";

export const interval = ({ rateLow, rateHigh }: SporadicECell) =>
  `95% interval ${percent(rateLow)} to ${percent(rateHigh)}`;

export function describeRate(cell: SporadicECell | undefined): string {
  if (!cell?.eligible) return "no eligible profile, so no rate.";
  return `${percent(cell.rate)}, or ${counted(cell.detected)} of ${counted(cell.eligible, "profile")} (${interval(cell)}).`;
}

export function describeTilt(cell: SporadicECell | undefined): string {
  const tilt = cell && tiltOf(cell);
  if (!tilt) return "";
  const east = `${signed(tilt.eastDeg, 1)} ± ${fixed(cell.tiltEastStandardErrorDeg, 1)}° toward east`;
  const north = `${signed(tilt.northDeg, 1)} ± ${fixed(cell.tiltNorthStandardErrorDeg, 1)}° toward north`;
  return `Mean slope ${east} and ${north}, from ${counted(cell.tiltCount, "layer")}.`;
}
