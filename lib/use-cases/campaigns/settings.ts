/** What the CDK app, `serve` and the handlers must agree on about campaigns. */

import { ARCHIVE } from "../../model/archive.ts";

export const CAMPAIGN = {
  timeoutS: 900,
  /** Time reserved at the end of an invocation for recording its work. */
  wrapUpMs: 60_000,
  /** One full core. The analysis has no use for a second. */
  workerMemoryMb: 1769,
  /** Retries of an invocation that crashed or threw. Isolating a file that crashes its worker takes three. */
  retries: 6,
  /** The most keys that S3 lists at a time. */
  pageFiles: 1000,
  /** Days of the archive that are listed in parallel. */
  daysAtOnce: 16,
  /** Files in a part, the unit of work whose outcomes are recorded together in one ledger. */
  partFiles: 200,
  /** Parts that one child execution takes. */
  mostPartsInBatch: 8,
} as const;

/** Names that suggest a bundle. A worker decides by the content. */
export const BUNDLE_NAME = /\.(tar|tgz|tar\.gz|zip)$/i;

export const DEFAULT_SOURCES: readonly string[] = [`s3://${ARCHIVE.bucket}`];

/** A deadline for a request that reads as much as it can, well within the API's limit of 30 s. */
export function pageDeadline(): () => boolean {
  const deadline = Date.now() + 10_000;
  return () => Date.now() > deadline;
}
