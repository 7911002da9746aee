import type { Summary } from "../../lib/model/summary.ts";
import type { SporadicEAnswer } from "../../lib/queries/answers.ts";
import { mainLayer } from "../../lib/queries/sounding.ts";
import { slopesFromFocus } from "../../lib/queries/statistics/slopes.ts";
import type { Tilt } from "../../lib/science/simulation/scenario.ts";
import { fixed, mean } from "./figures.ts";
import { nearestFade, type SheetCase } from "./sheet-cases.ts";
import { type Row, row } from "./table.ts";

/** The product's routes and statistics engine over summaries in memory. The helper is untyped, so it is loaded by URL. */
const { memoryStore }: { memoryStore(summaries: Summary[]): { sporadicE(query?: string): Promise<SporadicEAnswer> } } =
  await import(new URL("../../test/statistics/memory-store.ts", import.meta.url).href);

const SIGMAS_OF_95_PERCENT = 1.96;
const KM_PER_DEG = (6477 * Math.PI) / 180;
/** Some two standard errors of the fit to 300 main layers. */
const SLOPE_TOLERANCE = 0.25;
/** The fitted slope over the sheets' own, as docs/queries.md gives it under "Measuring the slopes of sheets". */
const FITTED_SHARE = 0.85;

/** The mean tilt that the statistics give for these records, against the planted one. */
export async function tiltRows(summaries: Summary[], planted: Tilt): Promise<Row[]> {
  const { tilt } = await memoryStore(summaries).sporadicE();
  const components = [
    ["east", tilt.tiltEastDeg, tilt.tiltEastStandardErrorDeg],
    ["north", tilt.tiltNorthDeg, tilt.tiltNorthStandardErrorDeg],
  ] as const;
  return components.map(([name, found, standardError]) => {
    const [foundDeg, marginDeg] = [found ?? Number.NaN, SIGMAS_OF_95_PERCENT * (standardError ?? Number.NaN)];
    const result = `${fixed(foundDeg, 2)} ± ${fixed(marginDeg, 2)}°`;
    const met = Math.abs(foundDeg - planted[name]) <= marginDeg;
    return row(`Rise toward the ${name}, with its 95% interval`, result, `holds ${planted[name]}°`, met);
  });
}

/**
 * The RMS slopes that the spread of the raw focus gives, against the true slopes at the same main layers. Those are
 * less than the slope of the whole sheet, because the strongest fade lies on a calm stretch. The last rows
 * therefore apply the documented correction, and compare with the slope of the sheets.
 */
export async function slopeRows(cases: SheetCase[], sheetSlopesDeg: number[]): Promise<Row[]> {
  const answer = await memoryStore(cases.map(({ summary }) => summary)).sporadicE("groupBy=absDriftRatio");
  const slopes = slopesFromFocus(answer.cells);
  const trueFades = cases.flatMap(({ summary, fades }) => {
    const main = summary.sporadicE.eligible && summary.sporadicE.detected ? mainLayer(summary) : null;
    return main?.located ? [nearestFade(fades, main)] : [];
  });
  const [alongDeg, acrossDeg] = [slopes?.alongDeg ?? Number.NaN, slopes?.acrossDeg ?? Number.NaN];
  return [
    slopeRow(
      "Main layers, along the ray",
      alongDeg,
      trueFades.map(([, displacementKm]) => displacementKm / KM_PER_DEG),
    ),
    slopeRow(
      "Main layers, across the ray",
      acrossDeg,
      trueFades.map(([, , , crossSlopeDeg]) => crossSlopeDeg),
    ),
    slopeRow("Sheets, as `layerTiltDeg`", alongDeg / FITTED_SHARE, sheetSlopesDeg),
    slopeRow("Sheets, as `layerCrossSlopeDeg`", acrossDeg / FITTED_SHARE, sheetSlopesDeg),
  ];
}

function slopeRow(quantity: string, foundDeg: number, trueSlopesDeg: number[]): Row {
  const trueDeg = Math.sqrt(mean(trueSlopesDeg.map((deg) => deg ** 2)));
  const result = `${fixed(foundDeg, 2, "°")} (${fixed(trueDeg, 2, "°")})`;
  return row(quantity, result, `within ${100 * SLOPE_TOLERANCE}%`, Math.abs(foundDeg / trueDeg - 1) <= SLOPE_TOLERANCE);
}
