/**
 * Whole commands on catalogue folders. `--only` takes some of first, add, busy, repeat and memory, separated by commas.
 * `--days` sets the size for repeat, and `--files` that for memory.
 */
import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { DEFAULT_PARAMETERS, randomScenario, simulateFile } from "../lib/index.ts";
import { median } from "../lib/science/signal/statistics.ts";
import { dateOf, dayNumberOf } from "../lib/storage/folder/files.ts";
import { openCatalogueWriter } from "../lib/storage/folder/writer.ts";
import {
  BANDS_A_ROW,
  distinctFiles,
  ROWS_A_DAY,
  summariesOfDay,
  writeDay,
  writeRepeatedDays,
} from "./catalogue/inputs.ts";
import { compileCli } from "./speed/commands.ts";
import { interleave, medianRatio } from "./speed/timing.ts";

const { values } = parseArgs({
  options: {
    only: { type: "string", default: "first,add,busy,repeat,memory" },
    days: { type: "string", default: "400" },
    files: { type: "string", default: "2000" },
  },
});
const folder = mkdtempSync(join(tmpdir(), "limbscan-bench-"));
process.on("exit", () => rmSync(folder, { recursive: true, force: true }));
const cli = compileCli(folder);
process.env.XDG_CACHE_HOME = join(folder, "cache");
const index = join(folder, "cache/limbscan");
const FIRST_DAY = dayNumberOf(Date.UTC(2022, 0, 1));
const ROUNDS = 7;

writeFileSync(
  join(folder, "duckdb.mjs"),
  `import { DuckDBInstance } from "@duckdb/node-api";
const duck = await (await DuckDBInstance.create()).connect();
const cells = await duck.runAndReadAll(\`
  SELECT floor(e_region_latitude_deg / 5) * 5 AS latitude, floor(e_region_local_time_h) AS localTime,
    count(*)::INT AS profiles, count_if(eligible)::INT AS eligible, count_if(hit)::INT AS detected,
    count_if(hit AND layer_located)::INT AS located, avg(layer_perigee_height_km) FILTER (hit),
    stddev(layer_perigee_height_km) FILTER (hit), avg(layer_inclination_deg) FILTER (hit), avg(layer_s4) FILTER (hit),
    avg(layer_peak_density_per_m3) FILTER (hit), avg(layer_focus_km) FILTER (hit),
    avg(sigma_phi_max_rad) FILTER (hit), avg(tec_perturbation_max_tecu) FILTER (hit)
  FROM (SELECT *, eligible AND s4_max >= 0.2 AS hit FROM '\${process.argv[2]}/*.parquet')
  WHERE NOT duplicate AND NOT marked_bad GROUP BY 1, 2 ORDER BY 1, 2\`);
console.log(JSON.stringify({ cells: cells.getRowObjectsJS() }));
`,
);

function node(...args: string[]) {
  const startMs = performance.now();
  const measured = ["--import", new URL("formats/usage.mjs", import.meta.url).href, ...args];
  const { status, output } = spawnSync(process.execPath, measured, {
    cwd: folder,
    maxBuffer: 2 ** 28,
    stdio: ["ignore", "pipe", "pipe", "pipe"],
    encoding: "utf8",
  });
  const ms = performance.now() - startMs;
  const [, printed, errors, usage] = output.map(String);
  if (status !== 0) throw new Error(`${args.join(" ")} ended with ${status}: ${errors}`);
  return { ms, printed, peakMb: JSON.parse(usage).peakMb as number };
}

const stats = (catalogue: string, ...more: string[]) =>
  node(cli, "stats", "--catalog", catalogue, "--group-by", "latitude,localTime", "--json", ...more);
const profilesIn = (catalogue: string) => JSON.parse(stats(catalogue).printed).totals.profiles;
const remove = (path: string) => rmSync(path, { recursive: true, force: true });

function judge(target: string, found: string, isMet: boolean): void {
  console.log(`${isMet ? "met   " : "MISSED"}  ${target}: ${found}`);
  if (!isMet) process.exitCode = 1;
}

/** Takes turns at two jobs, each of which gives its milliseconds, and judges the first over the second. */
async function judgeRatio(target: string, most: number, jobs: (() => number | Promise<number>)[], rounds = ROUNDS) {
  const [own, other] = await interleave(
    jobs.map((job) => async () => job()),
    1,
    rounds,
  );
  const ratio = medianRatio(own, other);
  const times = `${median(own).toFixed(0)} ms against ${median(other).toFixed(0)} ms`;
  judge(`${target}, at most ${most}`, `${ratio.toFixed(2)} (${times})`, ratio <= most);
}

