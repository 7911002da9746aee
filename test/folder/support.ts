import { DuckDBInstance } from "@duckdb/node-api";
import { folderApi } from "../../lib/delivery/api/folder-api.ts";
import { DEFAULT_PARAMETERS } from "../../lib/model/parameters.ts";
import { ALGORITHM_VERSION } from "../../lib/model/version.ts";
import { openCatalogueWriter } from "../../lib/storage/folder/writer.ts";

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

/** What another program finds in the folder. */
export async function rowsIn(folder, select = "id") {
  const offline = { autoinstall_known_extensions: "false", autoload_known_extensions: "false", threads: "1" };
  const duck = await (await DuckDBInstance.create(":memory:", offline)).connect();
  const result = await duck.runAndReadAll(`SELECT ${select} FROM '${folder}/*.parquet' ORDER BY id`);
  duck.closeSync();
  return result.getRowObjectsJS();
}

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

export function folderRun(folder) {
  const answer = folderApi(folder);
  return asRun((target) => answer("GET", target));
}
