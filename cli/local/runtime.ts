import { availableParallelism } from "node:os";
import { createHandler as createApi } from "../../functions/api.ts";
import { createHandler as createDeadLetter } from "../../functions/dead-letter.ts";
import { ENV, INGEST } from "../../lib/storage/cloud/resources.ts";
import { createServices, type Environment, type Services } from "../../lib/storage/cloud/services.ts";
import { pageListener } from "../explore-server/page-listener.ts";
import { driveCampaigns } from "./campaigns.ts";
import { lambdaContext } from "./context.ts";
import { startEmulators } from "./emulators.ts";
import { functionPool } from "./function-pool.ts";
import { gateway } from "./gateway.ts";
import { pollQueue, type QueueConsumer } from "./queue-poller.ts";
import { scheduleRollups } from "./rollup-schedule.ts";
import { scheduleSweeps } from "./sweep-schedule.ts";

export interface RuntimeOptions {
  dataDir: string;
  /** Default: any free port. */
  port?: number;
  /** The number of analysis threads. Default: one for each core, up to eight. */
  threads?: number;
  /** Added to the functions' environment. */
  env?: Environment;
}

export interface Runtime {
  url: string;
  services: Services;
  stop(): Promise<void>;
}

/**
 * Starts the whole pipeline on this machine: the emulators, the real handlers, and stand-ins for their AWS triggers.
 */
export async function startRuntime(options: RuntimeOptions): Promise<Runtime> {
  const { threads = Math.min(availableParallelism(), 8) } = options;
  const emulators = await startEmulators(options);
  const env = { POWERTOOLS_LOG_LEVEL: "WARN", [ENV.retryDelayS]: "1", ...options.env, ...emulators.env };
  const services = createServices(env);
  const stopping = new AbortController();
  const { signal } = stopping;

  const api = gateway(createApi(services));
  const page = pageListener();
  emulators.serveTheRest((request, response) => (request.url?.startsWith("/v1/") ? api : page)(request, response));

  const pool = functionPool(env, threads);
  const ingest: QueueConsumer = (event) => pool.invoke({ name: "ingest", timeoutS: INGEST.timeoutS, event });
  const deadLetter = createDeadLetter(services);
  const loops = [
    scheduleRollups(services, signal),
    scheduleSweeps(services, signal),
    driveCampaigns(services, threads, signal),
    ...Array.from({ length: threads }, () => pollQueue(services, services.queueUrl, ingest, signal)),
    pollQueue(
      services,
      emulators.deadLetterQueueUrl,
      (event) => deadLetter(event, lambdaContext("dead-letter", 60)),
      signal,
    ),
  ];

  return {
    url: emulators.url,
    services,
    async stop() {
      stopping.abort();
      await pool.stop();
      await Promise.all(loops);
      await emulators.stop();
    },
  };
}
