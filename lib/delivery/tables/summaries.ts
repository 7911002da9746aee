import { type CsvCell, csvLine, csvTime } from "../../formats/write/csv.ts";
import { flagCode } from "../../model/flags.ts";
import type { Layer, Summary } from "../../model/summary.ts";
import type { Judgement, Match, SearchAnswer } from "../../queries/answers.ts";
import { storedMatch } from "../../queries/judgement.ts";
import { filtersText } from "./statistics.ts";

type Asked = Partial<Judgement & Pick<SearchAnswer, "run" | "filters">>;

/** A summary, the search's verdict on it, and the search's settings. */
export type SearchRow = [summary: Summary, match: Match, question: Asked];

export function rowsOf({ items, matches, ...question }: SearchAnswer): SearchRow[] {
  // A deployment of an earlier release gives only the items.
  return items.map((summary, i) => [summary, matches?.[i] ?? storedMatch(summary), question]);
}

export const matchedLayer = ({ layers }: Summary, { layer }: Match): Layer | undefined =>
  layer === null ? undefined : layers[layer];

/** A flat row. Every `layer…` column is of the one layer that the search matched. Add new columns at the end. */
const COLUMNS: Record<string, (...row: SearchRow) => CsvCell> = {
  id: (s) => s.id,
  source: (s) => s.source,
  mission: (s) => s.mission,
  receiver: (s) => s.receiver,
  transmitter: (s) => s.transmitter,
  startTime: (s) => s.startTime,
  geometry: (s) => s.geometry,
  latitudeDeg: (_, match) => match.latitudeDeg,
  longitudeDeg: (_, match) => match.longitudeDeg,
  localTimeH: (_, match) => match.localTimeH,
  simulated: (s) => s.simulated,
  markedBad: (s) => s.markedBad,
  meanY: (s) => s.absorption?.meanY,
  meanLossDb: (s) => s.absorption?.meanLossDb,
  eligible: (_, match) => match.eligible,
  detected: (_, match) => match.detected,
  s4Max: (s) => s.sporadicE.s4Max,
  snrStdMax: (s) => s.sporadicE.snrStdMax,
  layerCount: (s) => s.layers.length,
  layerPerigeeHeightKm: (s, match) => matchedLayer(s, match)?.perigeeHeightKm,
  layerHeightKm: (s, match) => matchedLayer(s, match)?.heightKm,
  layerHeightSigmaKm: (s, match) => matchedLayer(s, match)?.heightSigmaKm,
  layerInclinationDeg: (s, match) => matchedLayer(s, match)?.inclinationDeg,
  layerLatitudeDeg: (s, match) => matchedLayer(s, match)?.latitudeDeg,
  layerLongitudeDeg: (s, match) => matchedLayer(s, match)?.longitudeDeg,
  layerPeakDensityPerM3: (s, match) => matchedLayer(s, match)?.peakDensityPerM3,
  flags: (s) => s.flags.map(flagCode).join(" "),
  azimuthDeg: (s) => s.azimuthDeg,
  fRegion: (s) => s.sporadicE.fRegion,
  algorithmVersion: (s) => s.algorithmVersion,
  reason: (_, match) => match.reason,
  topKm: (s) => s.sporadicE.topKm,
  sigmaPhiMaxRad: (s) => s.sporadicE.sigmaPhiMaxRad,
  tecPerturbationMaxTecu: (s) => s.sporadicE.tecPerturbationMaxTecu,
  driftRatio: (s) => s.sporadicE.driftRatio,
  eRegionLatitudeDeg: (s) => s.sporadicE.latitudeDeg,
  eRegionLongitudeDeg: (s) => s.sporadicE.longitudeDeg,
  eRegionLocalTimeH: (s) => s.sporadicE.localTimeH,
  layerS4: (s, match) => matchedLayer(s, match)?.s4,
  layerFocusKm: (s, match) => matchedLayer(s, match)?.focusKm,
  layerPriorDominated: (s, match) => matchedLayer(s, match)?.priorDominated,
  run: (_s, _match, question) => question.run,
  criterion: (_s, _match, question) => question.criterion,
  threshold: (_s, _match, question) => question.threshold,
  position: (_s, _match, question) => question.position,
  // The column `fRegion` holds the record's flag, so the search's `fRegion` setting is listed among the filters.
  filters: (_s, _match, { filters, fRegion }) => filtersText({ ...filters, ...(fRegion === "include" && { fRegion }) }),
};

export const SUMMARY_CSV_HEADER = csvLine(Object.keys(COLUMNS));

export function summaryCsvLine(summary: Summary, match = storedMatch(summary), question: Asked = {}): string {
  const withFullTime = { ...summary, startTime: csvTime(summary.startTime) ?? "" };
  return csvLine(Object.values(COLUMNS).map((read) => read(withFullTime, match, question)));
}

/** RFC 7946: a point for each row, at the position that was asked for. */
export function summariesGeoJson(rows: readonly SearchRow[]) {
  const features = rows.map(([summary, match, question]) => ({
    type: "Feature",
    id: summary.id,
    geometry: { type: "Point", coordinates: [match.longitudeDeg, match.latitudeDeg] },
    properties: {
      ...Object.fromEntries(
        Object.entries(COLUMNS).map(([name, read]) => [name, read(summary, match, question) ?? null]),
      ),
      // geopandas overwrites a property called geometry with the point.
      direction: summary.geometry,
    },
  }));
  return { type: "FeatureCollection", features };
}
