import { randomBytes } from "node:crypto";
import type { Coverage } from "../../model/archive-days.ts";
import { NotFound } from "../../model/errors.ts";
import type { Services } from "../cloud/services.ts";
import { collect, getItem, IS_NEW, putItem, queryItems, updateItem } from "../cloud/table.ts";
import type { FileSet } from "./selection.ts";

export interface Listing {
  done: boolean;
  /** Where the next page starts; null before the first. */
  cursor: string | null;
  parts: number;
  files: number;
  bytes: number;
  /** Objects that were skipped without being read. `files` does not include them. */
  skipped?: number;
  days?: Coverage;
  /** Each listing invocation writes parts under its own token, so that a slow one cannot overwrite another's parts. */
  writers: { firstPart: number; token: string }[];
}

export interface CampaignRecord {
  id: string;
  run: string;
  source: string;
  status: "listing" | "running" | "completed" | "cancelled" | "failed";
  error: string | null;
  attempt: number;
  concurrency: number;
  createdAt: string;
  endedAt: string | null;
  /** A run's deletion is stored as a campaign, to be driven and resumed alike. Its `listing` counts removed items. */
  selection: FileSet | { kind: "deletion" };
  notices?: string[];
  listing: Listing;
  /** When this attempt was asked for. */
  requestedAt: string;
  /** The time and count from which the processing rate is measured. */
  baseline: { at: string; filesDone: number } | null;
}

/** Names one execution of the state machine. Work for an earlier attempt stops by itself. */
export interface Execution {
  campaign: string;
  attempt: number;
}

const PARTITION = "CAMPAIGN";
export const campaignKey = (id: string) => ({ pk: PARTITION, sk: id });

/** Sorts by time, as in 20261221-060246-512a9f3c. */
export function newCampaignId(): string {
  const [day, time, ms] = new Date().toISOString().replace(/[-:Z]/g, "").split(/[T.]/);
  return `${day}-${time}-${ms}${randomBytes(3).toString("hex").slice(1)}`;
}

export async function createCampaign(
  services: Services,
  fields: Pick<CampaignRecord, "id" | "run" | "source" | "selection" | "concurrency" | "notices">,
): Promise<CampaignRecord> {
  const now = new Date().toISOString();
  const record: CampaignRecord = {
    ...fields,
    status: "listing",
    error: null,
    attempt: 1,
    createdAt: now,
    requestedAt: now,
    endedAt: null,
    baseline: null,
    listing: { done: false, cursor: null, parts: 0, files: 0, bytes: 0, writers: [] },
  };
  const isNew = await putItem(services, { ...campaignKey(record.id), ...record }, IS_NEW);
  return isNew ? record : ((await findCampaign(services, record.id)) ?? record);
}

export async function findCampaign(services: Services, id: string): Promise<CampaignRecord | null> {
  return /^[\w-]{1,64}$/.test(id) ? getItem<CampaignRecord>(services, campaignKey(id)) : null;
}

export async function getCampaign(services: Services, id: string): Promise<CampaignRecord> {
  const record = await findCampaign(services, id);
  if (record && !isDeletion(record)) return record;
  throw new NotFound(`There is no campaign "${id}". 'limbscan campaign list' and GET /v1/campaigns list them.`);
}

/** Latest first. */
export function listCampaigns(services: Services, before = "~"): Promise<CampaignRecord[]> {
  const query = {
    KeyConditionExpression: "pk = :pk AND sk < :before",
    ExpressionAttributeValues: { ":pk": PARTITION, ":before": before },
    ScanIndexForward: false,
  };
  return collect(queryItems<CampaignRecord>(services, query));
}

export const isDeletion = ({ selection }: CampaignRecord) => selection.kind === "deletion";

/** The campaigns that users started into a run, latest first. Catch-ups and deletions are left out. */
export async function campaignsInto(services: Services, run: string) {
  return (await listCampaigns(services)).flatMap(({ selection, ...campaign }) =>
    campaign.run !== run || selection.kind === "arrivals" || selection.kind === "deletion"
      ? []
      : [{ ...campaign, selection }],
  );
}

/** The record, or null once the execution has been cancelled or replaced by a retry, or its run has been deleted. */
export async function currentCampaign(services: Services, execution: Execution): Promise<CampaignRecord | null> {
  const record = await findCampaign(services, execution.campaign);
  return record?.attempt === execution.attempt && record.status !== "cancelled" ? record : null;
}

/** Applies `changes`. Returns null instead if the attempt, status or listing has changed since `seen` was read. */
export async function updateCampaign(
  services: Services,
  seen: CampaignRecord,
  changes: Partial<CampaignRecord>,
): Promise<CampaignRecord | null> {
  const entries = Object.entries(changes);
  const isUpdated = await updateItem(services, campaignKey(seen.id), {
    UpdateExpression: `SET ${entries.map(([name]) => `#${name} = :${name}`).join(", ")}`,
    ConditionExpression: "#attempt = :seenAttempt AND #status = :seenStatus AND #listing.#parts = :seenParts",
    ExpressionAttributeNames: Object.fromEntries(
      ["attempt", "status", "listing", "parts", ...Object.keys(changes)].map((name) => [`#${name}`, name]),
    ),
    ExpressionAttributeValues: {
      ":seenAttempt": seen.attempt,
      ":seenStatus": seen.status,
      ":seenParts": seen.listing.parts,
      ...Object.fromEntries(entries.map(([name, value]) => [`:${name}`, value])),
    },
  });
  return isUpdated ? { ...seen, ...changes } : null;
}

export const executionOf = ({ id, attempt }: CampaignRecord): Execution => ({ campaign: id, attempt });

/** Ties a request's idempotency token to its campaign. The fingerprint is a hash of what the request asked for. */
interface TokenRecord {
  campaign: string;
  fingerprint: string;
}

const tokenKey = (run: string, token: string) => ({ pk: `TOKEN#${run.toLowerCase()}`, sk: token });

export const getToken = (services: Services, run: string, token: string) =>
  getItem<TokenRecord>(services, tokenKey(run, token));

/** Returns false if the token is taken. */
export const claimToken = (services: Services, run: string, token: string, record: TokenRecord) =>
  putItem(services, { ...tokenKey(run, token), ...record }, IS_NEW);
