import pMap from "p-map";
import { contradictionsOf } from "../../../model/parameters/contradictions.ts";
import { DEFAULT_PARAMETERS } from "../../../model/parameters.ts";
import { ALGORITHM_VERSION, ignoresCrossSlopes, OLD_HEIGHTS_NOTE } from "../../../model/version.ts";
import { campaignsInto } from "../../../storage/campaigns/records.ts";
import type { DefaultRun, Run } from "../../../storage/cloud/runs.ts";
import type { Services } from "../../../storage/cloud/services.ts";
import { isWhole } from "../schemas.ts";
import { covers } from "../sources/file-sets.ts";
import { describeCampaign } from "../status.ts";
import { lackingWarning } from "./lacking.ts";

/** The reasons not to make `run` the default. */
export async function objectionsTo(services: Services, run: Run, current: DefaultRun): Promise<string[]> {
  const [left, lacking] = await Promise.all([unfinished(services, run), lackingWarning(services, run, current)]);
  return [...versionWarning(run), ...left, ...lacking];
}

export function versionWarning({ name, algorithmVersion, parameters }: Run): string[] {
  if (algorithmVersion === ALGORITHM_VERSION) return [];
  const sentences = [
    `Run "${name}" has algorithm version ${algorithmVersion}, and arrivals are analysed with ${ALGORITHM_VERSION}.`,
    ...(ignoresCrossSlopes(algorithmVersion) ? [OLD_HEIGHTS_NOTE] : []),
    ...contradictionsOf({ ...DEFAULT_PARAMETERS, ...parameters }).map(
      ({ message }) =>
        `Its parameters contradict each other: ${message}. Arrivals and upgrades use the defaults of those.`,
    ),
  ];
  return [sentences.join(" ")];
}

/** Warnings about the run's incomplete campaigns, except those whose whole source a later campaign covers. */
async function unfinished(services: Services, run: Run): Promise<string[]> {
  const latestFirst = await campaignsInto(services, run.name);
  const relevant = latestFirst.filter(
    ({ selection }, i) => !latestFirst.slice(0, i).some((later) => covers(later.selection, selection)),
  );
  const campaigns = await pMap(relevant, (each) => describeCampaign(services, each), { concurrency: 8 });
  return campaigns
    .filter((campaign) => !isWhole(campaign))
    .map(
      ({ id, status, files }) =>
        `Campaign ${id} (${status}) has ${files.remaining} files left and ${files.failed} failed.`,
    );
}
