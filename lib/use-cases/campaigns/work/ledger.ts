import type { FileCounts } from "../../../model/file-status.ts";
import { getDocument } from "../../../storage/campaigns/documents.ts";
import type { Totals } from "../../../storage/campaigns/progress.ts";
import type { SourceFile } from "../../../storage/campaigns/selection.ts";
import { sourceOf } from "../../../storage/cloud/files.ts";
import type { Services } from "../../../storage/cloud/services.ts";
import { memberSource } from "../../analyse-file/member-source.ts";
import type { Resume } from "../../ingest/source-object.ts";
import type { CampaignFailure } from "../schemas.ts";
import { addTotals } from "./totals.ts";

/** The outcome of one file. */
export interface Entry {
  attempt: number;
  /** Null for a bundle that has paused, and for a file that is between tries. */
  status: "processed" | "refused" | "failed" | "skipped" | null;
  counts: FileCounts;
  failures: Pick<CampaignFailure, "member" | "status" | "error">[];
  resume?: Resume;
  /** The members named by a key list that a paused bundle has not reached yet. */
  awaited?: string[];
  /** The number of consecutive tries that failed because of an AWS service. */
  faults?: number;
}

/** The outcomes of one part: an entry for each file that has been begun, by the file's index in the part. */
export type Ledger = Record<number, Entry>;

const EXAMPLE_LENGTH = 300;

/** Whether a file is still to be processed. A later attempt also retries refused files, which may be replaced. */
export function needsWork(entry: Entry | undefined, attempt: number): boolean {
  return !entry?.status || ((entry.status === "refused" || entry.status === "failed") && entry.attempt < attempt);
}

export function failuresOf(services: Services, files: SourceFile[], ledger: Ledger): CampaignFailure[] {
  return files.flatMap(({ bucket, key }, index) =>
    (ledger[index]?.failures ?? []).map((failure) => ({
      source: memberSource(sourceOf(services, { bucket, key }), failure.member),
      bucket,
      key,
      ...failure,
    })),
  );
}

export function totalsOf(services: Services, files: SourceFile[], ledger: Ledger): Totals {
  const ofFiles = Object.values(ledger).map(({ status, attempt, counts }) => ({
    processed: status === "processed" ? 1 : 0,
    skipped: status === "skipped" ? 1 : 0,
    refused: status === "refused" ? { [attempt]: 1 } : {},
    failed: status === "failed" ? { [attempt]: 1 } : {},
    counts,
    causes: [],
  }));
  const causes = failuresOf(services, files, ledger).map(({ source, error }) => ({
    code: error.code,
    count: 1,
    example: { source, message: error.message.slice(0, EXAMPLE_LENGTH) },
  }));
  return addTotals([...ofFiles, { ...addTotals([]), causes }]);
}

export async function readLedger(services: Services, key: string | null): Promise<Ledger> {
  return key === null ? {} : getDocument(services, key);
}
