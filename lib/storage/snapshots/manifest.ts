import { randomUUID } from "node:crypto";
import { GetObjectCommand, PutObjectCommand } from "@aws-sdk/client-s3";
import { UpdateCommand } from "@aws-sdk/lib-dynamodb";
import { LRUCache } from "lru-cache";
import { checkFormat, encodeMonth, type MergedMonth, SNAPSHOT_FORMAT } from "../../queries/columns/file.ts";
import { LAYOUT } from "../../queries/columns/layout.ts";
import { type ChangeMark, RUN_CHANGES, runChangesKey } from "../cloud/days.ts";
import { PREFIX } from "../cloud/resources.ts";
import type { Services } from "../cloud/services.ts";
import { collect, getItem, ifConditionHolds, queryItems } from "../cloud/table.ts";

/**
 * A manifest lists the immutable snapshots that make up one revision of a run's statistics. The run's DynamoDB item
 * points to the latest manifest, so updating that pointer publishes a revision atomically.
 */
export interface Manifest {
  format: number;
  /** By GPS day. `changes` is the day's change counter; the snapshot includes at least that many changes. */
  days: Record<string, { key: string; changes: number; layout?: number }>;
  /** By UTC month. */
  months: Record<string, MonthEntry>;
}

export interface MonthEntry {
  key: string;
  headerBytes: number;
  missions: string[];
  layout?: number;
}

/** Whether a day, a month or a run lacks columns of this release. An entry without `layout` has layout 1. */
export const isOutdated = ({ layout = 1 }: { layout?: number }) => layout < LAYOUT;

export interface RunState extends ChangeMark {
  /** The run's name. */
  sk: string;
  revision?: number;
  manifestKey?: string;
  /** The oldest layout among the months of that manifest. */
  layout?: number;
  /** The revision that the next sweep keeps. This revision or a later one has been current since the time `at`. */
  checkpoint?: { revision: number; manifestKey: string; at: string };
  sweptRevision?: number;
  /** The value of the run's change counter that the exports include. */
  exportedChanges?: number;
}

export const lacksColumns = (state: RunState) => state.manifestKey !== undefined && isOutdated(state);

export async function getRunState(services: Services, run: string): Promise<RunState> {
  return (await getItem<RunState>(services, runChangesKey(run))) ?? { sk: run, changes: 0 };
}

/** The state of every run that was ever written to. */
export function listRunStates(services: Services): Promise<RunState[]> {
  const query = { KeyConditionExpression: "pk = :pk", ExpressionAttributeValues: { ":pk": RUN_CHANGES } };
  return collect(queryItems<RunState>(services, query));
}

export const snapshotPrefix = (run: string) => `${PREFIX.snapshots}${run}/`;

/** The revision that an object was written for. */
export const revisionOf = (key: string) => Number.parseInt(key.slice(key.lastIndexOf("/") + 1), 10);

export async function putSnapshot(services: Services, run: string, revision: number, name: string, body: Uint8Array) {
  const key = `${snapshotPrefix(run)}${revision}-${name}-${randomUUID().slice(0, 13)}`;
  await services.s3.send(
    new PutObjectCommand({ Bucket: services.dataBucket, Key: key, Body: body, ChecksumAlgorithm: "CRC32" }),
  );
  return key;
}

export async function putMonth(
  services: Services,
  run: string,
  revision: number,
  month: string,
  merged: MergedMonth,
): Promise<MonthEntry> {
  const { bytes, headerBytes } = encodeMonth(merged);
  const key = await putSnapshot(services, run, revision, month, bytes);
  return { key, headerBytes, missions: merged.missions, layout: LAYOUT };
}

/** The whole object, or the byte range [span[0], span[1]). */
export async function getSnapshot(services: Services, key: string, span?: [number, number]): Promise<Uint8Array> {
  const Range = span && `bytes=${span[0]}-${span[1] - 1}`;
  const { Body } = await services.s3.send(new GetObjectCommand({ Bucket: services.dataBucket, Key: key, Range }));
  return (await Body?.transformToByteArray()) ?? new Uint8Array();
}

const manifests = new LRUCache<string, Manifest>({ max: 8 });

/** The result is shared between callers, so copy it before changing it. */
export async function getManifest(services: Services, key: string | undefined): Promise<Manifest> {
  if (key === undefined) return { format: SNAPSHOT_FORMAT, days: {}, months: {} };
  const manifest: Manifest =
    manifests.get(key) ?? JSON.parse(new TextDecoder().decode(await getSnapshot(services, key)));
  checkFormat(manifest.format);
  manifests.set(key, manifest);
  return manifest;
}

/** Publishes `manifest` as the given revision. False if another rollup has already published that or a later one. */
export async function publish(services: Services, run: string, revision: number, manifest: Manifest) {
  const key = await putSnapshot(services, run, revision, "manifest", Buffer.from(JSON.stringify(manifest)));
  const layout = Math.min(LAYOUT, ...Object.values(manifest.months).map((month) => month.layout ?? 1));
  const update = new UpdateCommand({
    TableName: services.table,
    Key: runChangesKey(run),
    UpdateExpression: "SET revision = :revision, manifestKey = :key, #layout = :layout",
    ExpressionAttributeNames: { "#layout": "layout" },
    ConditionExpression: "attribute_not_exists(revision) OR revision < :revision",
    ExpressionAttributeValues: { ":revision": revision, ":key": key, ":layout": layout },
  });
  return (await ifConditionHolds(services.db.send(update))) !== null;
}
