import { type CsvCell, csvLine, csvTime } from "../../formats/write/csv.ts";
import { UsageError } from "../../model/errors.ts";
import {
  type AbsorptionAnswer,
  absorptionValuesSchema,
  type SporadicEAnswer,
  sporadicEValuesSchema,
} from "../../queries/answers.ts";

export type Answer = SporadicEAnswer | AbsorptionAnswer;

/** A row for each cell. Each repeats the criterion, run and time, so that they stay with the numbers. */
export function answerCsv(answer: Answer): string {
  const values = "criterion" in answer ? sporadicEValuesSchema : absorptionValuesSchema;
  const names = [...answer.groupBy, ...Object.keys(values.shape)];
  const context: Record<string, CsvCell> = {
    ...("criterion" in answer && {
      criterion: answer.criterion,
      threshold: answer.threshold,
      position: answer.position,
      fRegion: answer.fRegion,
    }),
    // A deployment of an earlier release does not give them.
    algorithmVersions: Object.keys(answer.algorithmVersions ?? {}).join(" "),
    run: answer.run,
    asOf: csvTime(answer.asOf),
  };
  const row = (cell: Record<string, CsvCell>) =>
    csvLine([...names.map((name) => cell[name]), ...Object.values(context)]);
  return csvLine([...names, ...Object.keys(context)]) + answer.cells.map(row).join("");
}

export function checkMappable(groupBy: readonly string[]): void {
  if (groupBy.includes("latitude") || groupBy.includes("longitude")) return;
  throw new UsageError('For GeoJSON, parameter "groupBy" must name latitude or longitude.');
}

/** RFC 7946: a rectangle for each cell, which spans the globe in a direction that is not grouped by. */
export function answerGeoJson({ cells, ...about }: Answer) {
  const { latitude: heightDeg = 180, longitude: widthDeg = 360 } = about.bins;
  const end = (start: number, size: number, limit: number) => Math.min(Number((start + size).toFixed(6)), limit);
  const features = cells.map((cell) => {
    const { latitude: south = -90, longitude: west = -180 } = cell;
    const [north, east] = [end(south, heightDeg, 90), end(west, widthDeg, 180)];
    const ring = [
      [west, south],
      [east, south],
      [east, north],
      [west, north],
      [west, south],
    ];
    return { type: "Feature", geometry: { type: "Polygon", coordinates: [ring] }, properties: cell };
  });
  return { type: "FeatureCollection", ...about, features };
}
