import { PutCommand } from "@aws-sdk/lib-dynamodb";
import { addTotals, type Totals } from "../../use-cases/campaigns/work/totals.ts";
import type { Services } from "../cloud/services.ts";
import { collect, getItem, ITEM_FORMAT, ifConditionHolds, queryItems } from "../cloud/table.ts";

/** Points at the ledger that counts. Of two workers that start from one revision, only one gets to write the next. */
export interface PartState {
  part: number;
  files: number;
  revision: number;
  ledgerKey: string | null;
  totals: Totals;
  /** The file that a worker took on alone, and how often without living to record it. */
  suspect?: { file: number; attempt: number; strikes: number };
}

/** The sum of its parts, so that the status of 20 million files is read from 1,000 items. */
export interface Block {
  block: number;
  revision: number;
  totals: Totals;
}

export const BLOCK_PARTS = 100;

export const blockOf = (part: number) => Math.floor(part / BLOCK_PARTS);

const padded = (index: number) => String(index).padStart(9, "0");
const blocksPartition = (campaign: string) => `CAMPAIGN#${campaign}`;
const partsPartition = (campaign: string, block: number) => `CAMPAIGN#${campaign}#${block}`;
const partKey = (campaign: string, part: number) => ({ pk: partsPartition(campaign, blockOf(part)), sk: padded(part) });

function wholePartition<Item>(services: Services, pk: string): Promise<Item[]> {
  const query = { KeyConditionExpression: "pk = :pk", ExpressionAttributeValues: { ":pk": pk } };
  return collect(queryItems<Item>(services, query));
}

async function putIf(services: Services, item: object, comparison: "=" | "<=", revision: number): Promise<boolean> {
  const put = new PutCommand({
    TableName: services.table,
    Item: { ...item, format: ITEM_FORMAT },
    ConditionExpression: `attribute_not_exists(pk) OR revision ${comparison} :revision`,
    ExpressionAttributeValues: { ":revision": revision },
  });
  return (await ifConditionHolds(services.db.send(put))) !== null;
}

export async function getPartState(services: Services, campaign: string, part: number, files: number) {
  const state = await getItem<PartState>(services, partKey(campaign, part));
  return state ?? { part, files, revision: 0, ledgerKey: null, totals: addTotals([]) };
}

/** False when another worker has moved the part on from `seenRevision`. */
export function putPartState(services: Services, campaign: string, state: PartState, seenRevision: number) {
  return putIf(services, { ...state, ...partKey(campaign, state.part) }, "=", seenRevision);
}

/** Those of a block's parts that have been begun, in order. */
export function partStates(services: Services, campaign: string, block: number): Promise<PartState[]> {
  return wholePartition(services, partsPartition(campaign, block));
}

/** Revisions only grow, so their sum tells an older view of the parts from a newer one. */
export async function refreshBlock(services: Services, campaign: string, block: number): Promise<PartState[]> {
  const parts = await partStates(services, campaign, block);
  const revision = parts.reduce((sum, part) => sum + part.revision, 0);
  const item: Block = { block, revision, totals: addTotals(parts.map((part) => part.totals)) };
  if (revision > 0)
    await putIf(services, { ...item, pk: blocksPartition(campaign), sk: padded(block) }, "<=", revision);
  return parts;
}

export function listBlocks(services: Services, campaign: string): Promise<Block[]> {
  return wholePartition(services, blocksPartition(campaign));
}
