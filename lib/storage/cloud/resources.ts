/** What the CDK app and `serve` must agree on. */

export const TABLE = {
  partitionKey: "pk",
  sortKey: "sk",
  /** Sparse and keys-only: files by status and time. */
  statusIndex: { name: "by-status", partitionKey: "statusPk", sortKey: "statusSk" },
} as const;

export const INGEST = {
  timeoutS: 300,
  batchSize: 10,
  maxReceiveCount: 5,
  /** Six function timeouts and the longest batch window, as Lambda asks of an SQS source. */
  visibilityS: 6 * 300 + 5,
  /** The delay before a reported failure is retried, in place of the visibility timeout. Doubles with each try. */
  retryDelayS: 10,
  /** The limit on unpacked size. Resuming decompresses from the start, which takes half an invocation at 80 MB/s. */
  gzippedBundleBytes: 12 * 2 ** 30,
} as const;

/**
 * Each batch writes once to its run's change counter, and an item takes 1,000 writes a second. Batches therefore grow
 * with the number of instances, so that all instances together finish at most about 250 batches a second.
 */
export function ingestBatch(instances: number): { size: number; windowS: number } {
  return { size: Math.max(INGEST.batchSize, Math.ceil(instances / 10)), windowS: Math.ceil(instances / 200) };
}

/** An object above this size is assumed to be a bundle. */
export const BUNDLE_BYTES = 32 * 2 ** 20;

export const SWEEP = { timeoutS: 900, everyS: 3600 } as const;

/** Names of the environment variables that configure the functions. */
export const ENV = {
  table: "LIMBSCAN_TABLE",
  inboxBucket: "LIMBSCAN_INBOX_BUCKET",
  dataBucket: "LIMBSCAN_DATA_BUCKET",
  queueUrl: "LIMBSCAN_QUEUE_URL",
  eventBus: "LIMBSCAN_EVENT_BUS",
  retryDelayS: "LIMBSCAN_RETRY_DELAY_S",
  metricsNamespace: "POWERTOOLS_METRICS_NAMESPACE",
} as const;

export const CAMPAIGN_ENV = {
  /** The allow-list, as a JSON array of buckets with the start of their keys. */
  sources: "LIMBSCAN_CAMPAIGN_SOURCES",
  /** Most workers of all campaigns together. Not set under `serve`, where the threads are the limit. */
  concurrency: "LIMBSCAN_CAMPAIGN_CONCURRENCY",
  /** Not set under `serve`, whose driver finds its work in the table. */
  stateMachine: "LIMBSCAN_CAMPAIGN_STATE_MACHINE",
  partFiles: "LIMBSCAN_CAMPAIGN_PART_FILES",
} as const;

/** Key prefixes in the data bucket. */
export const PREFIX = {
  profiles: "profiles/",
  snapshots: "snapshots/",
  exports: "exports/",
  /** Answers too large for a response; they expire. */
  temporary: "tmp/",
} as const;

export const CAMPAIGN_PREFIX = {
  all: "campaigns/",
  keyLists: "campaigns/key-lists/",
  parts: "campaigns/parts/",
  ledgers: "campaigns/ledgers/",
  workLists: "campaigns/work/",
} as const;

/** Inbox keys under this prefix are health checks: they are analysed, but never listed or counted. */
export const PROBE_PREFIX = ".probe/";

/** Holds the result of the latest health check. It has no record of its own, and its days are never marked. */
export const PROBE_RUN = "_probe";

export const METRIC = {
  filesProcessed: "FilesProcessed",
  filesRefused: "FilesRefused",
  filesFailed: "FilesFailed",
  occultationsStored: "OccultationsStored",
  eventsDelayed: "EventsDelayed",
  statisticsAge: "StatisticsAge",
} as const;

/** The most that a new account may give a function. The statistics keep a third of it as a cache of columns. */
export const API_MEMORY_MB = 3008;

/** The most keys that one request for file statuses or retries may name. */
export const KEYS_A_REQUEST = 200;
