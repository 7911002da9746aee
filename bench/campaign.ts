/**
 * npm run bench:campaign -- [--files N] [--only check|cost]
 *
 * Checks campaigns under `serve` against `process`, with a kill midway, and measures what one file takes for the cost
 * model. All files are simulated. Exits with 1 when a target is missed.
 */
import { mkdtempSync, rmSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { renderTable } from "../cli/support/table.ts";
import { quantile } from "../lib/science/signal/statistics.ts";
import { checkCampaigns, type Verdicts } from "./campaign/check.ts";
import { checkCost } from "./campaign/cost.ts";

async function check(folder: string, count: number): Promise<Verdicts> {
  const { verdicts, filesPerS, answersMs, idleArrivalS, busyArrivalS, doneAtKill } = await checkCampaigns(
    folder,
    count,
  );
  const [typical, slow] = [0.5, 0.99].map((share) => quantile(Float64Array.from(answersMs), share).toFixed(0));
  console.log(
    `${count} short files under serve: ${filesPerS} a second; the second campaign was killed at ${doneAtKill}.`,
  );
  console.log(`Meanwhile the API answered in ${typical} ms (99th percentile ${slow} ms).`);
  console.log(`An arrival took ${busyArrivalS.toFixed(2)} s, against ${idleArrivalS.toFixed(2)} s with no campaign.\n`);
  return verdicts;
}

const { values } = parseArgs({ options: { files: { type: "string", default: "5000" }, only: { type: "string" } } });
const folder = mkdtempSync(join(tmpdir(), "limbscan-bench-"));
try {
  console.log(`${cpus().length} x ${cpus()[0].model}, Node ${process.versions.node}\n`);
  const verdicts = {
    ...(values.only !== "cost" && (await check(folder, Number(values.files)))),
    ...(values.only !== "check" && (await checkCost(folder))),
  };
  console.log(
    renderTable(
      ["Target", ""],
      Object.entries(verdicts).map(([name, met]) => [name, met ? "met" : "MISSED"]),
    ),
  );
  if (Object.values(verdicts).includes(false)) process.exitCode = 1;
} finally {
  rmSync(folder, { recursive: true, force: true });
}
