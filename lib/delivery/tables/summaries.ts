import { type CsvCell, csvLine, csvTime } from "../../formats/write/csv.ts";
import { flagCode } from "../../model/flags.ts";
import type { Summary } from "../../model/summary.ts";
import { mainLayer } from "../../queries/sounding.ts";

/** A summary as one flat row, with its main layer. */
const COLUMNS: Record<string, (summary: Summary) => CsvCell> = {
  id: (s) => s.id,
  source: (s) => s.source,
  mission: (s) => s.mission,
  receiver: (s) => s.receiver,
  transmitter: (s) => s.transmitter,
  startTime: (s) => s.startTime,
  geometry: (s) => s.geometry,
  latitudeDeg: (s) => s.latitudeDeg,
  longitudeDeg: (s) => s.longitudeDeg,
  localTimeH: (s) => s.localTimeH,
  simulated: (s) => s.simulated,
  markedBad: (s) => s.markedBad,
  meanY: (s) => s.absorption?.meanY,
  meanLossDb: (s) => s.absorption?.meanLossDb,
  eligible: (s) => s.sporadicE.eligible,
  detected: (s) => s.sporadicE.detected,
  s4Max: (s) => s.sporadicE.s4Max,
  snrStdMax: (s) => s.sporadicE.snrStdMax,
  layerCount: (s) => s.layers.length,
  layerPerigeeHeightKm: (s) => mainLayer(s)?.perigeeHeightKm,
  layerHeightKm: (s) => mainLayer(s)?.heightKm,
  layerHeightSigmaKm: (s) => mainLayer(s)?.heightSigmaKm,
  layerInclinationDeg: (s) => mainLayer(s)?.inclinationDeg,
  layerLatitudeDeg: (s) => mainLayer(s)?.latitudeDeg,
  layerLongitudeDeg: (s) => mainLayer(s)?.longitudeDeg,
  layerPeakDensityPerM3: (s) => mainLayer(s)?.peakDensityPerM3,
  flags: (s) => s.flags.map(flagCode).join(" "),
  azimuthDeg: (s) => s.azimuthDeg,
  fRegion: (s) => s.sporadicE.fRegion,
  algorithmVersion: (s) => s.algorithmVersion,
};

export const SUMMARY_CSV_HEADER = csvLine(Object.keys(COLUMNS));

export function summaryCsvLine(summary: Summary): string {
  const row = { ...summary, startTime: csvTime(summary.startTime) ?? "" };
  return csvLine(Object.values(COLUMNS).map((read) => read(row)));
}

/** RFC 7946: a point at each summary's own place. */
export function summariesGeoJson(summaries: readonly Summary[]) {
  const features = summaries.map((summary) => ({
    type: "Feature",
    id: summary.id,
    geometry: { type: "Point", coordinates: [summary.longitudeDeg, summary.latitudeDeg] },
    properties: {
      ...Object.fromEntries(Object.entries(COLUMNS).map(([name, read]) => [name, read(summary) ?? null])),
      // geopandas overwrites a property called geometry with the point.
      direction: summary.geometry,
    },
  }));
  return { type: "FeatureCollection", features };
}
