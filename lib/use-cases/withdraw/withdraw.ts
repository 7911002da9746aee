import { randomUUID } from "node:crypto";
import { isDeepStrictEqual } from "node:util";
import { Conflict, UsageError } from "../../model/errors.ts";
import type { Removal, Withdrawal } from "../../model/withdrawal.ts";
import { cursorOf, runItems } from "../../storage/cloud/day-summaries.ts";
import { objectOf, sourceOf } from "../../storage/cloud/files.ts";
import { copiesOf, type SummaryItem } from "../../storage/cloud/occultations.ts";
import { listRuns } from "../../storage/cloud/runs.ts";
import type { Services } from "../../storage/cloud/services.ts";
import { ensureWithdrawal, Withdrawn } from "../../storage/cloud/withdrawals.ts";
import { finishRemovals, removeFromRun } from "./removal.ts";

export interface WithdrawalRequest {
  ids?: string[];
  source?: string;
  /** If false, the copies are only counted. */
  confirm: boolean;
  token?: string;
}

/** Where the next call resumes: in this run, after this cursor. */
export interface Position {
  token: string;
  run: string;
  after: string;
}

export interface Step {
  withdrawal: Withdrawal | null;
  runs: Removal[];
  next: Position | null;
}

const REMOVED_AT_ONCE = 200;
const IDS_SHOWN = 10;

/**
 * Removes the named copies from every run until `timeIsUp`, or only counts them. The withdrawal is recorded first, so
 * that no writer restores the copies. A repeat with the same token spares files that arrived after the first call.
 */
export async function withdraw(
  services: Services,
  request: WithdrawalRequest,
  from: Position | undefined,
  timeIsUp: () => boolean,
): Promise<Step> {
  const asked = withdrawalOf(services, { ...request, token: from?.token ?? request.token });
  const withdrawal = request.confirm ? await ensureWithdrawal(services, asked) : asked;
  if (!isDeepStrictEqual([withdrawal.ids, withdrawal.source], [asked.ids, asked.source]))
    throw new Conflict(`The token "${asked.token}" belongs to another withdrawal. Send a new one.`);
  if (request.confirm) await finishRemovals(services);

  const { coversCopy } = new Withdrawn([withdrawal]);
  const step: Step = { withdrawal: request.confirm ? withdrawal : null, runs: [], next: null };
  const runs = (await listRuns(services)).map(({ name }) => name).sort();
  for (const run of runs.filter((name) => name >= (from?.run ?? ""))) {
    const removal: Removal = { run, removed: 0, replaced: 0, copies: 0, ids: [] };
    const found: SummaryItem[] = [];
    const remove = async () => {
      const items = found.splice(0);
      if (request.confirm && items.length > 0) await removeFromRun(services, run, items, coversCopy);
    };
    for await (const item of runItems(services, run, withdrawal.ids, run === from?.run ? from.after : undefined)) {
      const copies = copiesOf(item);
      const covered = copies.filter(coversCopy);
      if (covered.length > 0) {
        found.push(item);
        removal.copies += covered.length;
        if (covered[0] === copies[0]) removal[covered.length === copies.length ? "removed" : "replaced"]++;
        if (removal.ids.length < IDS_SHOWN) removal.ids.push(covered[0].summary.id);
      }
      if (found.length === REMOVED_AT_ONCE) await remove();
      if (timeIsUp()) {
        step.next = { token: withdrawal.token, run, after: cursorOf(item) };
        break;
      }
    }
    await remove();
    if (removal.copies > 0) step.runs.push(removal);
    if (step.next) break;
  }
  return step;
}

function withdrawalOf(services: Services, { ids, source, token = randomUUID() }: WithdrawalRequest): Withdrawal {
  if ((ids === undefined) === (source === undefined))
    throw new UsageError("Name the occultations either by their ids or by their source.");
  const named = source === undefined ? null : normalisedSource(services, source);
  return { token, ids: ids ?? null, source: named, at: new Date().toISOString() };
}

function normalisedSource(services: Services, source: string): string {
  if (!source.startsWith("s3:")) return source;
  if (!/^s3:\/\/[^/]+/.test(source)) throw new UsageError(`"${source}" is not of the form s3://bucket/key.`);
  return sourceOf(services, objectOf(services, source.includes("/", "s3://".length) ? source : `${source}/`));
}
