import { listBlocks, type PartState, partStates, putBlock, type Totals } from "../../../storage/campaigns/progress.ts";
import type { Services } from "../../../storage/cloud/services.ts";
import type { Campaign, Cause } from "../schemas.ts";

type Sums = Record<string, number>;

function addSums<Each extends Sums>(all: readonly Each[], zero: Each): Each {
  const total: Sums = { ...zero };
  for (const sums of all) for (const [name, value] of Object.entries(sums)) total[name] = (total[name] ?? 0) + value;
  return total as Each;
}

export function addTotals(all: readonly Totals[]): Totals {
  const each = <Field extends keyof Totals>(field: Field) => all.map((totals) => totals[field]);
  const causes = new Map<string, Cause>();
  for (const cause of all.flatMap((totals) => totals.causes)) {
    const earlier = causes.get(cause.code);
    causes.set(cause.code, earlier ? { ...earlier, count: earlier.count + cause.count } : cause);
  }
  return {
    processed: all.reduce((sum, totals) => sum + totals.processed, 0),
    skipped: all.reduce((sum, totals) => sum + (totals.skipped ?? 0), 0),
    refused: addSums(each("refused"), {}),
    failed: addSums(each("failed"), {}),
    counts: addSums(each("counts"), { processed: 0, refused: 0, failed: 0, skipped: 0 }),
    causes: [...causes.values()].sort((a, b) => b.count - a.count || a.code.localeCompare(b.code)),
  };
}

/** Counts files by outcome. With `attempt`, files refused or failed only in earlier attempts count as remaining. */
export function fileTotals(listed: number, totals: Totals, attempt?: number): Campaign["files"] {
  const total = listed - (totals.skipped ?? 0);
  const count = (sums: Sums) =>
    attempt === undefined ? Object.values(sums).reduce((a, b) => a + b, 0) : (sums[attempt] ?? 0);
  const [processed, refused, failed] = [totals.processed, count(totals.refused), count(totals.failed)];
  return { total, processed, refused, failed, remaining: total - processed - refused - failed };
}

export async function campaignTotals(services: Services, campaign: string): Promise<Totals> {
  return addTotals((await listBlocks(services, campaign)).map((block) => block.totals));
}

/** Stores the sum of a block's parts, and returns the parts. */
export async function refreshBlock(services: Services, campaign: string, block: number): Promise<PartState[]> {
  const parts = await partStates(services, campaign, block);
  const revision = parts.reduce((sum, part) => sum + part.revision, 0);
  if (revision > 0)
    await putBlock(services, campaign, { block, revision, totals: addTotals(parts.map((part) => part.totals)) });
  return parts;
}
