/** A catalogue folder: a repeated `stats` beside DuckDB, and the memory of filling one. `--rows` and `--files` set the sizes. */
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { median } from "../lib/science/signal/statistics.ts";
import { distinctFiles, writeDays } from "./catalogue/inputs.ts";
import { compileCli } from "./speed/commands.ts";
import { interleave, medianRatio } from "./speed/timing.ts";

const { values } = parseArgs({
  options: { rows: { type: "string", default: "2000000" }, files: { type: "string", default: "2000" } },
});
const folder = mkdtempSync(join(tmpdir(), "limbscan-bench-"));
process.on("exit", () => rmSync(folder, { recursive: true, force: true }));
const cli = compileCli(folder);
const env = { ...process.env, XDG_CACHE_HOME: join(folder, "cache") };

const DUCKDB_SCRIPT = `
import { DuckDBInstance } from "@duckdb/node-api";
const duck = await (await DuckDBInstance.create()).connect();
const cells = await duck.runAndReadAll(\`
  SELECT floor(latitude_deg / 5) * 5 AS latitude, floor(local_time_h) AS localTime, count(*)::INT AS profiles,
    count_if(eligible)::INT AS eligible, count_if(hit)::INT AS detected, count_if(hit AND layer_located)::INT AS located,
    avg(layer_perigee_height_km) FILTER (hit), stddev(layer_perigee_height_km) FILTER (hit),
    avg(layer_inclination_deg) FILTER (hit), avg(layer_s4) FILTER (hit), avg(layer_peak_density_per_m3) FILTER (hit)
  FROM (SELECT *, eligible AND s4_max >= 0.2 AS hit FROM 'days/*.parquet')
  WHERE NOT duplicate AND NOT marked_bad GROUP BY 1, 2 ORDER BY 1, 2\`);
console.log(JSON.stringify({ cells: cells.getRowObjectsJS() }));
`;

function node(...args: string[]) {
  const startMs = performance.now();
  const printed = execFileSync(process.execPath, args, { cwd: folder, env, maxBuffer: 2 ** 28, stdio: "pipe" });
  return { ms: performance.now() - startMs, printed: printed.toString() };
}

function judge(target: string, found: string, isMet: boolean): void {
  console.log(`${isMet ? "met   " : "MISSED"}  ${target}: ${found}`);
  if (!isMet) process.exitCode = 1;
}

async function repeatedStats(rows: number): Promise<void> {
  await writeDays(join(folder, "days"), rows);
  writeFileSync(join(folder, "duckdb.mjs"), DUCKDB_SCRIPT);
  const commands = [[cli, "stats", "--catalog", "days", "--group-by", "latitude,localTime", "--json"], ["duckdb.mjs"]];
  const [first, peer] = commands.map((command) => node(...command));
  const [counts, expected] = [first, peer].map(({ printed }) =>
    JSON.stringify(JSON.parse(printed).cells, ["latitude", "localTime", "eligible", "detected"]),
  );
  if (counts !== expected) throw new Error("Limbscan and DuckDB count differently.");
  console.log(`The first stats over ${rows} rows, which indexes them, took ${(first.ms / 1000).toFixed(1)} s.`);

  const [own, duck] = await interleave(
    commands.map((command) => async () => node(...command).ms),
    1,
    7,
  );
  const ratio = medianRatio(own, duck);
  const found = `${ratio.toFixed(2)} (${median(own).toFixed(0)} ms against ${median(duck).toFixed(0)} ms)`;
  judge("a repeated stats within twice a DuckDB script's time", found, ratio <= 2);
}

async function filling(files: number): Promise<void> {
  writeFileSync(join(folder, "peak.mjs"), 'process.on("exit", () => console.log(process.resourceUsage().maxRSS));');
  const peaksMb = [];
  for (const count of [files, 10 * files]) {
    const inputs = join(folder, `files-${count}`);
    mkdirSync(inputs);
    distinctFiles(inputs, count);
    const lines = node("--import", "./peak.mjs", cli, "process", inputs, "--json", "--catalog", `of-${count}`).printed;
    peaksMb.push((1024 * Number(lines.trimEnd().split("\n").at(-1))) / 1e6);
    const { totals } = JSON.parse(node(cli, "stats", "--catalog", `of-${count}`, "--json").printed);
    if (totals.profiles !== count) throw new Error(`The catalogue of ${count} files counts ${totals.profiles}.`);
    rmSync(inputs, { recursive: true });
  }
  const [few, many] = peaksMb;
  const found = `${many.toFixed(0)} MB for ${10 * files} files, ${few.toFixed(0)} MB for ${files}`;
  judge("ten times the files in at most 1.5 times the memory", found, many <= 1.5 * few);
}

if (Number(values.rows) > 0) await repeatedStats(Number(values.rows));
if (Number(values.files) > 0) await filling(Number(values.files));
