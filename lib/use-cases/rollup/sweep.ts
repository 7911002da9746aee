import { runOf } from "../../storage/cloud/days.ts";
import type { Services } from "../../storage/cloud/services.ts";
import { clearCheckpoint, deleteSnapshots, setCheckpoint } from "../../storage/snapshots/checkpoint.ts";
import { getManifest, type RunState } from "../../storage/snapshots/manifest.ts";

/** Twice the longest that a query can go on reading a replaced revision. */
const GRACE_MS = 60_000;

export function isSweepDue({ revision, sweptRevision, checkpoint }: RunState): boolean {
  return checkpoint ? Date.now() - Date.parse(checkpoint.at) >= GRACE_MS : revision !== sweptRevision;
}

/**
 * Deletes unused snapshots in two calls. The first records the latest revision as a checkpoint. The second, after the
 * grace period, deletes the snapshots written up to that revision that it does not use: replaced ones, and those of
 * rollups that crashed or lost a race. No later revision can refer to them.
 */
export async function sweep(services: Services, state: RunState): Promise<void> {
  const { checkpoint } = state;
  if (!checkpoint) return setCheckpoint(services, state);
  const { days, months } = await getManifest(services, checkpoint.manifestKey);
  const used = new Set([checkpoint.manifestKey, ...[days, months].flatMap(Object.values).map((entry) => entry.key)]);
  await deleteSnapshots(services, runOf(state), checkpoint.revision, used);
  await clearCheckpoint(services, runOf(state), checkpoint.revision);
}
