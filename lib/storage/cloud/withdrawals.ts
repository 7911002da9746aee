import { randomUUID } from "node:crypto";
import type { Withdrawal } from "../../model/withdrawal.ts";
import { dayOf } from "../../queries/ids.ts";
import { arrivalOf, type Copy } from "./copies.ts";
import type { SummaryItem } from "./occultations.ts";
import type { Services } from "./services.ts";
import { deleteItem, getItem, IS_NEW, type Key, partitionItems, putItem } from "./table.ts";

const WITHDRAWALS = "WITHDRAWAL";
const withdrawalKey = (token: string) => ({ pk: WITHDRAWALS, sk: token });
/** An item that changes with the list of withdrawals, so that writers can cache the list. */
const REVISION_KEY = { pk: "WITHDRAWAL-REVISION", sk: "all" };

/** The fields of a copy that decide whether a withdrawal covers it. */
export interface Arrived {
  id: string;
  source: string;
  arrivedAt: string;
}

/** The copies that some withdrawals cover: those they name, from objects that arrived before the withdrawal. */
export class Withdrawn {
  readonly #idsUntil = new Map<string, string>();
  readonly #sources: { source: string; at: string }[] = [];

  constructor(withdrawals: readonly Withdrawal[]) {
    for (const { ids, source, at } of withdrawals.toSorted((a, b) => a.at.localeCompare(b.at))) {
      for (const id of ids ?? []) this.#idsUntil.set(id.toLowerCase(), at);
      if (source !== null) this.#sources.push({ source, at });
    }
  }

  covers({ id, source, arrivedAt }: Arrived): boolean {
    if (arrivedAt <= (this.#idsUntil.get(id.toLowerCase()) ?? "")) return true;
    return this.#sources.some((named) => arrivedAt <= named.at && isWithin(source, named.source));
  }

  readonly coversCopy = (copy: Copy): boolean =>
    this.covers({ id: copy.summary.id, source: copy.summary.source, arrivedAt: arrivalOf(copy) });
}

/** `named` is an object, a member or a folder, so `data` does not match `data-public`. "" is the whole inbox. */
function isWithin(source: string, named: string): boolean {
  if (named === "") return !source.startsWith("s3://");
  return source.startsWith(named) && (named.endsWith("/") || ["", "/", "#"].includes(source.charAt(named.length)));
}

/** Oldest first. */
export async function listWithdrawals(services: Services): Promise<Withdrawal[]> {
  const items = await partitionItems<{ withdrawal: Withdrawal }>(services, WITHDRAWALS);
  return items.map((item) => item.withdrawal).sort((a, b) => a.at.localeCompare(b.at));
}

const NONE = new Withdrawn([]);
const known = new WeakMap<Services, { revision: string; withdrawn: Withdrawn }>();

/** All withdrawals in force. The same object for as long as they have not changed. */
export async function readWithdrawals(services: Services): Promise<Withdrawn> {
  const { revision } = (await getItem<{ revision: string }>(services, REVISION_KEY)) ?? {};
  if (revision === undefined) return NONE;
  const last = known.get(services);
  if (last?.revision === revision) return last.withdrawn;
  const withdrawn = new Withdrawn(await listWithdrawals(services));
  known.set(services, { revision, withdrawn });
  return withdrawn;
}

export async function getWithdrawal(services: Services, token: string): Promise<Withdrawal | null> {
  return (await getItem<{ withdrawal: Withdrawal }>(services, withdrawalKey(token)))?.withdrawal ?? null;
}

/** Puts a withdrawal in force unless its token is taken, and returns the one that holds the token. */
export async function ensureWithdrawal(services: Services, withdrawal: Withdrawal): Promise<Withdrawal> {
  const isNew = await putItem(services, { ...withdrawalKey(withdrawal.token), withdrawal }, IS_NEW);
  await bumpRevision(services);
  return (isNew ? null : await getWithdrawal(services, withdrawal.token)) ?? withdrawal;
}

export async function liftWithdrawal(services: Services, token: string): Promise<void> {
  await deleteItem(services, withdrawalKey(token));
  await bumpRevision(services);
}

async function bumpRevision(services: Services): Promise<void> {
  await putItem(services, { ...REVISION_KEY, revision: randomUUID() });
}

/** Lists the days of a removal until they are marked as changed. A retry cannot find them from deleted summaries. */
export interface RemovalNote extends Key {
  run: string;
  days: string[];
  atMs: number;
}

const REMOVAL_NOTES = "REMOVING";

export async function putRemovalNote(services: Services, run: string, items: SummaryItem[]): Promise<RemovalNote> {
  const days = [...new Set(items.map(({ sk }) => dayOf(sk)))];
  const note = { pk: REMOVAL_NOTES, sk: randomUUID(), run, days, atMs: Date.now() };
  await putItem(services, note);
  return note;
}

export const listRemovalNotes = (services: Services) => partitionItems<RemovalNote>(services, REMOVAL_NOTES);
export const deleteRemovalNote = (services: Services, note: RemovalNote) => deleteItem(services, note);
