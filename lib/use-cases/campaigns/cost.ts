import { BUNDLE_BYTES } from "../../storage/cloud/resources.ts";
import { BUNDLE_NAME, CAMPAIGN } from "./settings.ts";

/** The resources that one occultation uses, including its share of the campaign's bookkeeping. */
export interface Usage {
  /** Billed time of a worker. */
  workerS: number;
  /** PUT and LIST requests, which cost the same. */
  s3Writes: number;
  s3Reads: number;
  writeUnits: number;
  readUnits: number;
  transitions: number;
}

/** US dollars per million units, in us-east-1. */
const PRICE = { gbS: 13.33, s3Writes: 5, s3Reads: 0.4, writeUnits: 0.625, readUnits: 0.125, transitions: 25 };

/** A Lambda core is taken to be this much slower than the bench's, waiting for the network included. */
export const LAMBDA_SLOWDOWN = 2;

/** Archive files need no status lookup and share their day's change mark. Any other file is charged a mark. */
const ARCHIVE_FILE = { s3Reads: 1.02, writeUnits: 2.1, readUnits: 0.15, transitions: 0.0025 };
const OTHER_FILE = { ...ARCHIVE_FILE, writeUnits: 3.1, readUnits: 1.15 };

/** Measured by `npm run bench:campaign`, which fails if the cost of its requests departs from these figures. */
export const MEASURED: Record<"withProfiles" | "summariesAlone", Record<"archive" | "other", Usage>> = {
  withProfiles: {
    archive: { ...ARCHIVE_FILE, s3Writes: 1.02, workerS: 0.024 * LAMBDA_SLOWDOWN },
    other: { ...OTHER_FILE, s3Writes: 1.02, workerS: 0.015 * LAMBDA_SLOWDOWN },
  },
  summariesAlone: {
    archive: { ...ARCHIVE_FILE, s3Writes: 0.02, workerS: 0.017 * LAMBDA_SLOWDOWN },
    other: { ...OTHER_FILE, s3Writes: 0.02, workerS: 0.009 * LAMBDA_SLOWDOWN },
  },
};

/** A rough size of one gzipped occultation in a bundle. */
const BUNDLED_BYTES = 500_000;

export function costsOfAMillionUsd(usage: Usage): Record<"lambda" | "s3" | "dynamoDb" | "stepFunctions", number> {
  return {
    lambda: usage.workerS * (CAMPAIGN.workerMemoryMb / 1024) * PRICE.gbS,
    s3: usage.s3Writes * PRICE.s3Writes + usage.s3Reads * PRICE.s3Reads,
    dynamoDb: usage.writeUnits * PRICE.writeUnits + usage.readUnits * PRICE.readUnits,
    stepFunctions: usage.transitions * PRICE.transitions,
  };
}

export function costUsd(occultations: number, usage: Usage): number {
  return (Object.values(costsOfAMillionUsd(usage)).reduce((a, b) => a + b) * occultations) / 1e6;
}

/** Guesses a file's number of occultations from its name and size, for the cost estimate only. */
export function likelyOccultations(key: string, bytes: number): number {
  const isBundle = bytes > BUNDLE_BYTES || BUNDLE_NAME.test(key);
  return isBundle ? Math.max(1, Math.round(bytes / BUNDLED_BYTES)) : 1;
}
