import { execFile } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { ListObjectsV2Command, PutObjectCommand } from "@aws-sdk/client-s3";
import { startEmulators } from "../../cli/local/emulators.ts";
import { renderTable } from "../../cli/support/table.ts";
import { randomScenario, type Scenario, simulate, simulateFile } from "../../lib/science/simulation/index.ts";
import { PREFIX } from "../../lib/storage/cloud/resources.ts";
import { createServices } from "../../lib/storage/cloud/services.ts";
import {
  costsOfAMillionUsd,
  costUsd,
  LAMBDA_SLOWDOWN,
  MEASURED,
  type Usage,
} from "../../lib/use-cases/campaigns/cost.ts";
import { CAMPAIGN } from "../../lib/use-cases/campaigns/settings.ts";
import { asNetcdf4, aws } from "../test-support.ts";
import type { Verdicts } from "./check.ts";
import { listingHours } from "./listing.ts";
import type { Measurement } from "./meter.ts";

const TARGET_USD = { withProfiles: 15, summariesAlone: 3.5 };
const TARGET_CPU_RATIO = 4;
const KINDS = { withProfiles: "", summariesAlone: ", no profiles" };
/** A tenth, and the bookkeeping of a campaign that has only one part. */
const isNear = (measured: number, modelled: number) => Math.abs(measured - modelled) <= 0.1 * modelled + 0.02;
const ARCHIVE_FILES = 20e6;
/** S3 Standard in us-east-1. */
const USD_A_GB_MONTH = 0.023;

const LAYOUTS: Record<string, (scenario: Scenario) => Uint8Array | Promise<Uint8Array>> = {
  "CDAAC classic": (scenario) => simulateFile(scenario).bytes,
  "Archive NetCDF-4": (scenario) => asNetcdf4(aws(simulate(scenario).occultation, 2)),
};

/** One part of whole profiles, three in four with a layer, over a year: most mark a day of their own as changed. */
async function measure(folder: string, layout: string): Promise<Measurement & { storedBytes: number }> {
  const files = join(folder, "files");
  mkdirSync(files, { recursive: true });
  const emulators = await startEmulators({ dataDir: join(folder, "data") });
  try {
    const { s3, inboxBucket, dataBucket } = createServices(emulators.env);
    for (let seed = 0; seed < CAMPAIGN.partFiles; seed++) {
      const Body = await LAYOUTS[layout](randomScenario(seed));
      writeFileSync(join(files, `${seed}.nc`), Body);
      await s3.send(new PutObjectCommand({ Bucket: inboxBucket, Key: `${seed}.nc`, Body }));
    }
    const meter = join(import.meta.dirname, "meter.ts");
    const { stdout } = await promisify(execFile)(process.execPath, [meter, files], { env: emulators.env });
    const { Contents = [] } = await s3.send(new ListObjectsV2Command({ Bucket: dataBucket, Prefix: PREFIX.profiles }));
    const storedBytes = Contents.reduce((sum, { Size = 0 }) => sum + Size, 0) / Contents.length;
    return { ...JSON.parse(stdout), storedBytes };
  } finally {
    await emulators.stop();
  }
}

function printModel(columns: Record<string, Usage>, listingH: number): void {
  const table = (title: string, figures: (usage: Usage) => object, digits: number) => {
    const values = Object.values(columns).map((usage) => Object.entries(figures(usage)));
    const rows = values[0].map(([name], row) => [name, ...values.map((column) => column[row][1].toFixed(digits))]);
    console.log(`${renderTable([title, ...Object.keys(columns)], rows)}\n`);
  };
  const hours = ({ workerS }: Usage) =>
    [4, 50, 200].map((workers) => [`${workers} workers`, listingH + (ARCHIVE_FILES * workerS) / workers / 3600]);
  table("One file", (usage) => usage, 3);
  table("Dollars a million files", (usage) => ({ ...costsOfAMillionUsd(usage), total: costUsd(1e6, usage) }), 2);
  table("Hours for 20 million", (usage) => Object.fromEntries(hours(usage)), 1);
}

/** Measures what a file takes, and puts it through the model of `--dry-run`. */
export async function checkCost(folder: string): Promise<Verdicts> {
  const modelled: Record<string, Usage> = {};
  const verdicts: Verdicts = {};
  const ms = (seconds: number) => `${(1000 * seconds).toFixed(1)} ms`;
  for (const layout of Object.keys(LAYOUTS)) {
    const { analysisS, storedBytes, ...usages } = await measure(join(folder, layout), layout);
    const storedKb = storedBytes / 1000;
    console.log(
      `${layout}: reading and analysing a file takes ${ms(analysisS)} of CPU. Its profile has ` +
        `${storedKb.toFixed(0)} kB, and keeping a million costs $${(storedKb * USD_A_GB_MONTH).toFixed(2)} a month.`,
    );
    for (const kind of Object.keys(KINDS) as (keyof typeof KINDS)[]) {
      const { workerS, ...requests } = usages[kind];
      const name = layout + KINDS[kind];
      console.log(`  In a campaign${KINDS[kind]}: ${ms(workerS)}, ${(workerS / analysisS).toFixed(2)} times that.`);
      modelled[name] = { workerS: LAMBDA_SLOWDOWN * workerS, ...requests };
      verdicts[`${name}: at most ${TARGET_CPU_RATIO} times the analysis`] = workerS <= TARGET_CPU_RATIO * analysisS;
      verdicts[`${name}: a million cost $${TARGET_USD[kind]} or less`] =
        costUsd(1e6, modelled[name]) <= TARGET_USD[kind];
      verdicts[`${name}: the request counts are those of --dry-run`] = Object.entries(requests).every(
        ([request, count]) => isNear(count, MEASURED[kind][request as keyof Usage]),
      );
    }
  }
  console.log(`A worker on Lambda is assumed to take ${LAMBDA_SLOWDOWN} times as long.\n`);
  const estimates = { "--dry-run": MEASURED.withProfiles, "--dry-run --no-profiles": MEASURED.summariesAlone };
  printModel({ ...modelled, ...estimates }, await listingHours(ARCHIVE_FILES));
  return verdicts;
}
