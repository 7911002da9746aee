import type { FileCounts } from "../../model/file-status.ts";
import type { Services } from "../cloud/services.ts";
import { getItem, IS_NEW, partitionItems, putItem } from "../cloud/table.ts";

/** The outcomes of one or many parts. Always recomputed from ledgers, so that a retry counts nothing twice. */
export interface Totals {
  processed: number;
  /** Files that were found to hold no data. Absent from the records of earlier releases. */
  skipped?: number;
  /** Counts of files by the attempt that last tried them, because a later attempt retries them. */
  refused: Record<string, number>;
  failed: Record<string, number>;
  counts: FileCounts;
  causes: { code: string; count: number; example: { source: string; message: string } }[];
}

/** Points to a part's current ledger. Of two workers that read one revision, only one can write the next. */
export interface PartState {
  part: number;
  files: number;
  revision: number;
  ledgerKey: string | null;
  totals: Totals;
  /** The file being tried alone after a crash. `strikes` counts its tries that have recorded no outcome. */
  suspect?: { file: number; attempt: number; strikes: number };
}

/** The sum of `BLOCK_PARTS` parts, so that the status of 20 million files is read from 1,000 items. */
export interface Block {
  block: number;
  /** The sum of the parts' revisions. Revisions only grow, so the larger sum is the newer one. */
  revision: number;
  totals: Totals;
}

export const BLOCK_PARTS = 100;

export const blockOf = (part: number) => Math.floor(part / BLOCK_PARTS);

const padded = (index: number) => String(index).padStart(9, "0");
const blocksPartition = (campaign: string) => `CAMPAIGN#${campaign}`;
const partsPartition = (campaign: string, block: number) => `CAMPAIGN#${campaign}#${block}`;
const partKey = (campaign: string, part: number) => ({ pk: partsPartition(campaign, blockOf(part)), sk: padded(part) });

export const getPartState = (services: Services, campaign: string, part: number) =>
  getItem<PartState>(services, partKey(campaign, part));

/** Returns false if another worker has written a later revision than `seenRevision`. */
export function putPartState(services: Services, campaign: string, state: PartState, seenRevision: number) {
  const item = { ...state, ...partKey(campaign, state.part) };
  return putItem(services, item, `${IS_NEW} OR revision = :revision`, { ":revision": seenRevision });
}

/** The states of a block's parts that have been begun, in order. */
export function partStates(services: Services, campaign: string, block: number): Promise<PartState[]> {
  return partitionItems(services, partsPartition(campaign, block));
}

/** Stores a block's sum, unless a sum of newer part states is stored. */
export function putBlock(services: Services, campaign: string, block: Block) {
  const item = { ...block, pk: blocksPartition(campaign), sk: padded(block.block) };
  return putItem(services, item, `${IS_NEW} OR revision <= :revision`, { ":revision": block.revision });
}

export function listBlocks(services: Services, campaign: string): Promise<Block[]> {
  return partitionItems(services, blocksPartition(campaign));
}
