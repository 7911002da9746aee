import { z } from "zod";
import { allShards, dayItems } from "../../storage/cloud/day-summaries.ts";
import { listDays } from "../../storage/cloud/days.ts";
import { type SummaryItem, summaryOf } from "../../storage/cloud/occultations.ts";
import type { Run } from "../../storage/cloud/runs.ts";
import type { Services } from "../../storage/cloud/services.ts";
import { addPair, type Differences, describeShift, differencesSchema, noDifferences } from "./differences.ts";
import type { Comparison } from "./schemas.ts";

/** The first sort key that has not been compared, which starts with its day, and the totals before it. */
export const comparePositionSchema = z.object({ next: z.string().regex(/^\d{8}/), differences: differencesSchema });

export type ComparePosition = z.infer<typeof comparePositionSchema>;

export interface CompareRequest {
  base: Run;
  run: Run;
  /** GPS days as `YYYYMMDD`, both included. */
  firstDay?: string;
  lastDay?: string;
  from?: ComparePosition;
  onOnlyInBase?(id: string): void;
}

/** Compares the summaries themselves, so the counts are exact and never lag. It stops anywhere when `timeIsUp`. */
export async function compareRuns(services: Services, request: CompareRequest, timeIsUp: () => boolean) {
  const { base, run, from } = request;
  const listed = await Promise.all(
    [base, run].map(({ name }) => listDays(services, name, request.firstDay, request.lastDay)),
  );
  const days = [...new Set(listed.flat().map(({ day }) => day))].sort();
  const differences = from?.differences ?? noDifferences();
  let next: string | null = null;
  let compared = days.filter((day) => from && day < from.next.slice(0, 8)).length;
  while (compared < days.length) {
    const read = ({ name }: Run) => dayItems(services, name, days[compared], allShards(from?.next));
    next = await compareDay(read(base), read(run), differences, timeIsUp, request.onOnlyInBase);
    if (next !== null) break;
    if (++compared < days.length && timeIsUp()) {
      next = days[compared];
      break;
    }
  }
  const { heightKm, meanY, ...counts } = differences;
  const totals: Omit<Comparison, "nextCursor"> = {
    run: run.name,
    base: base.name,
    parameters: changedParameters(base.parameters, run.parameters),
    algorithmVersions: { base: base.algorithmVersion, run: run.algorithmVersion },
    ...counts,
    heightShiftKm: describeShift(heightKm),
    meanYShift: describeShift(meanY),
    days: { compared, total: days.length },
  };
  return { totals, position: next === null ? null : { next, differences } };
}

/** Walks both runs in step. Returns the sort key at which it stopped, or null at the day's end. */
async function compareDay(
  base: AsyncGenerator<SummaryItem>,
  run: AsyncGenerator<SummaryItem>,
  differences: Differences,
  timeIsUp: () => boolean,
  onOnlyInBase?: (id: string) => void,
): Promise<string | null> {
  const advance = async (items: AsyncGenerator<SummaryItem>): Promise<SummaryItem | undefined> =>
    (await items.next()).value;
  let [a, b] = await Promise.all([advance(base), advance(run)]);
  for (let steps = 0; a || b; steps++) {
    const [keyA, keyB] = [a?.sk ?? "~", b?.sk ?? "~"];
    const baseIsFirst = keyA < keyB;
    if (steps > 0 && timeIsUp()) return baseIsFirst ? keyA : keyB;
    if (a && b && keyA === keyB) addPair(differences, summaryOf(a), summaryOf(b));
    else differences.occultations[baseIsFirst ? "onlyInBase" : "onlyInRun"]++;
    if (a && baseIsFirst) onOnlyInBase?.(summaryOf(a).id);
    if (keyA <= keyB) a = await advance(base);
    if (keyB <= keyA) b = await advance(run);
  }
  return null;
}

function changedParameters(base: Record<string, number>, run: Record<string, number>): Comparison["parameters"] {
  return Object.keys({ ...base, ...run })
    .sort()
    .filter((name) => base[name] !== run[name])
    .map((name) => ({ name, base: base[name] ?? null, run: run[name] ?? null }));
}
