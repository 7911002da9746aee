import type { Reading, Station } from "../../formats/ionosonde/table.ts";
import type { Summary } from "../../model/summary.ts";
import { type Position, placeOf } from "../../queries/sounding.ts";
import { greatCircleKm } from "../../queries/sphere.ts";
import { compareDetections, type Detection } from "./detection.ts";
import { compareHeights, type Heights } from "./heights.ts";
import { isBlank, nearestReading, type Pair, pairOf, type Rules } from "./pairing.ts";

export interface Settings extends Rules {
  run: string;
  /** Which place of a sounding must be near the station. */
  position: Position;
  /** Readings with a lower score, or with none, are left out. */
  minConfidence: number | null;
}

export interface Validation extends Settings {
  stations: Station[];
  readings: { count: number; blank: number; lowConfidence: number; simulated: number; from: string; to: string };
  /** `onlyBlank` would have been paired, if a blank reading meant no layer. `simulated` counts the paired ones. */
  soundings: { near: number; paired: number; onlyBlank: number; simulated: number };
  algorithmVersions: Record<string, number>;
  detection: Detection;
  heights: Heights;
}

/** Gives the soundings that the statistics count as eligible, within `radiusKm` of a station and a span of time. */
export type FindSoundings = (station: Station, from: string, to: string) => AsyncIterable<Summary>;

const iso = (utcMs: number) => new Date(utcMs).toISOString();
const placeKey = ({ latitudeDeg, longitudeDeg }: Station) => `${latitudeDeg} ${longitudeDeg}`;

/** Each station's readings in order. Where tables overlap, a value counts before a blank, and then the higher score. */
function byStation(readings: Reading[]): Reading[][] {
  const worth = (reading: Reading) =>
    (isBlank(reading) ? 0 : 1e4) +
    (reading.confidence ?? -1) +
    [reading.foEsMHz, reading.virtualHeightKm].filter((value) => value !== null).length / 4;
  const stations = new Map<string, Reading[]>();
  for (const reading of readings.toSorted((a, b) => a.utcMs - b.utcMs || worth(b) - worth(a))) {
    const series = stations.get(placeKey(reading.station));
    if (!series) stations.set(placeKey(reading.station), [reading]);
    else if (series.at(-1)?.utcMs !== reading.utcMs) series.push(reading);
  }
  return [...stations.values()];
}

/** Pairs each sounding once: with the nearest station that has a reading in time, and its nearest such reading. */
export async function validate(all: Reading[], find: FindSoundings, settings: Settings) {
  const { windowMin, minConfidence, missing, position } = settings;
  const trusted = ({ confidence }: Reading) => minConfidence === null || (confidence ?? -1) >= minConfidence;
  const stations = byStation(all);
  const byId = new Map<string, Pair>();
  const [near, withBlank, simulated] = [new Set<string>(), new Set<string>(), new Set<string>()];
  for (const series of stations) {
    const [{ station }, kept] = [series[0], series.filter(trusted)];
    const usable = missing === "no-layer" ? kept : kept.filter((reading) => !isBlank(reading));
    const [firstMs, lastMs] = [series[0].utcMs, series[series.length - 1].utcMs];
    for await (const summary of find(station, iso(firstMs - 60_000 * windowMin), iso(lastMs + 60_000 * windowMin))) {
      const { id } = summary;
      const startMs = Date.parse(summary.startTime);
      near.add(id);
      if (summary.simulated) simulated.add(id);
      if (nearestReading(kept, startMs, windowMin)) withBlank.add(id);
      const reading = nearestReading(usable, startMs, windowMin);
      if (!reading) continue;
      const pair = pairOf(summary, reading, greatCircleKm(station, placeOf(summary, position)), settings);
      if (pair.distanceKm < (byId.get(id)?.distanceKm ?? Infinity)) byId.set(id, pair);
    }
  }

  const pairs = [...byId.values()].sort((a, b) => a.startTime.localeCompare(b.startTime) || a.id.localeCompare(b.id));
  const algorithmVersions: Record<string, number> = {};
  for (const { algorithmVersion: version } of pairs) algorithmVersions[version] = (algorithmVersions[version] ?? 0) + 1;
  const readings = stations.flat().sort((a, b) => a.utcMs - b.utcMs);
  const validation: Validation = {
    ...settings,
    stations: stations.map(([{ station }]) => station),
    readings: {
      count: readings.length,
      blank: readings.filter((reading) => trusted(reading) && isBlank(reading)).length,
      lowConfidence: readings.filter((reading) => !trusted(reading)).length,
      simulated: readings.filter((reading) => reading.simulated).length,
      from: iso(readings[0].utcMs),
      to: iso(readings[readings.length - 1].utcMs),
    },
    soundings: {
      near: near.size,
      paired: pairs.length,
      onlyBlank: withBlank.size - pairs.length,
      simulated: pairs.filter(({ id }) => simulated.has(id)).length,
    },
    algorithmVersions,
    detection: compareDetections(pairs),
    heights: compareHeights(pairs),
  };
  return { validation, pairs };
}
