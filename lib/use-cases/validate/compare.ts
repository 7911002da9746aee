import type { Reading, Station } from "../../formats/ionosonde/table.ts";
import type { Summary } from "../../model/summary.ts";
import { CRITERIA, type Criterion } from "../../queries/sounding.ts";
import { compareDetections, type Detection } from "./detection.ts";
import { type Group, type GroupSettings, groupsOf } from "./groups.ts";
import { heightScatterKm } from "./height-sigma.ts";
import { compareHeights, type Heights } from "./heights.ts";
import { isBlank, isUnscaled, nearestReading, type Pair, pairOf, type Rules, showsLayer } from "./pairing.ts";
import { fitStrength, type Strength } from "./strength.ts";

export interface Settings extends Rules, GroupSettings {
  run: string;
  /** The threshold of each criterion that is scored side by side. */
  thresholds: Partial<Record<Criterion, number>>;
  /** Readings with a lower score, or with none, are left out. */
  minConfidence: number | null;
  /** One standard deviation of h′Es at every station. If null, each station's is estimated from its readings. */
  heightScatterKm: number | null;
}

export interface Validation extends Settings {
  stations: Station[];
  /**
   * Counts of rows. `blank` rows have no value of sporadic E. `unscaled` rows also lack the table's other values, such
   * as foF2, and are never used.
   */
  readings: Record<"count" | "blank" | "unscaled" | "lowConfidence" | "simulated", number> & {
    from: string;
    to: string;
  };
  soundings: {
    near: number;
    paired: number;
    /** Soundings that would have been paired if a blank reading meant "no layer". */
    onlyBlank: number;
    /** Paired soundings that are simulated. */
    simulated: number;
    /** Paired by their place at the ground, because they were stored without an E-region place. */
    withoutERegion: number;
    /** Paired, but lacking the index of the chosen criterion. */
    withoutIndex: number;
  };
  algorithmVersions: Record<string, number>;
  /** By the chosen criterion. */
  detection: Detection;
  /** By every criterion. */
  criteria: Detection[];
  strength: Strength;
  heights: Heights;
  groups: Group[];
  warnings: string[];
}

/** Finds the eligible soundings within `radiusKm` of a station, between two times. */
export type FindSoundings = (station: Station, from: string, to: string) => AsyncIterable<Summary>;

const iso = (utcMs: number) => new Date(utcMs).toISOString();
const placeKey = ({ latitudeDeg, longitudeDeg }: Station) => `${latitudeDeg} ${longitudeDeg}`;

/** Merges two readings of one ionogram: adds the quantities for which only the other table has a column. */
function completed(reading: Reading, other: Reading): Reading {
  const added = other.quantities.filter((name) => !reading.quantities.includes(name));
  return {
    ...reading,
    quantities: [...reading.quantities, ...added],
    ...(added.includes("foEs") && { foEsMHz: other.foEsMHz, foEsBound: other.foEsBound }),
    ...(added.includes("fbEs") && { fbEsMHz: other.fbEsMHz, fbEsBound: other.fbEsBound }),
    ...(added.includes("h'Es") && { virtualHeightKm: other.virtualHeightKm }),
  };
}

/**
 * Each station's readings in time order. Where tables overlap, a reading with a value is preferred to a blank one, and
 * then the higher confidence score.
 */
function byStation(readings: Reading[]): Reading[][] {
  const preference = (reading: Reading) =>
    (isUnscaled(reading) ? -1e4 : isBlank(reading) ? 0 : 1e4) +
    (reading.confidence ?? -1) +
    [reading.foEsMHz, reading.fbEsMHz, reading.virtualHeightKm].filter((value) => value !== null).length / 4;
  const stations = new Map<string, Reading[]>();
  for (const reading of readings.toSorted((a, b) => a.utcMs - b.utcMs || preference(b) - preference(a))) {
    const series = stations.get(placeKey(reading.station)) ?? [];
    stations.set(placeKey(reading.station), series);
    const last = series.at(-1);
    if (last?.utcMs === reading.utcMs) series[series.length - 1] = completed(last, reading);
    // One place is one station, whatever each table calls it.
    else
      series.push(last && last.station.name !== reading.station.name ? { ...reading, station: last.station } : reading);
  }
  return [...stations.values()];
}

const isTrusted = ({ confidence }: Reading, { minConfidence }: Settings) =>
  minConfidence === null || (confidence ?? -1) >= minConfidence;

