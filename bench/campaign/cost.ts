import { execFile } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { CreateBucketCommand, ListObjectsV2Command, PutObjectCommand } from "@aws-sdk/client-s3";
import { startEmulators } from "../../cli/local/emulators.ts";
import { LOCAL } from "../../cli/local/provision.ts";
import { renderTable } from "../../cli/support/table.ts";
import { ARCHIVE, archiveDays, keyRange } from "../../lib/model/archive.ts";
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
import type { Source } from "../../lib/use-cases/campaigns/schemas.ts";
import { CAMPAIGN } from "../../lib/use-cases/campaigns/settings.ts";
import { asNetcdf4, aws } from "../test-support.ts";
import type { Verdicts } from "./check.ts";
import { listingHours } from "./listing.ts";
import type { Measurement } from "./meter.ts";

const TARGET_USD = { withProfiles: 15, summariesAlone: 3.5 };
const TARGET_CPU_RATIO = 4;
const KINDS = { withProfiles: "", summariesAlone: ", no profiles" };
const ARCHIVE_FILES = 20e6;
/** S3 Standard in us-east-1. */
const USD_A_GB_MONTH = 0.023;

const ARCHIVE_DAY = { type: "archive", mission: "sim", centre: "ucar", from: "2021-06-21", to: "2021-06-21" } as const;

interface Workload {
  source: Source;
  bucket: string;
  folder: string;
  bytesOf(scenario: Scenario): Uint8Array | Promise<Uint8Array>;
}

const WORKLOADS: Record<string, Workload> = {
  // The dearest order: spread over a year, nearly every file marks a day of its own as changed.
  "CDAAC inbox": {
    source: { type: "inbox" },
    bucket: LOCAL.inboxBucket,
    folder: "",
    bytesOf: (scenario) => simulateFile(scenario).bytes,
  },
  "Archive day": {
    source: ARCHIVE_DAY,
    bucket: ARCHIVE.bucket,
    folder: keyRange(archiveDays(ARCHIVE_DAY).prefixes[0], ARCHIVE_DAY).after,
    bytesOf: ({ startTime, ...scenario }) =>
      asNetcdf4(aws(simulate({ ...scenario, startTime: ARCHIVE_DAY.from + startTime.slice(10) }).occultation, 2)),
  },
};

/** One part of whole profiles, three in four with a layer. The archive's bucket is one of the local S3. */
async function measure(folder: string, workload: Workload): Promise<Measurement & { storedBytes: number }> {
  const files = join(folder, "files");
  mkdirSync(files, { recursive: true });
  const emulators = await startEmulators({ dataDir: join(folder, "data") });
  try {
    const { s3, dataBucket } = createServices(emulators.env);
    if (workload.bucket === ARCHIVE.bucket) await s3.send(new CreateBucketCommand({ Bucket: workload.bucket }));
    for (let seed = 0; seed < CAMPAIGN.partFiles; seed++) {
      const Body = await workload.bytesOf(randomScenario(seed));
      writeFileSync(join(files, `${seed}.nc`), Body);
      await s3.send(new PutObjectCommand({ Bucket: workload.bucket, Key: `${workload.folder}${seed}.nc`, Body }));
    }
    const meter = join(import.meta.dirname, "meter.ts");
    const { stdout } = await promisify(execFile)(process.execPath, [meter, files, JSON.stringify(workload.source)], {
      env: emulators.env,
    });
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
  for (const [layout, workload] of Object.entries(WORKLOADS)) {
    const { analysisS, storedBytes, ...usages } = await measure(join(folder, layout), workload);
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
      const requestsUsd = (usage: Usage) => costUsd(1e6, { ...usage, workerS: 0 });
      const estimated = requestsUsd(MEASURED[kind][workload.bucket === ARCHIVE.bucket ? "archive" : "other"]);
      verdicts[`${name}: --dry-run has its requests' cost within a twentieth`] =
        Math.abs(requestsUsd(modelled[name]) / estimated - 1) <= 0.05;
    }
  }
  console.log(`A worker on Lambda is assumed to take ${LAMBDA_SLOWDOWN} times as long.\n`);
  printModel(modelled, await listingHours(ARCHIVE_FILES));
  return verdicts;
}