async function firstBesideDuckDb(catalogue: string, label: string, rounds = ROUNDS): Promise<void> {
  const unindexed = () => {
    remove(index);
    return stats(catalogue);
  };
  const [own, peer] = [unindexed(), node("duckdb.mjs", catalogue)];
  const [counts, expected] = [own, peer].map(({ printed }) =>
    JSON.stringify(JSON.parse(printed).cells, ["latitude", "localTime", "eligible", "detected"]),
  );
  if (counts !== expected) throw new Error("Limbscan and DuckDB count differently.");
  const jobs = [() => unindexed().ms, () => node("duckdb.mjs", catalogue).ms];
  await judgeRatio(`the first stats on ${label} over a DuckDB script`, 3, jobs, rounds);
  judge("its memory, under 500 MB", `${own.peakMb.toFixed(0)} MB`, own.peakMb < 500);
}

async function first(): Promise<void> {
  await writeDay(join(folder, "large"), FIRST_DAY, 10 * ROWS_A_DAY);
  await firstBesideDuckDb("large", "a day of 50,000");
  remove(index);
  const { ms, peakMb } = node(cli, "stats", "absorption", "--catalog", "large", "--json");
  judge("the first stats of absorption, under 500 MB", `${peakMb.toFixed(0)} MB, ${ms.toFixed(0)} ms`, peakMb < 500);
}

async function add(): Promise<void> {
  await writeDay(join(folder, "day"), FIRST_DAY, ROWS_A_DAY);
  const scenario = randomScenario(1, { startTime: `${dateOf(FIRST_DAY)}T11:11:11Z` });
  writeFileSync(join(folder, "one.nc"), simulateFile(scenario).bytes);
  const addTo = (catalogue: string, template?: string) => () => {
    remove(join(folder, catalogue));
    if (template) cpSync(join(folder, template), join(folder, catalogue), { recursive: true });
    return node(cli, "process", "one.nc", "--catalog", catalogue).ms;
  };
  await judgeRatio("adding a file to a day of 5,000 over adding it to nothing", 3, [
    addTo("full", "day"),
    addTo("new"),
  ]);
  if (profilesIn("full") !== ROWS_A_DAY + 1) throw new Error("The file was not added.");
}

/** Before each query a job has written another part, as one does every second. The job itself takes no time here. */
async function busy(): Promise<void> {
  const [days, partRows] = [14, 300];
  for (let i = 0; i < days; i++) await writeDay(join(folder, "idle"), FIRST_DAY + i, ROWS_A_DAY);
  cpSync(join(folder, "idle"), join(folder, "busy"), { recursive: true });
  const writer = await openCatalogueWriter(join(folder, "busy"), DEFAULT_PARAMETERS);
  const arriving = summariesOfDay(FIRST_DAY + days, 2 * (ROUNDS + 1) * partRows);
  const total = days * ROWS_A_DAY + arriving.length;
  const oneDay = ["--from", dateOf(FIRST_DAY), "--to", dateOf(FIRST_DAY)];
  for (const [label, dates] of [
    ["one day", oneDay],
    ["all 15 days", []],
  ] as const) {
    const whileFilled = async () => {
      for (const summary of arriving.splice(0, partRows)) writer.add({ ...summary, version: "1" }, [summary]);
      await writer.flush();
      return stats("busy", ...dates).ms;
    };
    const jobs = [whileFilled, () => stats("idle", ...dates).ms];
    await judgeRatio(`stats of ${label} while the last is filled, over an idle folder`, 1.5, jobs);
  }
  if (profilesIn("busy") !== total) throw new Error("Not all the parts were counted.");
}

async function repeat(): Promise<void> {
  const days = Number(values.days);
  const label = `${(days * ROWS_A_DAY).toLocaleString("en")} rows`;
  await writeRepeatedDays(join(folder, "days"), FIRST_DAY, days);
  await firstBesideDuckDb("days", label, 1);
  const jobs = [() => stats("days").ms, () => node("duckdb.mjs", "days").ms];
  await judgeRatio(`a repeated stats on ${label} over a DuckDB script`, 2, jobs);
}

async function memory(): Promise<void> {
  const files = Number(values.files);
  const [few, many] = [files, 10 * files].map((count) => {
    const inputs = join(folder, `files-${count}`);
    mkdirSync(inputs);
    distinctFiles(inputs, count);
    const { peakMb } = node(cli, "process", inputs, "--catalog", `of-${count}`);
    if (profilesIn(`of-${count}`) !== count) throw new Error(`The catalogue of ${count} files counts another number.`);
    remove(inputs);
    return peakMb;
  });
  const found = `${many.toFixed(0)} MB for ${10 * files} files, ${few.toFixed(0)} MB for ${files}`;
  judge("ten times the files in at most 1.5 times the memory", found, many <= 1.5 * few);
}

const SECTIONS: Record<string, () => Promise<void>> = { first, add, busy, repeat, memory };
console.log(`Rows have ${BANDS_A_ROW.toFixed(0)} bands on average.`);
for (const name of values.only.split(",")) {
  if (!(name in SECTIONS)) throw new Error(`--only takes ${Object.keys(SECTIONS).join(", ")}.`);
  await SECTIONS[name]();
}
