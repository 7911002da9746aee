/** What the CDK app, `serve` and the handlers must agree on about campaigns. */

import { ARCHIVE } from "../../model/archive.ts";

export const CAMPAIGN = {
  timeoutS: 900,
  /** Left for recording what an invocation has done. */
  wrapUpMs: 60_000,
  /** One full core. The analysis has no use for a second. */
  workerMemoryMb: 1769,
  /** Of an invocation that died or threw. Singling out a file that kills its worker takes three. */
  retries: 6,
  /** The most keys that S3 lists at a time. */
  pageFiles: 1000,
  /** Days of the archive that are listed side by side. */
  daysAtOnce: 16,
  /** Files that are recorded together. */
  partFiles: 200,
  /** Parts that one child execution takes. */
  mostPartsInBatch: 8,
  /** An object above this size is taken for a bundle. */
  largeBytes: 32 * 2 ** 20,
} as const;

/** Only ever a hint: a worker goes by content. */
export const BUNDLE_NAME = /\.(tar|tgz|tar\.gz|zip)$/i;

export const DEFAULT_SOURCES: readonly string[] = [`s3://${ARCHIVE.bucket}`];

/** Tells a request that reads as much as it can when to answer, well within the API's 30 s. */
export function pageDeadline(): () => boolean {
  const deadline = Date.now() + 10_000;
  return () => Date.now() > deadline;
}
