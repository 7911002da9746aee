import { availableParallelism } from "node:os";
import { extname } from "node:path";
import pMap from "p-map";
import { Piscina } from "piscina";
import type { FileStatus } from "../../lib/model/file-status.ts";
import type { Summary } from "../../lib/model/summary.ts";
import { ApiClient } from "../client/api-client.ts";
import { bytesUpload, upload, waitForUploads } from "../client/uploads.ts";
import { progressBar } from "../support/progress.ts";
import { summaryTable } from "../support/summaries.ts";
import { type Bundle, planBundles } from "./bundle.ts";

const SIMULATING_THREADS = Math.min(4, Math.ceil(availableParallelism() / 3));
/** Enough to keep the pipeline busy, and few enough that a user's own upload does not wait long behind them. */
const BUNDLES_IN_FLIGHT = 3 * SIMULATING_THREADS + 1;
const ROWS_OF_EACH_KIND = 3;

/** Uploads the first `count` occultations of the simulated population, skipping bundles that are already processed. */
export async function runDemo(url: string, count: number): Promise<void> {
  // These signals stop the server, so requests that fail afterwards are not reported as errors.
  let interrupted = false;
  for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => (interrupted = true));
  await fill(new ApiClient(url), count).catch((error: unknown) => {
    if (!interrupted) throw error;
  });
}

async function fill(api: ApiClient, count: number): Promise<void> {
  const { url } = api;
  const stored = await processedUploads(api);
  const bundles = planBundles(count);
  const missing = bundles.filter(({ name }) => !stored.has(name));
  const earlier = bundles.map(({ name }) => stored.get(name)).find(Boolean);
  const toDo = soundingsIn(missing);
  if (toDo > 0) console.log(`\nSimulating ${toDo} occultations. The map at ${url} fills as they arrive.`);

  const pool = new Piscina<Bundle, Uint8Array>({
    filename: new URL(`./bundle${extname(import.meta.url)}`, import.meta.url).href,
    minThreads: 0,
    maxThreads: SIMULATING_THREADS,
    idleTimeout: 60_000,
  });
  const push = async (bundle: Bundle) => throughInbox(api, bundle.name, await pool.run(bundle));
  try {
    const first = earlier ?? (await push(missing.splice(0, 1)[0]));
    console.log(`\n${summaryTable(await examples(api, first))}\n`);
    let done = count - soundingsIn(missing);
    const bar = progressBar("Filling the map", count);
    const pushCounted = async (bundle: Bundle) => {
      await push(bundle);
      done += bundle.indices.length;
      bar.update(done);
    };
    await pMap(missing, pushCounted, { concurrency: BUNDLES_IN_FLIGHT }).finally(bar.stop);
  } finally {
    await pool.destroy();
  }
  console.log(`The demo holds ${count} simulated occultations. Explore them at ${url} (Ctrl+C stops the server).`);
}

const soundingsIn = (bundles: Bundle[]) => bundles.reduce((sum, { indices }) => sum + indices.length, 0);

/** The status of each processed upload, by file name. */
async function processedUploads(api: ApiClient): Promise<Map<string, FileStatus>> {
  const uploads = new Map<string, FileStatus>();
  for await (const file of api.items<FileStatus>("/v1/files", { status: "processed", limit: 1000 })) {
    uploads.set(file.key.slice(file.key.lastIndexOf("/") + 1), file);
  }
  return uploads;
}

async function throughInbox(api: ApiClient, name: string, bytes: Uint8Array): Promise<FileStatus> {
  const [file] = (await waitForUploads(api, [await upload(api, bytesUpload(name, bytes))])).values();
  if (file.error) console.error(`A part of ${name} was not processed: ${file.error.message}`);
  return file;
}

/** A few results with a layer, and a few without. */
async function examples(api: ApiClient, { ids, run }: FileStatus): Promise<Summary[]> {
  const get = (id: string) => api.get<Summary>(`/v1/occultations/${id}`, { run: run ?? undefined });
  const summaries = await pMap(ids, get, { concurrency: 8 });
  return [true, false].flatMap((detected) =>
    summaries.filter(({ sporadicE }) => sporadicE.detected === detected).slice(0, ROWS_OF_EACH_KIND),
  );
}