/** Pairs each sounding once: with the nearest station that has a reading in time, and its nearest such reading. */
async function pairSoundings(stations: Reading[][], find: FindSoundings, settings: Settings) {
  const { windowMin, missing, position } = settings;
  const byId = new Map<string, Pair>();
  const [near, withAny, simulated] = [new Set<string>(), new Set<string>(), new Set<string>()];
  for (const series of stations) {
    const kept = series.filter((reading) => isTrusted(reading, settings) && !isUnscaled(reading));
    // A blank beside foF2 or fmin is a scaled ionogram without a layer. Skipping it in the search would pair a quiet
    // time with a layer from another time.
    const scaled = kept.filter((reading) => missing === "no-layer" || !isBlank(reading) || reading.otherValues);
    // Weak layers are left out of the scatter: their heights vary more, and they are seldom paired with a detection.
    const scatterKm =
      settings.heightScatterKm ?? heightScatterKm(kept.filter((reading) => showsLayer(reading, settings) !== false));
    const [from, to] = [series[0].utcMs - 60_000 * windowMin, series[series.length - 1].utcMs + 60_000 * windowMin];
    for await (const summary of find(series[0].station, iso(from), iso(to))) {
      const { id } = summary;
      const startMs = Date.parse(summary.startTime);
      near.add(id);
      if (summary.simulated) simulated.add(id);
      if (nearestReading(kept, startMs, windowMin)) withAny.add(id);
      const reading = nearestReading(scaled, startMs, windowMin);
      if (!reading || (missing === "skip" && isBlank(reading))) continue;
      const pair = pairOf(summary, reading, scatterKm, settings);
      if (pair.distanceKm < (byId.get(id)?.distanceKm ?? Infinity)) byId.set(id, pair);
    }
  }
  const pairs = [...byId.values()].sort((a, b) => a.startTime.localeCompare(b.startTime) || a.id.localeCompare(b.id));
  const soundings = {
    near: near.size,
    paired: pairs.length,
    onlyBlank: withAny.size - pairs.length,
    simulated: pairs.filter(({ id }) => simulated.has(id)).length,
    withoutERegion: position === "apparent" ? 0 : pairs.filter((pair) => pair.eRegionLatitudeDeg === null).length,
    withoutIndex: pairs.filter(({ detected }) => detected === null).length,
  };
  return { pairs, soundings };
}

function countReadings(readings: Reading[], settings: Settings): Validation["readings"] {
  const trusted = readings.filter((reading) => isTrusted(reading, settings));
  const timesMs = readings.map(({ utcMs }) => utcMs).sort((a, b) => a - b);
  const unscaled = trusted.filter(isUnscaled).length;
  return {
    count: readings.length,
    blank: trusted.filter(isBlank).length - unscaled,
    unscaled,
    lowConfidence: readings.length - trusted.length,
    simulated: readings.filter(({ simulated }) => simulated).length,
    from: iso(timesMs[0]),
    to: iso(timesMs[timesMs.length - 1]),
  };
}

/** Pairs soundings with readings, and compares their detections, strengths and heights. */
export async function compare(readings: Reading[], find: FindSoundings, settings: Settings) {
  const { criterion, threshold, against, missing } = settings;
  const stations = byStation(readings);
  const { pairs, soundings } = await pairSoundings(stations, find, settings);
  const algorithmVersions: Record<string, number> = {};
  for (const { algorithmVersion: version } of pairs) algorithmVersions[version] = (algorithmVersions[version] ?? 0) + 1;
  const thresholds = { ...settings.thresholds, [criterion]: threshold };
  const lacksBlanks = (series: Reading[]) =>
    missing === "no-layer" && series.every((reading) => reading[`${against}MHz`] !== null);
  const validation: Validation = {
    ...settings,
    stations: stations.map(([{ station }]) => station),
    readings: countReadings(stations.flat(), settings),
    soundings,
    algorithmVersions,
    detection: compareDetections(pairs, criterion, threshold),
    criteria: CRITERIA.flatMap((name) =>
      thresholds[name] === undefined ? [] : compareDetections(pairs, name, thresholds[name]),
    ),
    strength: fitStrength(pairs, against),
    heights: compareHeights(pairs),
    groups: groupsOf(pairs, settings),
    warnings: stations
      .filter(lacksBlanks)
      .map(
        ([{ station }]) =>
          `--missing no-layer changes nothing for ${station.name}: every row has ${against}, so its quiet times may have been left out.`,
      ),
  };
  return { validation, pairs };
}
