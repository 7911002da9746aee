import { createHash } from "node:crypto";
import { decompress, openRecords } from "../../formats/read.ts";
import { asRefusal } from "../../formats/refusals.ts";
import { Refusal } from "../../model/errors.ts";
import type { Occultation } from "../../model/occultation.ts";
import type { Parameters } from "../../model/parameters.ts";
import type { Profile } from "../../model/profile.ts";
import { analyse } from "../../science/analysis/analyse.ts";
import { withScratch } from "../../science/signal/scratch.ts";
import { type Failure, failureOf } from "./failure.ts";

export { memberSource } from "./member-source.ts";

export type Outcome = { profile: Profile } | Failure;

export interface ProcessOptions {
  /** The path or key that results and errors name. */
  source: string;
  parameters?: Partial<Parameters>;
}

function outcomesOf(records: (Occultation | Refusal)[], options: ProcessOptions & { sourceSha256: string }): Outcome[] {
  return records.map((record, index) => {
    try {
      if (record instanceof Refusal) throw record;
      return { profile: analyse(record, options) };
    } catch (error) {
      const prefix = records.length > 1 ? `Record ${index + 1} of ${records.length}: ` : "";
      return failureOf(options.source, asRefusal(error), prefix);
    }
  });
}

/** Reads and analyses one file, which may be gzipped: one outcome a record. Bad input is an outcome; only bugs throw. */
export async function processFile(bytes: Uint8Array, { source, parameters }: ProcessOptions): Promise<Outcome[]> {
  try {
    const content = await decompress(bytes);
    const read = await openRecords(content);
    const sourceSha256 = createHash("sha256").update(content).digest("hex");
    return withScratch(() => outcomesOf(read(), { source, sourceSha256, parameters }));
  } catch (error) {
    return [failureOf(source, asRefusal(error))];
  }
}
