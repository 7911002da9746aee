import { DeleteObjectCommand, paginateListObjectsV2 } from "@aws-sdk/client-s3";
import { UpdateCommand } from "@aws-sdk/lib-dynamodb";
import pMap from "p-map";
import { runChangesKey } from "../../storage/cloud/days.ts";
import type { Services } from "../../storage/cloud/services.ts";
import { ifConditionHolds } from "../../storage/cloud/table.ts";
import { getManifest, type RunState, revisionOf, snapshotPrefix } from "../../storage/snapshots/manifest.ts";

/** Twice the longest that a query can go on reading a replaced revision. */
const GRACE_MS = 60_000;

export function isSweepDue({ revision, sweptRevision, checkpoint }: RunState): boolean {
  return checkpoint ? Date.now() - Date.parse(checkpoint.at) >= GRACE_MS : revision !== sweptRevision;
}

/**
 * One call notes the latest revision, and one after the grace deletes what was written up to that revision and is
 * no part of it: replaced snapshots, and those of rollups that crashed or came second. No later revision can use them.
 */
export async function sweep(services: Services, state: RunState): Promise<void> {
  const { sk: run, revision, manifestKey, checkpoint } = state;
  if (checkpoint) await deleteUnused(services, run, checkpoint);
  const change = checkpoint
    ? {
        UpdateExpression: "SET sweptRevision = :revision REMOVE checkpoint",
        ConditionExpression: "checkpoint.revision = :revision",
        ExpressionAttributeValues: { ":revision": checkpoint.revision },
      }
    : {
        UpdateExpression: "SET checkpoint = :checkpoint",
        ConditionExpression: "revision = :revision AND attribute_not_exists(checkpoint)",
        ExpressionAttributeValues: {
          ":revision": revision,
          ":checkpoint": { revision, manifestKey, at: new Date().toISOString() },
        },
      };
  await ifConditionHolds(
    services.db.send(new UpdateCommand({ TableName: services.table, Key: runChangesKey(run), ...change })),
  );
}

async function deleteUnused(services: Services, run: string, kept: { revision: number; manifestKey: string }) {
  const { days, months } = await getManifest(services, kept.manifestKey);
  const used = new Set([kept.manifestKey, ...[days, months].flatMap(Object.values).map((entry) => entry.key)]);
  const Bucket = services.dataBucket;
  for await (const page of paginateListObjectsV2({ client: services.s3 }, { Bucket, Prefix: snapshotPrefix(run) })) {
    const keys = (page.Contents ?? []).map((object) => object.Key ?? "");
    const unused = keys.filter((key) => revisionOf(key) <= kept.revision && !used.has(key));
    await pMap(unused, (Key) => services.s3.send(new DeleteObjectCommand({ Bucket, Key })), { concurrency: 16 });
  }
}
