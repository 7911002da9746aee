import type { FileStatus } from "../../model/file-status.ts";
import { digest } from "./digest.ts";
import { PROBE_PREFIX, TABLE } from "./resources.ts";
import type { Services } from "./services.ts";
import { collect, getItem, getItems, IS_NEW, type Key, putItem, queryItems, shardOf } from "./table.ts";

export interface ObjectRef {
  bucket: string;
  key: string;
}

interface FileItem extends Key {
  file: FileStatus;
  /** The encoded `Progress` of the write that stored this item. It never decreases. */
  progress: string;
  statusPk?: string;
  statusSk?: string;
}

export interface FilePage {
  items: FileStatus[];
  /** Where the next page starts, or null after the last. */
  position: string | null;
}

/** An index partition takes 1,000 writes a second. A shard count may grow but never shrink: listings read all. */
const statusShards = (status: FileStatus["status"]) => (status === "processed" ? 16 : 4);
const UPLOAD = "UPLOAD";
const MEMBER = "MEMBER#";

const partition = ({ bucket, key }: ObjectRef) => `FILE#${bucket}/${key}`;
const uploadKey = (object: ObjectRef): Key => ({ pk: partition(object), sk: UPLOAD });

/** The inverse of `sourceOf`. */
export function objectOf(services: Services, source: string): ObjectRef {
  const [, bucket = services.inboxBucket, key = source] = /^s3:\/\/([^/]+)\/(.*)$/s.exec(source) ?? [];
  return { bucket, key };
}

export function isProbe(services: Services, { bucket, key }: ObjectRef): boolean {
  return bucket === services.inboxBucket && key.startsWith(PROBE_PREFIX);
}

/** An object's `source` in summaries: its key if it is in the inbox, and otherwise its URL. */
export function sourceOf(services: Services, { bucket, key }: ObjectRef): string {
  return bucket === services.inboxBucket ? key : `s3://${bucket}/${key}`;
}

/** How far the handling of an upload has come. Two values are compared field by field, in this order. */
export interface Progress {
  requestedAt: string;
  stage: number;
  /** The bundle member at which a pending upload resumes. */
  nextMember?: number;
}

const padded = (index: number) => String(index).padStart(9, "0");

/** Stores the status of an upload, or of its member `memberIndex`. Returns false if later progress is stored. */
export function putFileStatus(services: Services, file: FileStatus, at: Progress, memberIndex?: number) {
  const progress = [at.requestedAt, at.stage, at.nextMember === undefined ? "" : padded(at.nextMember)].join("#");
  const pk = partition(file);
  const sk = memberIndex === undefined ? UPLOAD : `${MEMBER}${padded(memberIndex)}`;
  const listed = !isProbe(services, file) && (sk === UPLOAD || file.status === "refused" || file.status === "failed");
  const index = listed && {
    statusPk: `FILES#${file.status}#${shardOf(pk + sk, statusShards(file.status))}`,
    statusSk: `${file.updatedAt}#${digest(pk + sk, 16)}`,
  };
  const item = { pk, sk, file, progress, ...index };
  return putItem(services, item, `${IS_NEW} OR progress <= :progress`, { ":progress": progress });
}

/** The statuses of those of the distinct `objects` that have arrived. */
export async function getFileStatuses(services: Services, objects: readonly ObjectRef[]): Promise<FileStatus[]> {
  return (await getItems<FileItem>(services, objects.map(uploadKey))).map((item) => item.file);
}

/** False for a member left over from an earlier upload under the same key. */
function isCurrent(member: FileItem, upload: FileItem | null | undefined): boolean {
  return !upload || member.progress.split("#")[0] >= upload.progress.split("#")[0];
}

/** An upload, followed by its members if it is a bundle. */
export async function listUpload(
  services: Services,
  object: ObjectRef,
  limit: number,
  after?: string,
): Promise<FilePage> {
  const upload = await getItem<FileItem>(services, uploadKey(object));
  if (!upload) return { items: [], position: null };
  const query = {
    KeyConditionExpression: "pk = :pk AND sk BETWEEN :first AND :last",
    ExpressionAttributeValues: { ":pk": upload.pk, ":first": `${MEMBER}${after ?? ""}+`, ":last": `${MEMBER}~` },
    Limit: limit + 1,
  };
  const head = after === undefined ? [upload] : [];
  const found = [
    ...head,
    ...(upload.file.bundle ? await collect(queryItems<FileItem>(services, query), limit + 1) : []),
  ];
  const page = found.slice(0, limit);
  return {
    items: page.filter((item) => isCurrent(item, upload)).map((item) => item.file),
    position: found.length > limit ? page[limit - 1].sk.replace(/\D/g, "") : null,
  };
}

/** Uploads, and the refused or failed members of bundles, most recently updated first. */
export async function listFiles(
  services: Services,
  statuses: readonly FileStatus["status"][],
  limit: number,
  before = "~",
): Promise<FilePage> {
  const partitions = statuses.flatMap((status) =>
    Array.from({ length: statusShards(status) }, (_, i) => `FILES#${status}#${i}`),
  );
  const shards = await Promise.all(partitions.map((statusPk) => indexEntries(services, statusPk, before, limit + 1)));
  const entries = shards.flat().sort((a, b) => (a.statusSk < b.statusSk ? 1 : -1));
  const page = entries.slice(0, limit);
  const keys = new Map(page.flatMap(({ pk, sk }) => [sk, UPLOAD].map((sk) => [sk + pk, { pk, sk }] as const)));
  const items = new Map(
    (await getItems<FileItem>(services, [...keys.values()])).map((item) => [item.sk + item.pk, item]),
  );
  return {
    // The index lags behind the table, so the table decides.
    items: page.flatMap(({ pk, sk, statusPk, statusSk }) => {
      const item = items.get(sk + pk);
      const live = item?.statusPk === statusPk && item.statusSk === statusSk && isCurrent(item, items.get(UPLOAD + pk));
      return live ? [item.file] : [];
    }),
    position: entries.length > limit ? page[limit - 1].statusSk : null,
  };
}

function indexEntries(services: Services, statusPk: string, before: string, limit: number) {
  const entries = queryItems<Key & { statusPk: string; statusSk: string }>(services, {
    IndexName: TABLE.statusIndex.name,
    KeyConditionExpression: "statusPk = :pk AND statusSk < :before",
    ExpressionAttributeValues: { ":pk": statusPk, ":before": before },
    ScanIndexForward: false,
    Limit: limit,
  });
  return collect(entries, limit);
}
