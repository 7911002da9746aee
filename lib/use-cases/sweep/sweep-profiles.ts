import pMap from "p-map";
import { getSummaryItems } from "../../storage/cloud/occultations.ts";
import { deleteProfile, getSweepPass, listProfiles, putSweepPass } from "../../storage/cloud/profiles.ts";
import type { Services } from "../../storage/cloud/services.ts";

const HOUR_MS = 3_600_000;
/** A profile is written before its summary, by a function that lives for 15 minutes at most. */
const GRACE_MS = HOUR_MS;
/** A pass reads an item for each profile. */
const PASS_EVERY_MS = 7 * 24 * HOUR_MS;

/**
 * Deletes the profiles that no summary points at, which a failure between two writes leaves. Goes on with the pass
 * that is under way until `timeIsUp`, or begins one if that is due. Returns how many it deleted.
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
    await pMap(unused, (key) => deleteProfile(services, key), { concurrency: 16 });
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
