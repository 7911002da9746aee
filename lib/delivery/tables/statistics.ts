import { type CsvCell, csvLine, csvTime } from "../../formats/write/csv.ts";
import type { AbsorptionAnswer, SporadicEAnswer } from "../../queries/answers.ts";
import { ABSORPTION_VALUES, type CellValue, SPORADIC_E_VALUES } from "../../queries/cell-values.ts";
import { upperEdge } from "../../queries/dimensions.ts";
import { parameterError } from "../../queries/faults.ts";

export type Answer = SporadicEAnswer | AbsorptionAnswer;

export const valuesOf = (answer: Answer): Record<string, CellValue> =>
  "criterion" in answer ? SPORADIC_E_VALUES : ABSORPTION_VALUES;

/** The filters of an answer as `name=value`, with semicolons between them. */
export function filtersText(filters: Record<string, string> = {}): string {
  return Object.entries(filters)
    .map(([name, value]) => `${name}=${value}`)
    .join("; ");
}

/** The last value that precedes the query's settings. Programs may read the columns up to `asOf` by position. */
const LAST_LEADING_VALUE = { sporadicE: "tiltCorrelation", absorption: "oxygenLossDb" };

/**
 * The columns of a table of cells: the grouping keys, the leading values, the query's settings (which every row
 * repeats), and then the other values.
 */
function columnsOf(answer: Answer): { names: string[]; question: Record<string, CsvCell> } {
  const question = {
    ...("criterion" in answer && {
      criterion: answer.criterion,
      threshold: answer.threshold,
      position: answer.position,
      fRegion: answer.fRegion,
    }),
    // A deployment of an earlier release does not return `algorithmVersions`.
    algorithmVersions: Object.keys(answer.algorithmVersions ?? {}).join(" "),
    run: answer.run,
    asOf: csvTime(answer.asOf),
    ...("criterion" in answer && { heightKind: answer.heightKind, coverage: answer.coverage }),
    ...Object.fromEntries(Object.entries(answer.bins).map(([name, size]) => [`${name}Bin`, size])),
    filters: filtersText(answer.filters),
  };
  const values = Object.keys(valuesOf(answer));
  const split = values.indexOf(LAST_LEADING_VALUE["criterion" in answer ? "sporadicE" : "absorption"]) + 1;
  const names = [...answer.groupBy, ...values.slice(0, split), ...Object.keys(question), ...values.slice(split)];
  return { names, question };
}

/** A flat row for each cell. */
export function cellRows(answer: Answer): Record<string, CsvCell>[] {
  const { names, question } = columnsOf(answer);
  return answer.cells.map((cell: Record<string, unknown>) =>
    Object.fromEntries(names.map((name) => [name, name in question ? question[name] : (cell[name] as CsvCell)])),
  );
}

export function answerCsv(answer: Answer): string {
  const rows = cellRows(answer).map((row) => csvLine(Object.values(row)));
  return csvLine(columnsOf(answer).names) + rows.join("");
}

export function checkMappable(groupBy: readonly string[]): void {
  if (groupBy.includes("latitude") || groupBy.includes("longitude")) return;
  throw parameterError(
    "groupBy",
    "For GeoJSON it must name latitude or longitude.",
    'For GeoJSON, parameter "groupBy" must name latitude or longitude.',
  );
}

/** RFC 7946: a rectangle for each cell, which spans the globe in a direction that is not grouped by. */
export function answerGeoJson({ cells, ...about }: Answer) {
  const { latitude: heightDeg = 180, longitude: widthDeg = 360 } = about.bins;
  const features = cells.map((cell) => {
    const { latitude: south = -90, longitude: west = -180 } = cell;
    const [north, east] = [upperEdge("latitude", south, heightDeg), upperEdge("longitude", west, widthDeg)];
    const ring = [
      [west, south],
      [east, south],
      [east, north],
      [west, north],
      [west, south],
    ];
    // geopandas overwrites a property called geometry with the polygon.
    const properties = { ...cell, ...(cell.geometry && { direction: cell.geometry }) };
    return { type: "Feature", geometry: { type: "Polygon", coordinates: [ring] }, properties };
  });
  return { type: "FeatureCollection", ...about, features };
}
