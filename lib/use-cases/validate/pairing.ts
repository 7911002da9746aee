import type { Bound, Frequency, Reading } from "../../formats/ionosonde/table.ts";
import type { Summary } from "../../model/summary.ts";
import {
  type Criterion,
  INDICES,
  indexOf,
  localTimeOf,
  mainLayer,
  type Position,
  placeOf,
} from "../../queries/sounding.ts";
import { greatCircleKm } from "../../queries/sphere.ts";

/** How soundings and readings are paired and judged. */
export interface Rules {
  /** Which place of a sounding must be near the station. */
  position: Position;
  radiusKm: number;
  windowMin: number;
  criterion: Criterion;
  /** A sounding is a detection if the criterion's index is at least this. */
  threshold: number;
  /** The ionosonde's frequency that soundings are compared with. */
  against: Frequency;
  /** A reading is a layer if that frequency is at least this. */
  foEsMHz: number;
  /** What a row without the frequency means. A time with no row never means "no layer". */
  missing: "skip" | "no-layer";
}

export const isBlank = ({ foEsMHz, fbEsMHz, virtualHeightKm }: Reading) =>
  foEsMHz === null && fbEsMHz === null && virtualHeightKm === null;

/** The row is blank in foF2, fmin and the like too, so its ionogram is missing or was not scaled. */
export const isUnscaled = (reading: Reading) => isBlank(reading) && reading.otherValues === false;

/** The reading nearest in time, within the window; the earlier one in a tie. `readings` must be in time order. */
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

/** Whether the reading's frequency reaches the threshold. Null when the reading does not say. */
export function showsLayer(reading: Reading, { against, foEsMHz: thresholdMHz, missing }: Rules): boolean | null {
  const [frequencyMHz, bound] = [reading[`${against}MHz`], reading[`${against}Bound`]];
  if (frequencyMHz === null) {
    // A blank fbEs can mean no blanketing, even beside an foEs. A blank foEs means no layer only if the row has no
    // other value of sporadic E.
    const { quantities } = reading;
    const isAbsent =
      against === "fbEs" ? quantities.includes("fbEs") : isBlank(reading) && quantities.some((name) => name !== "fbEs");
    return missing === "no-layer" && isAbsent ? false : null;
  }
  if (bound === "below") return frequencyMHz <= thresholdMHz ? false : null;
  return frequencyMHz >= thresholdMHz ? true : bound === "above" ? null : false;
}

/** A sounding and its reading: one row of the CSV. The layer is the sounding's main one, as in the statistics. */
export interface Pair {
  id: string;
  startTime: string;
  station: string;
  stationLatitudeDeg: number;
  stationLongitudeDeg: number;
  readingTime: string;
  distanceKm: number;
  /** The reading's time minus the sounding's start. */
  lagMin: number;
  s4Max: number;
  /** Null for a record that lacks the criterion's index. */
  detected: boolean | null;
  foEsMHz: number | null;
  foEsBound: Bound | null;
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
  fbEsMHz: number | null;
  fbEsBound: Bound | null;
  snrStdMax: number | null;
  sigmaPhiMaxRad: number | null;
  tecPerturbationMaxTecu: number | null;
  plasmaFrequencyMHz: number | null;
  peakDensityPerM3: number | null;
  eRegionLatitudeDeg: number | null;
  eRegionLongitudeDeg: number | null;
  /** Mean solar time at the place by which the sounding was paired. */
  localTimeH: number;
  driftRatio: number | null;
  priorDominated: boolean | null;
  /** One standard deviation of the station's own h′Es. */
  stationScatterKm: number | null;
  /** What `detected` and `ionosondeLayer` were judged by. */
  criterion: Criterion;
  against: Frequency;
}

export type HeightPair = Pair & Record<"apparentHeightKm" | "correctedHeightKm" | "virtualHeightKm", number>;

