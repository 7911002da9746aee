import { createServer } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { closeServer, listenOnLoopback } from "../../cli/local/loopback.ts";
import { ARCHIVE, archiveDays } from "../../lib/model/archive.ts";
import { createServices } from "../../lib/storage/cloud/services.ts";
import { LAMBDA_SLOWDOWN } from "../../lib/use-cases/campaigns/cost.ts";
import { rangeOfDays } from "../../lib/use-cases/campaigns/sources/file-sets.ts";
import { pages } from "../../lib/use-cases/campaigns/sources/listing.ts";

/** Assumed, for one page of 1,000 keys from S3. */
const LIST_PAGE_S = 0.25;
/** As COSMIC-2 has. */
const FILES_A_DAY = 5500;
const DAYS = 31;

const range = rangeOfDays(
  ARCHIVE.bucket,
  archiveDays({ mission: "cosmic2", centre: "ucar", from: "2023-01-01", to: `2023-01-${DAYS}` }),
);

function keyOf(index: number): string {
  const day = String(1 + Math.floor(index / FILES_A_DAY)).padStart(2, "0");
  return `${range.prefix}2023/01/${day}/gnssro_cosmic2_ucar_l1b_0001.0001_cosmic2e1-G01-${202301000000 + index}.nc4`;
}

/** Stands in for the archive: it answers ListObjectsV2 over made-up keys, as slowly as S3 is assumed to. */
function slowArchive(keys: string[]) {
  return createServer(async (request, response) => {
    const query = new URL(request.url ?? "", "http://127.0.0.1").searchParams;
    const prefix = query.get("prefix") ?? "";
    const after = query.get("start-after") ?? prefix;
    let first = 0;
    for (let step = 2 ** 20; step >= 1; step /= 2) if (keys[first + step - 1] <= after) first += step;
    const found = keys.slice(first, first + 1001).filter((key) => key.startsWith(prefix));
    const rest = `<LastModified>2023-02-01T00:00:00.000Z</LastModified><ETag>&quot;${"0".repeat(32)}&quot;</ETag><Size>2000000</Size><StorageClass>STANDARD</StorageClass>`;
    const contents = found.slice(0, 1000).map((key) => `<Contents><Key>${key}</Key>${rest}</Contents>`);
    await sleep(1000 * LIST_PAGE_S);
    response.end(
      `<ListBucketResult><IsTruncated>${found.length > 1000}</IsTruncated>${contents.join("")}</ListBucketResult>`,
    );
  });
}

/** Lists a month of the archive with the campaigns' own code, and scales the time to `files`. */
export async function listingHours(files: number): Promise<number> {
  const keys = Array.from({ length: DAYS * FILES_A_DAY }, (_, index) => keyOf(index));
  const server = slowArchive(keys);
  const services = createServices({
    ...{ AWS_ENDPOINT_URL: await listenOnLoopback(server, 0), AWS_REGION: ARCHIVE.region },
    ...{
      AWS_ACCESS_KEY_ID: "any",
      AWS_SECRET_ACCESS_KEY: "any",
      LIMBSCAN_INBOX_BUCKET: "inbox",
      LIMBSCAN_DATA_BUCKET: "data",
    },
  });
  try {
    const [startedMs, before] = [performance.now(), process.cpuUsage()];
    let listed = 0;
    for await (const page of pages(services, range, null)) listed += page.files.length;
    if (listed !== keys.length) throw new Error(`${listed} of ${keys.length} keys were listed.`);
    const { user, system } = process.cpuUsage(before);
    const [elapsedS, cpuS] = [(performance.now() - startedMs) / 1000, (user + system) / 1e6];
    const hours = (seconds: number) => (seconds * files) / listed / 3600;
    const modelled = hours(Math.max(elapsedS, LAMBDA_SLOWDOWN * cpuS));
    console.log(
      `Listing ${listed} keys at an assumed ${LIST_PAGE_S} s a page took ${elapsedS.toFixed(1)} s, and ${cpuS.toFixed(1)} s of CPU. ` +
        `The hours below include ${modelled.toFixed(2)} of listing, which a page at a time would be ${hours((LIST_PAGE_S * listed) / 1000).toFixed(2)}.\n`,
    );
    return modelled;
  } finally {
    await closeServer(server);
  }
}
