import { gunzipSync, gzipSync } from "node:zlib";
import { getBytes, putBytes } from "../cloud/data-bucket.ts";
import { digest } from "../cloud/digest.ts";
import { headObject } from "../cloud/objects.ts";
import { CAMPAIGN_PREFIX } from "../cloud/resources.ts";
import type { Services } from "../cloud/services.ts";
import type { CampaignRecord, Execution } from "./records.ts";
import type { SourceFile } from "./selection.ts";

const DOCUMENT_FORMAT = 1;

/** Stores data too large for the table as gzipped JSON in the data bucket. A document is never changed. */
function putDocument(services: Services, key: string, content: unknown): Promise<void> {
  return putBytes(services, key, gzipSync(JSON.stringify({ format: DOCUMENT_FORMAT, content })));
}

export async function getDocument<Content>(services: Services, key: string): Promise<Content> {
  const { format, content } = JSON.parse(gunzipSync(await getBytes(services, key)).toString());
  if (format === DOCUMENT_FORMAT) return content;
  throw new Error(`${key} has format ${format}, and this release reads ${DOCUMENT_FORMAT}. Upgrade Limbscan.`);
}

function partKey({ id, listing }: Pick<CampaignRecord, "id" | "listing">, part: number): string {
  const writer = listing.writers.findLast(({ firstPart }) => firstPart <= part);
  if (!writer || part >= listing.parts) throw new Error(`Campaign ${id} has no part ${part}.`);
  return `${CAMPAIGN_PREFIX.parts}${id}/${part}-${writer.token}.json.gz`;
}

export function writePart(services: Services, campaign: CampaignRecord, part: number, files: SourceFile[]) {
  return putDocument(services, partKey(campaign, part), files);
}

export function readPart(services: Services, campaign: CampaignRecord, part: number): Promise<SourceFile[]> {
  return getDocument(services, partKey(campaign, part));
}

/** Stores a ledger and returns its key. The key is a hash of the content, so racing workers overwrite nothing. */
export async function writeLedger(services: Services, campaign: string, part: number, ledger: object): Promise<string> {
  const key = `${CAMPAIGN_PREFIX.ledgers}${campaign}/${part}-${digest(JSON.stringify(ledger), 20)}.json.gz`;
  await putDocument(services, key, ledger);
  return key;
}

/** Stores the parts that an attempt must process, as the Map state reads them, and returns the key. */
export async function writeWorkList(services: Services, { campaign, attempt }: Execution, parts: number[]) {
  const key = `${CAMPAIGN_PREFIX.workLists}${campaign}/${attempt}.json`;
  await putBytes(services, key, JSON.stringify(parts.map((part) => ({ part }))));
  return key;
}

export const keyListKey = (list: string) => `${CAMPAIGN_PREFIX.keyLists}${list}`;
export const putKeyList = (services: Services, list: string, text: string) =>
  putBytes(services, keyListKey(list), text);
export const getKeyList = (services: Services, list: string) => getBytes(services, keyListKey(list));

/** The size and ETag of a key list, or null if the list has not been uploaded. */
export const headKeyList = (services: Services, list: string) =>
  headObject(services.s3, { bucket: services.dataBucket, key: keyListKey(list) }, [404]);
