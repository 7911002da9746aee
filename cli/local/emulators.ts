import { createServer, type IncomingMessage, type RequestListener } from "node:http";
import { join } from "node:path";
import dynalite from "dynalite";
import { problem } from "../../lib/delivery/api/problems.ts";
import { messageOf } from "../../lib/model/errors.ts";
import { ENV } from "../../lib/storage/cloud/resources.ts";
import { createServices, type Environment } from "../../lib/storage/cloud/services.ts";
import { prepareDataFolder } from "./data-folder.ts";
import { isPutEvents, logEvents } from "./event-log.ts";
import { closeServer, listenOnLoopback, ownOriginOnly, send } from "./loopback.ts";
import { LOCAL, provision } from "./provision.ts";
import { ObjectDisk } from "./s3/disk.ts";
import { createFauxqs } from "./s3/fauxqs.ts";
import { serveS3 } from "./s3/operations.ts";
import { DiskS3Store } from "./s3/store.ts";

/** Long, so that the server does not close an idle connection just as a busy client reuses it. */
const KEEP_ALIVE_MS = 600_000;

export interface Emulators {
  /** S3 (path style), SQS and EventBridge answer here. */
  url: string;
  /** The environment that points a function at the emulators, and at no real AWS endpoint. */
  env: Environment;
  deadLetterQueueUrl: string;
  /** Sets the listener for requests to `url` that are not for S3, SQS or EventBridge. */
  serveTheRest(listener: RequestListener): void;
  stop(): Promise<void>;
}

/** Starts S3, SQS, DynamoDB and EventBridge on loopback, over the data in `dataDir`, with the pipeline's resources. */
export async function startEmulators({ dataDir, port = 0 }: { dataDir: string; port?: number }): Promise<Emulators> {
  const cleanups: (() => unknown)[] = [];
  const stop = async () => {
    for (const cleanup of cleanups.splice(0).reverse()) await cleanup();
  };
  try {
    prepareDataFolder(dataDir);
    const disk = new ObjectDisk(dataDir);
    cleanups.push(() => disk.close());
    const store = new DiskS3Store(disk);
    const fauxqs = await createFauxqs(dataDir, store);
    cleanups.push(fauxqs.close);

    let fallback: RequestListener = (_, response) =>
      send(response, problem(503, "The server is starting.", { "retry-after": "1" }));
    const route: RequestListener = (request, response) => {
      try {
        if (!isForAws(request, store)) fallback(request, response);
        else if (isPutEvents(request)) logEvents(dataDir, request, response);
        else if (request.method === "OPTIONS" || isForSqs(request)) fauxqs.handle(request, response);
        else serveS3(store, fauxqs, request, response);
      } catch (error) {
        send(response, problem(400, messageOf(error)));
      }
    };
    const table = dynalite({ path: join(dataDir, "table"), createTableMs: 0 });
    const [answer] = table.listeners("request") as RequestListener[];
    table.removeAllListeners("request").on("request", ownOriginOnly(answer));
    table.keepAliveTimeout = KEEP_ALIVE_MS;
    const tableUrl = await listenOnLoopback(table, 0);
    cleanups.push(() => closeServer(table));

    // An object that is put before the inbox's notification exists is never processed. So the resources are set up
    // through a private port, and the users' port opens only afterwards.
    const setUp = createServer(ownOriginOnly(route));
    const setUpUrl = await listenOnLoopback(setUp, 0);
    await provision(createServices(environment(setUpUrl, tableUrl))).finally(() => closeServer(setUp));

    // A bundle may take long to arrive, so a request has no time limit.
    const front = createServer({ requestTimeout: 0, keepAliveTimeout: KEEP_ALIVE_MS }, ownOriginOnly(route));
    const url = await listenOnLoopback(front, port);
    cleanups.push(() => closeServer(front));

    const env = environment(url, tableUrl);
    const serveTheRest = (listener: RequestListener) => {
      fallback = listener;
    };
    return { url, env, deadLetterQueueUrl: `${url}/${LOCAL.account}/${LOCAL.deadLetterQueue}`, serveTheRest, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}

function isForAws({ url = "", headers }: IncomingMessage, store: DiskS3Store): boolean {
  const signedFor = /\/(s3|sqs|events)\/aws4_request/.test(headers.authorization ?? "");
  return signedFor || store.hasBucket(url.split(/[/?]/)[1]);
}

const isForSqs = ({ method, url }: IncomingMessage) => method === "POST" && /^\/(\?|$)/.test(url ?? "");

function environment(url: string, tableUrl: string): Environment {
  return {
    AWS_REGION: LOCAL.region,
    AWS_ACCESS_KEY_ID: "local",
    AWS_SECRET_ACCESS_KEY: "local",
    AWS_EC2_METADATA_DISABLED: "true",
    AWS_ENDPOINT_URL: url,
    AWS_ENDPOINT_URL_DYNAMODB: tableUrl,
    [ENV.table]: LOCAL.table,
    [ENV.eventBus]: LOCAL.eventBus,
    [ENV.inboxBucket]: LOCAL.inboxBucket,
    [ENV.dataBucket]: LOCAL.dataBucket,
    [ENV.queueUrl]: `${url}/${LOCAL.account}/${LOCAL.queue}`,
  };
}
