import pMap from "p-map";
import { deleteObject } from "../../storage/cloud/data-bucket.ts";
import { getSummaryItems } from "../../storage/cloud/occultations.ts";
import { getSweepPass, listProfiles, putSweepPass } from "../../storage/cloud/profiles.ts";
import type { Services } from "../../storage/cloud/services.ts";

const HOUR_MS = 3_600_000;
/** Newer profiles are kept: a profile is written before its summary, by a function that runs for up to 15 minutes. */
const GRACE_MS = HOUR_MS;
/** Passes are rare, because a pass reads one item for each profile. */
const PASS_EVERY_MS = 7 * 24 * HOUR_MS;

/**
 * Deletes the profiles that no summary refers to, which a failure between the two writes leaves behind. Continues the
 * current pass until `timeIsUp`, or begins a pass if one is due. Returns the number of deleted profiles.
 */
export async function sweepProfiles(services: Services, timeIsUp: () => boolean, nowMs = Date.now()): Promise<number> {
  const last = await getSweepPass(services);
  if (last?.after === null && nowMs - last.beganMs < PASS_EVERY_MS) return 0;
  const beganMs = last?.after ? last.beganMs : nowMs;
  let after = last?.after ?? null;
  let deleted = 0;
  do {
    const { profiles, next } = await listProfiles(services, after);
    const old = profiles.filter(({ writtenMs }) => writtenMs < nowMs - GRACE_MS);
    const unused = await unusedKeys(services, old);
    await pMap(unused, (key) => deleteObject(services, key), { concurrency: 16 });
    deleted += unused.length;
    after = next;
    await putSweepPass(services, { beganMs, after });
  } while (after !== null && !timeIsUp());
  return deleted;
}

async function unusedKeys(services: Services, profiles: { key: string; run: string; id: string }[]) {
  const used = new Set<string | undefined>();
  for (const run of new Set(profiles.map(({ run }) => run))) {
    const ids = profiles.filter((profile) => profile.run === run).map(({ id }) => id);
    for (const item of (await getSummaryItems(services, run, ids)).values()) used.add(item.profileKey);
  }
  return profiles.map(({ key }) => key).filter((key) => !used.has(key));
}
