import type { Summary } from "../../model/summary.ts";
import { DAY_SHARDS } from "../../storage/cloud/occultations.ts";
import { shardOf } from "../../storage/cloud/table.ts";
import type { Position } from "../answers.ts";
import { MINUTE_MS, minuteStamp, stampMs } from "../calendar.ts";
import { magneticLatitudeDeg } from "../magnetic.ts";
import { flagsOf, mainLayer, placeOf, validBands, wrapped } from "../sounding.ts";

/** In the order of the file, in which what a map needs lies together. */
export const PROFILE_COLUMNS = [
  "time",
  "address",
  "snrStd",
  "localTime",
  "apparent.magneticLatitude",
  "corrected.magneticLatitude",
  "corrected.latitude",
  "corrected.longitude",
  "apparent.latitude",
  "apparent.longitude",
  "flags",
  "s4",
] as const;

/** Of the main layer. A month keeps only the rows that have one, and lists them in `layer.row`. */
export const LAYER_COLUMNS = [
  "layer.apparentHeight",
  "layer.inclination",
  "layer.s4",
  "layer.density",
  "layer.correctedHeight",
] as const;

/** In lower case. */
export const TEXT_COLUMNS = ["mission", "receiver", "transmitter"] as const;

export type TextColumn = (typeof TEXT_COLUMNS)[number];
export type ColumnName =
  | (typeof PROFILE_COLUMNS)[number]
  | (typeof LAYER_COLUMNS)[number]
  | TextColumn
  | "layer.row"
  | `${"loss" | "oxygen"}.${number}`;

export const bandColumns = (heightKm: number) => [`loss.${heightKm}`, `oxygen.${heightKm}`] as const;

export function bandHeightsKm(names: Iterable<string>): number[] {
  const heights = [...names].filter((name) => name.startsWith("loss.")).map((name) => Number(name.slice(5)));
  return [...new Set(heights)].sort((a, b) => a - b);
}

/** The id's minute and shard in one number: enough for search to fetch the summary. */
function addressOf(id: string): number {
  return (stampMs(id.slice(-12)) / MINUTE_MS) * DAY_SHARDS + shardOf(id.toLowerCase(), DAY_SHARDS);
}

export function parseAddress(address: number): { minute: string; shard: number } {
  return { minute: minuteStamp(Math.floor(address / DAY_SHARDS) * MINUTE_MS), shard: address % DAY_SHARDS };
}

/** Hands each number of a summary to `put`, with the name of its column. */
export function putNumbers(summary: Summary, put: (name: ColumnName, value: number | null) => void): void {
  const timeMs = Date.parse(summary.startTime);
  const required = [timeMs, summary.latitudeDeg, summary.longitudeDeg, summary.localTimeH];
  if (!required.every(Number.isFinite) || Math.abs(summary.latitudeDeg) > 90) {
    throw new Error(`The summary ${summary.id} has no valid time and place.`);
  }
  put("time", timeMs);
  put("address", addressOf(summary.id));
  put("flags", flagsOf(summary));
  put("s4", summary.sporadicE.s4Max);
  put("snrStd", summary.sporadicE.snrStdMax);
  put("localTime", wrapped(summary.localTimeH, 0, 24));
  for (const position of ["apparent", "corrected"] satisfies Position[]) {
    const { latitudeDeg, longitudeDeg } = placeOf(summary, position);
    put(`${position}.latitude`, latitudeDeg);
    put(`${position}.longitude`, longitudeDeg);
    put(`${position}.magneticLatitude`, magneticLatitudeDeg(latitudeDeg, longitudeDeg, timeMs));
  }
  const layer = mainLayer(summary);
  if (layer) {
    put("layer.apparentHeight", layer.perigeeHeightKm);
    put("layer.correctedHeight", layer.heightKm);
    put("layer.inclination", layer.inclinationDeg);
    put("layer.s4", layer.s4);
    put("layer.density", layer.peakDensityPerM3);
  }
  for (const { heightKm, lossDb, oxygenLossDb } of validBands(summary)) {
    const [loss, oxygen] = bandColumns(heightKm);
    put(loss, lossDb);
    put(oxygen, oxygenLossDb);
  }
}
