import { type _Object, ListObjectsV2Command } from "@aws-sdk/client-s3";
import { PutCommand } from "@aws-sdk/lib-dynamodb";
import pMap from "p-map";
import { getSummaryItems } from "../../storage/cloud/occultations.ts";
import { deleteProfile, ownerOfProfile } from "../../storage/cloud/profiles.ts";
import { PREFIX } from "../../storage/cloud/resources.ts";
import type { Services } from "../../storage/cloud/services.ts";
import { getItem, ITEM_FORMAT } from "../../storage/cloud/table.ts";

const HOUR_MS = 3_600_000;
/** A profile is written before its summary, by a function that lives for 15 minutes at most. */
const GRACE_MS = HOUR_MS;
/** A pass reads an item for each profile. */
const PASS_EVERY_MS = 7 * 24 * HOUR_MS;

const STATE_KEY = { pk: "SETTING", sk: "profile-sweep" };

interface Pass {
  beganMs: number;
  /** The last key that was looked at, or null once the pass has ended. */
  after: string | null;
}

/**
 * Deletes the profiles that no summary points at, which a failure between two writes leaves. Goes on with the pass
 * that is under way until `timeIsUp`, or begins one if that is due. Returns how many it deleted.
 */
export async function sweepProfiles(services: Services, timeIsUp: () => boolean, nowMs = Date.now()): Promise<number> {
  const last = await getItem<Pass>(services, STATE_KEY);
  if (last?.after === null && nowMs - last.beganMs < PASS_EVERY_MS) return 0;
  const beganMs = last?.after ? last.beganMs : nowMs;
  let after = last?.after ?? null;
  let deleted = 0;
  do {
    const { Contents = [], IsTruncated } = await services.s3.send(
      new ListObjectsV2Command({
        Bucket: services.dataBucket,
        Prefix: PREFIX.profiles,
        StartAfter: after ?? undefined,
      }),
    );
    const unused = await unusedKeys(services, Contents, nowMs - GRACE_MS);
    await pMap(unused, (key) => deleteProfile(services, key), { concurrency: 16 });
    deleted += unused.length;
    after = (IsTruncated && Contents.at(-1)?.Key) || null;
    const Item = { ...STATE_KEY, format: ITEM_FORMAT, beganMs, after };
    await services.db.send(new PutCommand({ TableName: services.table, Item }));
  } while (after !== null && !timeIsUp());
  return deleted;
}

async function unusedKeys(services: Services, objects: _Object[], writtenBeforeMs: number): Promise<string[]> {
  const profiles = objects.flatMap(({ Key = "", LastModified }) => {
    const owner = ownerOfProfile(Key);
    return owner && LastModified && LastModified.getTime() < writtenBeforeMs ? [{ key: Key, ...owner }] : [];
  });
  const used = new Set<string | undefined>();
  for (const run of new Set(profiles.map(({ run }) => run))) {
    const ids = profiles.filter((profile) => profile.run === run).map(({ id }) => id);
    for (const item of (await getSummaryItems(services, run, ids)).values()) used.add(item.profileKey);
  }
  return profiles.map(({ key }) => key).filter((key) => !used.has(key));
}
