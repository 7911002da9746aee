import { execFile } from "node:child_process";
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

const TARGET_USD = 15;
const COUNT_TOLERANCE = 0.1;
const ARCHIVE_FILES = 20e6;
/** Assumed, for one page of 1,000 keys from S3. */
const LIST_PAGE_S = 0.25;
/** S3 Standard in us-east-1. */
const USD_A_GB_MONTH = 0.023;

const LAYOUTS: Record<string, (scenario: Scenario) => Uint8Array | Promise<Uint8Array>> = {
  "CDAAC classic": (scenario) => simulateFile(scenario).bytes,
  "Archive NetCDF-4": (scenario) => asNetcdf4(aws(simulate(scenario).occultation, 2)),
};

/** One part of whole profiles, three in four with a layer, over a year: most mark a day of their own as changed. */
async function measure(dataDir: string, layout: string): Promise<{ usage: Usage; storedBytes: number }> {
  const emulators = await startEmulators({ dataDir });
  try {
    const { s3, inboxBucket, dataBucket } = createServices(emulators.env);
    for (let seed = 0; seed < CAMPAIGN.partFiles; seed++) {
      const Body = await LAYOUTS[layout](randomScenario(seed));
      await s3.send(new PutObjectCommand({ Bucket: inboxBucket, Key: `${seed}.nc`, Body }));
    }
    const meter = join(import.meta.dirname, "meter.ts");
    const { stdout } = await promisify(execFile)(process.execPath, [meter], { env: emulators.env });
    const { Contents = [] } = await s3.send(new ListObjectsV2Command({ Bucket: dataBucket, Prefix: PREFIX.profiles }));
    const storedBytes = Contents.reduce((sum, { Size = 0 }) => sum + Size, 0) / Contents.length;
    return { usage: JSON.parse(stdout), storedBytes };
  } finally {
    await emulators.stop();
  }
}

function printModel(columns: Record<string, Usage>): void {
  const table = (title: string, figures: (usage: Usage) => object, digits: number) => {
    const values = Object.values(columns).map((usage) => Object.entries(figures(usage)));
    const rows = values[0].map(([name], row) => [name, ...values.map((column) => column[row][1].toFixed(digits))]);
    console.log(`${renderTable([title, ...Object.keys(columns)], rows)}\n`);
  };
  const listingH = ((ARCHIVE_FILES / 1000) * LIST_PAGE_S) / 3600;
  const hours = ({ workerS }: Usage) =>
    [4, 50, 200].map((workers) => [`${workers} workers`, listingH + (ARCHIVE_FILES * workerS) / workers / 3600]);
  table("One file", (usage) => usage, 3);
  table("Dollars a million files", (usage) => ({ ...costsOfAMillionUsd(usage), total: costUsd(1e6, usage) }), 2);
  table("Hours for 20 million", (usage) => Object.fromEntries(hours(usage)), 1);
  console.log(`The hours include ${listingH.toFixed(1)} of listing, at an assumed ${LIST_PAGE_S} s for 1,000 keys.\n`);
}

/** Measures what a file takes, and puts it through the model of `--dry-run`. */
export async function checkCost(folder: string): Promise<Verdicts> {
  const modelled: Record<string, Usage> = {};
  for (const layout of Object.keys(LAYOUTS)) {
    const { usage, storedBytes } = await measure(join(folder, layout), layout);
    modelled[layout] = { ...usage, workerS: LAMBDA_SLOWDOWN * usage.workerS };
    const storedKb = storedBytes / 1000;
    console.log(
      `${layout}: a file takes ${(1000 * usage.workerS).toFixed(1)} ms of CPU. Its profile has ` +
        `${storedKb.toFixed(0)} kB, and keeping a million costs $${(storedKb * USD_A_GB_MONTH).toFixed(2)} a month.`,
    );
  }
  console.log(`A worker on Lambda is assumed to take ${LAMBDA_SLOWDOWN} times that.\n`);
  printModel({ ...modelled, "--dry-run": MEASURED.withProfiles });

  const usages = Object.values(modelled);
  const requests = (Object.keys(MEASURED.withProfiles) as (keyof Usage)[]).filter((name) => name !== "workerS");
  return {
    [`A million files cost $${TARGET_USD} or less`]: usages.every((usage) => costUsd(1e6, usage) <= TARGET_USD),
    "The request counts of --dry-run are within a tenth": usages.every((usage) =>
      requests.every((name) => Math.abs(usage[name] / MEASURED.withProfiles[name] - 1) <= COUNT_TOLERANCE),
    ),
  };
}
