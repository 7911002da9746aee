/**
 * `process` on a day of a slow loopback archive, against the same files in a folder: whole commands, with the default
 * options. The archive runs in this process, and so shares the cores. `--files`, `--rounds` and `--jobs` set the sizes.
 */
import { execFile } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { parseArgs, promisify } from "node:util";
import { randomScenario, simulate } from "../lib/index.ts";
import { median } from "../lib/science/signal/statistics.ts";
import { Random } from "../lib/science/simulation/random.ts";
import { compileCli, linkFiles } from "./speed/commands.ts";
import { interleave, medianRatio, type Timed } from "./speed/timing.ts";
import { archiveKey, asNetcdf4, aws, startArchive } from "./test-support.ts";

const LATENCY_MS = 150;
const LATE = { share: 0.01, byMs: 3000 };
const TARGET = 0.9;
const DAY = "2010-06-24";

const { values } = parseArgs({
  options: {
    // As many as COSMIC-1 has on that day.
    files: { type: "string", default: "2636" },
    rounds: { type: "string", default: "5" },
    jobs: { type: "string" },
    // The entry of another build, to compare with.
    cli: { type: "string" },
  },
});
const count = Number(values.files);
const folder = mkdtempSync(join(tmpdir(), "limbscan-bench-"));
process.on("exit", () => rmSync(folder, { recursive: true, force: true }));
const cli = values.cli ?? compileCli(folder);

const samples: { path: string; bytes: Uint8Array }[] = [];
for (let seed = 0; seed < 12; seed++) {
  const bytes = Buffer.from(await asNetcdf4(aws(simulate(randomScenario(seed)).occultation, 2)));
  samples.push({ path: join(folder, `${seed}.nc4`), bytes });
  writeFileSync(samples[seed].path, bytes);
}
const links = linkFiles(
  join(folder, "files"),
  samples.map(({ path }) => path),
  count,
);
const files = links.map((link, i) => ({
  key: archiveKey(DAY, basename(link)),
  bytes: samples[i % samples.length].bytes,
}));

const archive = await startArchive(files, { pageKeys: 1000, failEvery: 0 });
const random = new Random(1, "archive");
let requests = 0;
archive.before = () => {
  // One request of each run is never answered.
  if (++requests === count >> 1) return new Promise(() => {});
  return sleep(LATENCY_MS + (random.chance(LATE.share) ? LATE.byMs : 0));
};

function timed(...source: string[]): Timed {
  const args = [cli, "process", ...source, "--json", ...(values.jobs ? ["--jobs", values.jobs] : [])];
  return async () => {
    requests = 0;
    const startMs = performance.now();
    const { stdout } = await promisify(execFile)(process.execPath, args, { cwd: folder, maxBuffer: 2 ** 30 });
    const ms = performance.now() - startMs;
    const lines = stdout.split("\n").length - 1;
    if (lines !== count) throw new Error(`${lines} of ${count} files gave a result.`);
    return ms;
  };
}

const remote = ["--mission", "cosmic2", "--from", DAY, "--to", DAY, "--archive-url", archive.url];
const [localMs, archiveMs] = await interleave([timed("files"), timed(...remote)], 0, Number(values.rounds));
archive.stop();

const ratio = medianRatio(localMs, archiveMs);
const rate = (times: number[]) => ((1000 * count) / median(times)).toFixed(0);
const sizeMb = median(samples.map(({ bytes }) => bytes.length)) / 1e6;
console.log(
  `${count} simulated files of ${sizeMb.toFixed(2)} MB: ${rate(localMs)} a second from a folder, and ${rate(archiveMs)} ` +
    `from the archive, in ${requests} requests. Ratios by round: ${localMs.map((ms, i) => (ms / archiveMs[i]).toFixed(2)).join(", ")}.`,
);
console.log(
  `${ratio >= TARGET ? "met   " : "MISSED"}  the archive at ${TARGET} of the local rate: ${ratio.toFixed(2)}`,
);
if (ratio < TARGET) process.exitCode = 1;
