import type { ProfileJson } from "../../lib/model/profile.ts";
import type { Summary } from "../../lib/model/summary.ts";
import { loadRuns } from "../runs/load.ts";
import { ApiError, apiUrl, get } from "../shared/api.ts";

export interface FoundRecord {
  /** The run that answered. */
  run: string;
  /** The run's parameters, or undefined if they were not recorded. */
  parameters?: Record<string, number>;
  summary: Summary;
  profile?: ProfileJson;
  /** The reason why the record has no profile. */
  noProfile?: string;
}

const IN_A_FOLDER = "This catalogue holds summaries only. For the curves, run limbscan plot on the record's file.";

/**
 * Loads a record from the run `asked`. Without `asked`, the default run's name is looked up first, because a summary
 * does not name its run.
 */
export async function loadRecord(
  encodedId: string,
  asked: string | undefined,
  hasProfiles: boolean,
  signal: AbortSignal,
): Promise<FoundRecord> {
  const { items: runs } = await loadRuns(signal);
  const known = runs.find(({ name, isDefault }) => (asked ? name === asked : isDefault));
  const run = asked || known?.name;
  if (!run) throw new ApiError(404, "No occultation has been processed yet.");
  const ask = <Answer>(suffix: string) => get<Answer>(apiUrl(`occultations/${encodedId}${suffix}`, { run }), signal);
  let noProfile = IN_A_FOLDER;
  try {
    const profile = hasProfiles && (await ask<ProfileJson>("/profile"));
    if (profile) return { run, parameters: profile.provenance.parameters, summary: profile.summary, profile };
  } catch (error) {
    if (!(error instanceof ApiError && [404, 409, 410].includes(error.status))) throw error;
    noProfile = error.message;
  }
  const parameters = known && Object.keys(known.parameters).length > 0 ? known.parameters : undefined;
  return { run, parameters, summary: await ask<Summary>(""), noProfile };
}
