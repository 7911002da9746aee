import type { Reading } from "../../formats/ionosonde/table.ts";
import type { Summary } from "../../model/summary.ts";
import { mainLayer } from "../../queries/sounding.ts";

/** How soundings and readings are paired and judged. */
export interface Rules {
  radiusKm: number;
  windowMin: number;
  /** From this S4 a sounding is a detection. */
  threshold: number;
  /** From this foEs a reading is a layer. */
  foEsMHz: number;
  /** What a row with neither foEs nor h′Es means. A time with no row never means "no layer". */
  missing: "skip" | "no-layer";
}

export const isBlank = ({ foEsMHz, virtualHeightKm }: Reading) => foEsMHz === null && virtualHeightKm === null;

/** The reading nearest in time and within the window, of some that are in order. Of two as near, the earlier. */
export function nearestReading(readings: Reading[], utcMs: number, windowMin: number): Reading | undefined {
  let [low, high] = [0, readings.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (readings[middle].utcMs < utcMs) low = middle + 1;
    else high = middle;
  }
  const apartMs = (reading: Reading) => Math.abs(reading.utcMs - utcMs);
  const neighbours = readings.slice(Math.max(0, low - 1), low + 1).sort((a, b) => apartMs(a) - apartMs(b));
  return neighbours.find((reading) => apartMs(reading) <= 60_000 * windowMin);
}

/** Null when the reading does not say. */
function showsLayer(reading: Reading, rules: Rules): boolean | null {
  const { foEsMHz, foEsBound } = reading;
  if (foEsMHz === null) return isBlank(reading) && rules.missing === "no-layer" ? false : null;
  if (foEsBound === "below") return foEsMHz <= rules.foEsMHz ? false : null;
  return foEsMHz >= rules.foEsMHz ? true : foEsBound === "above" ? null : false;
}

/** One row of the CSV. Its layer is the one that the statistics count. */
export interface Pair {
  id: string;
  startTime: string;
  station: string;
  stationLatitudeDeg: number;
  stationLongitudeDeg: number;
  readingTime: string;
  distanceKm: number;
  /** The reading's time less the sounding's start. */
  lagMin: number;
  s4Max: number;
  detected: boolean;
  foEsMHz: number | null;
  foEsBound: Reading["foEsBound"];
  confidence: number | null;
  ionosondeLayer: boolean | null;
  outcome: "hit" | "miss" | "false-alarm" | "correct-negative" | null;
  virtualHeightKm: number | null;
  apparentHeightKm: number | null;
  correctedHeightKm: number | null;
  correctedHeightSigmaKm: number | null;
  displacementKm: number | null;
  algorithmVersion: string;
  simulated: boolean;
}

export const PAIR_COLUMNS = [
  ...(["id", "startTime", "station", "stationLatitudeDeg", "stationLongitudeDeg", "readingTime"] as const),
  ...(["distanceKm", "lagMin", "s4Max", "detected", "foEsMHz", "foEsBound", "confidence", "ionosondeLayer"] as const),
  ...(["outcome", "virtualHeightKm", "apparentHeightKm", "correctedHeightKm", "correctedHeightSigmaKm"] as const),
  ...(["displacementKm", "algorithmVersion", "simulated"] as const),
] satisfies (keyof Pair)[];

export function pairOf(summary: Summary, reading: Reading, distanceKm: number, rules: Rules): Pair {
  const { id, startTime, algorithmVersion } = summary;
  const { station, foEsMHz, foEsBound, confidence, virtualHeightKm } = reading;
  const s4Max = summary.sporadicE.s4Max ?? 0;
  const [detected, ionosondeLayer] = [s4Max >= rules.threshold, showsLayer(reading, rules)];
  const outcome = ionosondeLayer ? (detected ? "hit" : "miss") : detected ? "false-alarm" : "correct-negative";
  const layer = mainLayer(summary);
  return {
    ...{ id, startTime, station: station.name },
    stationLatitudeDeg: station.latitudeDeg,
    stationLongitudeDeg: station.longitudeDeg,
    readingTime: new Date(reading.utcMs).toISOString(),
    distanceKm: Number(distanceKm.toFixed(1)),
    lagMin: Number(((reading.utcMs - Date.parse(startTime)) / 60_000).toFixed(2)),
    ...{ s4Max, detected, foEsMHz, foEsBound, confidence, ionosondeLayer },
    outcome: ionosondeLayer === null ? null : outcome,
    virtualHeightKm,
    apparentHeightKm: layer?.perigeeHeightKm ?? null,
    correctedHeightKm: layer?.heightKm ?? null,
    correctedHeightSigmaKm: layer?.heightSigmaKm ?? null,
    displacementKm: layer?.displacementKm ?? null,
    algorithmVersion,
    simulated: summary.simulated || reading.simulated,
  };
}
