import { hash } from "node:crypto";
import { decompress, openRecords } from "../../formats/read.ts";
import { asRefusal } from "../../formats/refusals.ts";
import { Refusal } from "../../model/errors.ts";
import type { Occultation } from "../../model/occultation.ts";
import { type Parameters, resolveParameters } from "../../model/parameters.ts";
import type { Profile } from "../../model/profile.ts";
import type { Summary } from "../../model/summary.ts";
import { type AnalyseOptions, analyse, summarise } from "../../science/analysis/analyse.ts";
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

async function outcomesOf<Result>(
  bytes: Uint8Array,
  { source, parameters }: ProcessOptions,
  analyseRecord: (record: Occultation, options: AnalyseOptions) => Result,
): Promise<(Result | Failure)[]> {
  // Wrong parameters are the caller's error, whatever the file holds.
  if (parameters) resolveParameters(parameters);
  try {
    const content = await decompress(bytes);
    const read = await openRecords(content);
    const sourceSha256 = hash("sha256", content);
    return withScratch(() =>
      read().map((record, index, { length }) => {
        try {
          if (record instanceof Refusal) throw record;
          return analyseRecord(record, { source, sourceSha256, parameters });
        } catch (error) {
          return failureOf(source, asRefusal(error), length > 1 ? `Record ${index + 1} of ${length}: ` : "");
        }
      }),
    );
  } catch (error) {
    return [failureOf(source, asRefusal(error))];
  }
}

/**
 * Reads and analyses one file, which may be gzipped, and gives one outcome for each of its records. A bad file is an
 * outcome too. Wrong parameters throw a UsageError.
 */
export function processFile(bytes: Uint8Array, options: ProcessOptions): Promise<Outcome[]> {
  return outcomesOf(bytes, options, (record, given) => ({ profile: analyse(record, given) }));
}

/** The summaries that `processFile` gives, without the cost of the profiles' series. */
export function summariseFile(bytes: Uint8Array, options: ProcessOptions): Promise<SummaryOutcome[]> {
  return outcomesOf(bytes, options, (record, given) => ({ summary: summarise(record, given) }));
}
