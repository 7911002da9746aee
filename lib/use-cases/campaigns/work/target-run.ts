import { Conflict, NotFound } from "../../../model/errors.ts";
import { type CampaignRecord, executionOf } from "../../../storage/campaigns/records.ts";
import { checkAlgorithm, type Run, requireRun } from "../../../storage/cloud/runs.ts";
import type { Services } from "../../../storage/cloud/services.ts";
import { endCampaign } from "../ending.ts";

/** The run that a campaign fills. Throws a `Conflict` if the run has another algorithm than this release. */
export async function runToFill(services: Services, campaign: CampaignRecord): Promise<Run> {
  const run = await requireRun(services, campaign.run);
  // Like ingestion, a catch-up writes to a default run of any version, so that undoing a promotion loses no arrival.
  if (campaign.selection.kind !== "arrivals") checkAlgorithm(run);
  return run;
}

/** Like `runToFill`, but if the run is gone or has another algorithm, fails the campaign and returns null. */
export async function runOrEnd(services: Services, campaign: CampaignRecord): Promise<Run | null> {
  try {
    return await runToFill(services, campaign);
  } catch (error) {
    if (!(error instanceof Conflict || error instanceof NotFound)) throw error;
    await endCampaign(services, executionOf(campaign), "failed", error.message);
    return null;
  }
}
