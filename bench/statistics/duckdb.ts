import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { unpacked } from "../../lib/queries/columns/pack.ts";
import { FLAG, mainLayer } from "../../lib/queries/sounding.ts";
import { monthsOfArchive, RARE_HEIGHT_KM, type Template } from "./archive.ts";

/** With the two threads that the API function's memory buys. */
export async function openDuckDb() {
  const { DuckDBInstance } = await import("@duckdb/node-api");
  const options = { threads: "2", autoinstall_known_extensions: "false" };
  const connection = await (await DuckDBInstance.create(":memory:", options)).connect();
  return async (sql: string) => (await connection.runAndReadAll(sql)).getRowObjects();
}

/** The same rows as `storeArchive` stores, as a Parquet file a month, with the export's columns that the queries read. */
export async function writeParquet(folder: string, { month, summaries }: Template, count: number): Promise<void> {
  const flags = unpacked(month.columns)("flags").raw;
  const lines = summaries.map((summary, row) => {
    const layer = mainLayer(summary);
    return JSON.stringify({
      id: summary.id,
      e_region_latitude_deg: summary.sporadicE.latitudeDeg,
      e_region_longitude_deg: summary.sporadicE.longitudeDeg,
      marked_bad: summary.markedBad,
      duplicate: (flags[row] & FLAG.duplicate) !== 0,
      eligible: summary.sporadicE.eligible,
      detected: summary.sporadicE.detected,
      s4_max: summary.sporadicE.s4Max,
      sigma_phi_max_rad: summary.sporadicE.sigmaPhiMaxRad,
      tec_perturbation_max_tecu: summary.sporadicE.tecPerturbationMaxTecu,
      layer_focus_km: layer?.focusKm,
      mean_y: summary.absorption?.meanY,
      layer_perigee_height_km: layer?.perigeeHeightKm,
      layer_height_km: layer?.heightKm,
      layer_inclination_deg: layer?.inclinationDeg,
      layer_s4: layer?.s4,
      layer_peak_density_per_m3: layer?.peakDensityPerM3,
      layers: summary.layers.map(({ heightKm }) => ({ height_km: heightKm })),
    });
  });
  mkdirSync(folder);
  writeFileSync(join(folder, "template.json"), lines.join("\n"));
  const query = await openDuckDb();
  await query(`CREATE TABLE template AS FROM read_json('${folder}/template.json', sample_size = -1)`);
  for (const { month: name } of monthsOfArchive(count)) {
    const id = `id[:-13] || '${name.replace("-", "")}' || id[-6:]`;
    await query(`COPY (SELECT * REPLACE (${id} AS id) FROM template) TO '${folder}/${name}.parquet'`);
  }
}

const spread = (column: string) => `avg(${column}) FILTER (hit), stddev(${column}) FILTER (hit)`;

/** What DuckDB is asked. It fits no tilt, fetches no summary, and compares main layers only, so it has the less to do. */
export function peerQueries(folder: string) {
  const [base, rerun] = ["base", "rerun"].map((run) => `'${folder}/${run}/*.parquet'`);
  const layerValues = ["perigee_height_km", "inclination_deg", "s4", "peak_density_per_m3", "focus_km"];
  return {
    map: `SELECT floor(e_region_latitude_deg / 5) AS y, floor(e_region_longitude_deg / 5) AS x, count(*), count_if(eligible) AS eligible,
        count_if(hit) AS detected, ${layerValues.map((name) => spread(`layer_${name}`)).join(", ")},
        ${spread("sigma_phi_max_rad")}, ${spread("tec_perturbation_max_tecu")}
      FROM (SELECT *, eligible AND s4_max >= 0.2 AS hit FROM ${base} WHERE NOT duplicate AND NOT marked_bad)
      GROUP BY y, x ORDER BY y, x`,
    search: `SELECT id FROM ${base}
      WHERE len(list_filter(layers, lambda layer: layer.height_km >= ${RARE_HEIGHT_KM})) > 0 ORDER BY id[-12:]`,
    compare: `SELECT count_if(a.id = b.id) AS common, count_if(b.id IS NULL) AS onlyInBase,
        count_if(a.detected AND NOT b.detected) AS lost, count_if(b.detected AND NOT a.detected),
        count_if(a.eligible <> b.eligible), count_if(a.mean_y <> b.mean_y) AS changed, avg(b.mean_y - a.mean_y),
        avg(b.layer_height_km - a.layer_height_km), max(abs(b.layer_height_km - a.layer_height_km))
      FROM ${base} a FULL JOIN ${rerun} b ON a.id = b.id`,
  };
}