export const PAIR_COLUMNS = [
  ...(["id", "startTime", "station", "stationLatitudeDeg", "stationLongitudeDeg", "readingTime"] as const),
  ...(["distanceKm", "lagMin", "s4Max", "detected", "foEsMHz", "foEsBound", "confidence", "ionosondeLayer"] as const),
  ...(["outcome", "virtualHeightKm", "apparentHeightKm", "correctedHeightKm", "correctedHeightSigmaKm"] as const),
  ...(["displacementKm", "algorithmVersion", "simulated", "fbEsMHz", "fbEsBound", "snrStdMax"] as const),
  ...(["sigmaPhiMaxRad", "tecPerturbationMaxTecu", "plasmaFrequencyMHz", "peakDensityPerM3"] as const),
  ...(["eRegionLatitudeDeg", "eRegionLongitudeDeg", "localTimeH", "driftRatio", "priorDominated"] as const),
  ...(["stationScatterKm", "criterion", "against"] as const),
] satisfies (keyof Pair)[];

export const indexOfPair = (pair: Pair, criterion: Criterion) => pair[INDICES[criterion].field];
export const dayOf = ({ readingTime }: Pair) => readingTime.slice(0, 10);
/** A station is known by its place, since several may lack a name. */
export const stationKeyOf = (pair: Pair) => `${pair.stationLatitudeDeg} ${pair.stationLongitudeDeg}`;

export function pairOf(summary: Summary, reading: Reading, stationScatterKm: number | null, rules: Rules): Pair {
  const { id, startTime, algorithmVersion, sporadicE } = summary;
  const { station, foEsMHz, foEsBound, fbEsMHz, fbEsBound, confidence, virtualHeightKm } = reading;
  const { position, criterion, against } = rules;
  const index = indexOf(summary, criterion);
  const [detected, ionosondeLayer] = [index === null ? null : index >= rules.threshold, showsLayer(reading, rules)];
  const outcome = ionosondeLayer ? (detected ? "hit" : "miss") : detected ? "false-alarm" : "correct-negative";
  const layer = mainLayer(summary);
  return {
    ...{ id, startTime, station: station.name },
    stationLatitudeDeg: station.latitudeDeg,
    stationLongitudeDeg: station.longitudeDeg,
    readingTime: new Date(reading.utcMs).toISOString(),
    distanceKm: Number(greatCircleKm(station, placeOf(summary, position)).toFixed(1)),
    lagMin: Number(((reading.utcMs - Date.parse(startTime)) / 60_000).toFixed(2)),
    ...{ s4Max: sporadicE.s4Max ?? 0, detected, foEsMHz, foEsBound, confidence, ionosondeLayer },
    outcome: ionosondeLayer === null || detected === null ? null : outcome,
    virtualHeightKm,
    apparentHeightKm: layer?.perigeeHeightKm ?? null,
    correctedHeightKm: layer?.heightKm ?? null,
    correctedHeightSigmaKm: layer?.heightSigmaKm ?? null,
    displacementKm: layer?.displacementKm ?? null,
    algorithmVersion,
    simulated: summary.simulated || reading.simulated,
    ...{ fbEsMHz, fbEsBound },
    snrStdMax: indexOf(summary, "snr-std"),
    sigmaPhiMaxRad: indexOf(summary, "sigma-phi"),
    tecPerturbationMaxTecu: indexOf(summary, "tec"),
    plasmaFrequencyMHz: layer?.plasmaFrequencyMHz ?? null,
    peakDensityPerM3: layer?.peakDensityPerM3 ?? null,
    eRegionLatitudeDeg: sporadicE.latitudeDeg ?? null,
    eRegionLongitudeDeg: sporadicE.longitudeDeg ?? null,
    localTimeH: localTimeOf(summary, position),
    driftRatio: sporadicE.driftRatio ?? null,
    priorDominated: layer?.priorDominated ?? null,
    ...{ stationScatterKm, criterion, against },
  };
}
