import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { DuckDBInstance } from "@duckdb/node-api";
import { writeClassic } from "../../lib/formats/write/classic.ts";
import { DEFAULT_PARAMETERS, randomScenario, type Summary, simulate, summarise } from "../../lib/index.ts";
import { DAY_MS } from "../../lib/queries/calendar.ts";
import { Random } from "../../lib/science/simulation/random.ts";
import { FOLDER_ROW_GROUP } from "../../lib/storage/folder/day-file.ts";
import { type DayNumber, dateOf, dayFileName } from "../../lib/storage/folder/files.ts";
import { rowsBetween } from "../../lib/storage/parquet/rows.ts";
import { writeParquet } from "../../lib/storage/parquet/write.ts";
import { madeSummary, pick } from "../../test/support/summaries.ts";
import { conPhs } from "../test-support.ts";

/** About what COSMIC-2 gives. */
export const ROWS_A_DAY = 5000;

/** Analysed simulations, from the E region down to the troposphere. */
const TEMPLATES = Array.from({ length: 24 }, (_, seed) =>
  summarise(simulate(randomScenario(seed, { topKm: 130, bottomKm: 1 })).occultation, { source: "simulated" }),
);

export const BANDS_A_ROW = TEMPLATES.reduce((sum, s) => sum + (s.absorption?.bands.length ?? 0), 0) / TEMPLATES.length;

/** The templates under new names, times and places, with every measured value changed so that none compresses away. */
export function summariesOfDay(day: DayNumber, rows: number): Summary[] {
  const random = new Random(day, "catalogue");
  const between = (low: number, high: number) => Number(random.between(low, high).toFixed(3));
  const varied = <T extends object>(item: T): T => {
    const vary = ([name, value]: [string, unknown]) => {
      const isMeasured = typeof value === "number" && !Number.isInteger(value);
      return [name, isMeasured ? Number((value * random.between(0.95, 1)).toFixed(3)) : value];
    };
    return Object.fromEntries(Object.entries(item).map(vary));
  };
  return Array.from({ length: rows }, (_, i) => {
    const template = pick(random, TEMPLATES);
    // Away from midnight, so that no cut of a sounding lies in the next day.
    const startMs = day * DAY_MS + 900_000 + Math.floor((i * (DAY_MS - 1_800_000)) / rows);
    const [receiver, transmitter] = [`sim${i % 47}`, `G${String(1 + (i % 32)).padStart(2, "0")}`];
    const { id, startTime } = madeSummary({ receiver, transmitter, startTime: new Date(startMs).toISOString() });
    const place = { latitudeDeg: between(-87, 87), longitudeDeg: between(-177, 177), localTimeH: between(0, 23.99) };
    const { absorption, sporadicE, layers } = template;
    return {
      ...template,
      ...{ id, receiver, transmitter, startTime, source: `/data/simulated/${id}.nc`, ...place },
      sourceSha256: Array.from({ length: 8 }, () => Math.floor(random.between(2 ** 28, 2 ** 32)).toString(16)).join(""),
      sporadicE: { ...varied(sporadicE), s4Max: sporadicE.s4Max, ...place },
      layers: layers.map((layer) => ({ ...varied(layer), s4: layer.s4 })),
      absorption: absorption && { ...varied(absorption), bands: absorption.bands.map(varied) },
    };
  });
}

/** A day's file as `process` leaves it. */
export async function writeDay(folder: string, day: DayNumber, rows: number): Promise<void> {
  mkdirSync(folder, { recursive: true });
  const notes = { run: { name: "live", parameters: DEFAULT_PARAMETERS } };
  const { bytes } = await writeParquet(rowsBetween(summariesOfDay(day, rows), 0, Infinity), notes, FOLDER_ROW_GROUP);
  writeFileSync(join(folder, dayFileName(day)), bytes);
}

/** One day, which DuckDB repeats on the following days, since writing them all would take minutes. */
export async function writeRepeatedDays(folder: string, first: DayNumber, days: number): Promise<void> {
  await writeDay(folder, first, ROWS_A_DAY);
  const duck = await (await DuckDBInstance.create()).connect();
  await duck.run(`CREATE TABLE template AS FROM read_parquet('${join(folder, dayFileName(first))}')`);
  for (let i = 1; i < days; i++) {
    const id = `id[:-13] || '${dateOf(first + i).replaceAll("-", "")}' || id[-4:] AS id`;
    const start = `make_timestamptz(epoch_us(start_time) + ${1000 * i * DAY_MS}) AS start_time`;
    const path = join(folder, dayFileName(first + i));
    await duck.run(`COPY (SELECT * REPLACE (${id}, ${start}) FROM template) TO '${path}'`);
  }
  duck.closeSync();
}

/** A few simulated soundings under ever new names and times, at the pace of `ROWS_A_DAY`. */
export function distinctFiles(folder: string, count: number): void {
  const soundings = Array.from({ length: 12 }, (_, seed) => simulate(randomScenario(seed)).occultation);
  for (let i = 0; i < count; i++) {
    const startGpsS = soundings[0].startGpsS + 17 * i;
    const transmitter = `G${String(1 + (i % 32)).padStart(2, "0")}`;
    const file = conPhs({ ...soundings[i % soundings.length], startGpsS, transmitter });
    writeFileSync(join(folder, String(i).padStart(7, "0")), writeClassic(file));
  }
}
