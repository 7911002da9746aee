import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { DuckDBInstance } from "@duckdb/node-api";
import { writeClassic } from "../../lib/formats/write/classic.ts";
import { randomScenario, simulate } from "../../lib/index.ts";
import { DAY_MS } from "../../lib/queries/calendar.ts";
import { Random } from "../../lib/science/simulation/random.ts";
import { dateOf, dayFileName, dayNumberOf } from "../../lib/storage/folder/files.ts";
import { rowsBetween } from "../../lib/storage/parquet/rows.ts";
import { writeParquet } from "../../lib/storage/parquet/write.ts";
import { randomSummary } from "../../test/support/summaries.ts";
import { conPhs } from "../test-support.ts";

/** About what COSMIC-2 gives. */
const ROWS_A_DAY = 5000;
const FIRST_MS = Date.UTC(2022, 0, 1);

/** One day of synthetic summaries with three bands each, which DuckDB repeats on the following days. */
export async function writeDays(folder: string, rows: number): Promise<void> {
  mkdirSync(folder);
  const random = new Random(1, "catalogue");
  // Away from midnight, so that no cut of a sounding lies in the next day.
  const stepMs = Math.floor((DAY_MS - 1_200_000) / ROWS_A_DAY);
  const byId = new Map();
  for (let i = 0; i < ROWS_A_DAY; i++) {
    let summary = randomSummary(random, FIRST_MS + 600_000 + i * stepMs);
    while (byId.has(summary.id)) summary = randomSummary(random, Date.parse(summary.startTime));
    byId.set(summary.id, summary);
  }
  const template = join(folder, "template");
  writeFileSync(template, (await writeParquet(rowsBetween([...byId.values()], 0, Infinity), {})).bytes);

  const duck = await (await DuckDBInstance.create()).connect();
  await duck.run(`CREATE TABLE template AS FROM read_parquet('${template}')`);
  for (let i = 0; i < rows / ROWS_A_DAY; i++) {
    const day = dayNumberOf(FIRST_MS) + i;
    const id = `id[:-13] || '${dateOf(day).replaceAll("-", "")}' || id[-4:] AS id`;
    const start = `make_timestamptz(epoch_us(start_time) + ${1000 * i * DAY_MS}) AS start_time`;
    await duck.run(`COPY (SELECT * REPLACE (${id}, ${start}) FROM template) TO '${join(folder, dayFileName(day))}'`);
  }
  duck.closeSync();
  rmSync(template);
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
