import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { DuckDBInstance } from "@duckdb/node-api";
import { folderApi } from "../../lib/delivery/api/folder-api.ts";
import { DEFAULT_PARAMETERS } from "../../lib/model/parameters.ts";
import { ALGORITHM_VERSION } from "../../lib/model/version.ts";
import { openCatalogueWriter } from "../../lib/storage/folder/writer.ts";
import { madeSummary } from "../support/summaries.ts";

/** As this release would have made it, from a file of its own. */
export const current = (summary, source = `${summary.id}.nc`) => ({
  ...summary,
  source,
  algorithmVersion: ALGORITHM_VERSION,
});

/** One job. Unless it `closes`, it stops as a killed one would after its last report. */
export async function fill(folder, summaries, { version = "1", closes = true, parameters = DEFAULT_PARAMETERS } = {}) {
  const writer = await openCatalogueWriter(folder, parameters);
  const fresh = summaries.filter(({ source }) => !writer.has({ source, version }));
  for (const summary of fresh) writer.add({ source: summary.source, version }, [summary]);
  await (closes ? writer.close() : writer.flush());
  return fresh.length;
}

export async function duckDb(sql) {
  const offline = { autoinstall_known_extensions: "false", autoload_known_extensions: "false", threads: "1" };
  const duck = await (await DuckDBInstance.create(":memory:", offline)).connect();
  const result = await duck.runAndReadAll(sql);
  duck.closeSync();
  return result.getRowObjectsJS();
}

/** What another program finds in the folder. */
export const rowsIn = (folder, select = "id") => duckDb(`SELECT ${select} FROM '${folder}/*.parquet' ORDER BY id`);

/** Has another program save a file's rows, which drops the footer. `target` may be the file itself. */
export function rewrite(path, { target = path, select = "*", where = "true", compression = "snappy" } = {}) {
  return duckDb(`CREATE TABLE kept AS SELECT ${select} FROM read_parquet('${path}') WHERE ${where};
    COPY kept TO '${target}' (FORMAT parquet, COMPRESSION ${compression})`);
}

/** The bytes of each Parquet file in the folder and below it, by name. */
export function filesIn(folder) {
  const names = readdirSync(folder, { recursive: true }).filter((name) => name.endsWith(".parquet"));
  return Object.fromEntries(names.sort().map((name) => [name, readFileSync(join(folder, name), "base64")]));
}

/** A sounding of 2023-06-21, the `hour`-th of that day. */
export const atHour = (hour, fields = {}) =>
  current(
    madeSummary({ startTime: new Date(Date.UTC(2023, 5, 21, hour, 30)).toISOString().replace(".000", ""), ...fields }),
  );

/** What `expectRecount` asks, of anything that answers a GET with its status and its text. */
export function asRun(get) {
  const ask = (path) => async (query) => {
    const { statusCode, body } = await get(`/v1/${path}?${query}`);
    if (statusCode !== 200) throw new Error(`${path}?${query}: ${body}`);
    return JSON.parse(body);
  };
  return {
    search: ask("occultations"),
    sporadicE: ask("statistics/sporadic-e"),
    absorption: ask("statistics/absorption"),
  };
}

export function folderRun(folder, options) {
  const answer = folderApi(folder, options);
  return asRun((target) => answer("GET", target));
}
