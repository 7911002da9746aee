import { createHash } from "node:crypto";
import { decompress, openRecords } from "../../formats/read.ts";
import { asRefusal } from "../../formats/refusals.ts";
import { Refusal } from "../../model/errors.ts";
import type { Occultation } from "../../model/occultation.ts";
import type { Parameters } from "../../model/parameters.ts";
import type { Profile } from "../../model/profile.ts";
import type { Summary } from "../../model/summary.ts";
import { analyse, summarise } from "../../science/analysis/analyse.ts";
import { withScratch } from "../../science/signal/scratch.ts";
import { type Failure, failureOf } from "./failure.ts";

export { memberSource } from "./member-source.ts";

export type Outcome = { profile: Profile } | Failure;
export type SummaryOutcome = { summary: Summary } | Failure;

export interface ProcessOptions {
  /** The path or key that results and errors name. */
  source: string;
  parameters?: Partial<Parameters>;
}

const sha256Of = (content: Uint8Array) => createHash("sha256").update(content).digest("hex");

/** `analyser` sees the file's decompressed content once, and gives what is done with each of its records. */
async function outcomesOf<Result>(
  bytes: Uint8Array,
  source: string,
  analyser: (content: Uint8Array) => (record: Occultation) => Result,
): Promise<(Result | Failure)[]> {
  try {
    const content = await decompress(bytes);
    const read = await openRecords(content);
    const analyseRecord = analyser(content);
    return withScratch(() =>
      read().map((record, index, { length }) => {
        try {
          if (record instanceof Refusal) throw record;
          return analyseRecord(record);
        } catch (error) {
          return failureOf(source, asRefusal(error), length > 1 ? `Record ${index + 1} of ${length}: ` : "");
        }
      }),
    );
  } catch (error) {
    return [failureOf(source, asRefusal(error))];
  }
}

/** Reads and analyses one file, which may be gzipped: one outcome a record. Bad input is an outcome; only bugs throw. */
export function processFile(bytes: Uint8Array, { source, parameters }: ProcessOptions): Promise<Outcome[]> {
  return outcomesOf(bytes, source, (content) => {
    const sourceSha256 = sha256Of(content);
    return (record) => ({ profile: analyse(record, { source, sourceSha256, parameters }) });
  });
}

/** The summaries that `processFile` gives, without the cost of the profiles' series. */
export function summariseFile(bytes: Uint8Array, { source, parameters }: ProcessOptions): Promise<SummaryOutcome[]> {
  return outcomesOf(bytes, source, (content) => {
    const sourceSha256 = sha256Of(content);
    return (record) => ({ summary: summarise(record, { source, sourceSha256, parameters }) });
  });
}
