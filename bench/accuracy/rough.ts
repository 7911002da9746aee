import type { Layer } from "../../lib/model/summary.ts";
import { fixed, largest } from "./figures.ts";
import { type SheetCase, scoreFades } from "./sheet-cases.ts";
import { eligibleRow, locatedRow, sigmaRows, typicalError } from "./sheet-rows.ts";
import { type Row, row } from "./table.ts";

const HEIGHT_LIMIT_KM = 0.8;

/**
 * The targets for sheets that are level across the ray. The height has none on a measured background, because that
 * record's own plasma then acts as if it lay at the receiver.
 */
export function roughRows(cases: SheetCase[], background: "simulated" | "measured"): Row[] {
  const { listed, located } = scoreFades(cases);
  const [displacements, heights] = [located.map((one) => one.displacement), located.map((one) => one.height)];
  const heightKm = typicalError(heights);
  const met = background === "simulated" ? heightKm <= HEIGHT_LIMIT_KM : undefined;
  return [
    locatedRow(located.length, listed),
    row("Height, 68th percentile of the error", fixed(heightKm, 2, " km"), `≤ ${HEIGHT_LIMIT_KM} km on simulated`, met),
    row("Displacement, 68th percentile of the error", fixed(typicalError(displacements), 0, " km")),
    ...sigmaRows("Displacement", displacements, 0.55),
    ...sigmaRows("Height", heights, 0.55),
    eligibleRow(cases),
  ];
}

/** As those of a measured layer did, at -716, -623 and -610 km. */
function estimatesAgree({ estimatesKm }: Layer): boolean {
  const all = Object.values(estimatesKm).map((km) => km ?? Number.NaN);
  return Math.max(...all) - Math.min(...all) <= 110;
}

export function strongRows(cases: SheetCase[]): Row[] {
  const layers = cases.flatMap(({ summary }) => summary.layers).filter((one) => one.s4 >= 1 && estimatesAgree(one));
  const sigmasKm = layers.flatMap((layer) => layer.displacementSigmaKm ?? []);
  const allLocated = layers.length > 0 && layers.every(({ located }) => located);
  return [
    row(
      "S4 of 1 or more, estimates within 110 km: located",
      `${sigmasKm.length} of ${layers.length}`,
      "all",
      allLocated,
    ),
    row("Their largest sigma of the displacement", fixed(largest(sigmasKm), 0, " km")),
  ];
}
