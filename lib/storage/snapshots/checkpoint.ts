/** A checkpoint names the revision of a run's snapshots that the next sweep keeps. */
import { paginateListObjectsV2 } from "@aws-sdk/client-s3";
import pMap from "p-map";
import { deleteObject } from "../cloud/data-bucket.ts";
import { runChangesKey } from "../cloud/days.ts";
import type { Services } from "../cloud/services.ts";
import { updateItem } from "../cloud/table.ts";
import { type RunState, revisionOf, snapshotPrefix } from "./manifest.ts";

/** Makes the state's revision the checkpoint, unless the run has a checkpoint or a later revision by now. */
export async function setCheckpoint(services: Services, { sk: run, revision, manifestKey }: RunState): Promise<void> {
  const checkpoint = { revision, manifestKey, at: new Date().toISOString() };
  await updateItem(services, runChangesKey(run), {
    UpdateExpression: "SET checkpoint = :checkpoint",
    ConditionExpression: "revision = :revision AND attribute_not_exists(checkpoint)",
    ExpressionAttributeValues: { ":revision": revision, ":checkpoint": checkpoint },
  });
}

/** Records that the checkpoint at `revision` has been swept. */
export async function clearCheckpoint(services: Services, run: string, revision: number): Promise<void> {
  await updateItem(services, runChangesKey(run), {
    UpdateExpression: "SET sweptRevision = :revision REMOVE checkpoint",
    ConditionExpression: "checkpoint.revision = :revision",
    ExpressionAttributeValues: { ":revision": revision },
  });
}

/** Deletes the snapshots that were written for revisions up to `lastRevision`, except those in `kept`. */
export async function deleteSnapshots(services: Services, run: string, lastRevision: number, kept: Set<string>) {
  const listing = { Bucket: services.dataBucket, Prefix: snapshotPrefix(run) };
  for await (const page of paginateListObjectsV2({ client: services.s3 }, listing)) {
    const keys = (page.Contents ?? []).map((object) => object.Key ?? "");
    const unused = keys.filter((key) => revisionOf(key) <= lastRevision && !kept.has(key));
    await pMap(unused, (key) => deleteObject(services, key), { concurrency: 16 });
  }
}
