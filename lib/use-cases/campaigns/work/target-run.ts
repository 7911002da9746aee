import { Conflict, NotFound } from "../../../model/errors.ts";
import { type CampaignRecord, executionOf } from "../../../storage/campaigns/records.ts";
import { checkAlgorithm, type Run, requireRun } from "../../../storage/cloud/runs.ts";
import type { Services } from "../../../storage/cloud/services.ts";
import { endCampaign } from "../ending.ts";

/** The run that a campaign fills. Throws a `Conflict` when this release would put other numbers into it. */
export async function runToFill(services: Services, campaign: CampaignRecord): Promise<Run> {
  const run = await requireRun(services, campaign.run);
  // A catch-up stands in for ingestion, which serves a default run of any version: an undo must lose no arrival.
  if (campaign.selection.kind !== "arrivals") checkAlgorithm(run);
  return run;
}

/** Null, with the campaign ended for that reason, when a release with another algorithm was deployed meanwhile, or the run is gone. */
export async function runOrEnd(services: Services, campaign: CampaignRecord): Promise<Run | null> {
  try {
    return await runToFill(services, campaign);
  } catch (error) {
    if (!(error instanceof Conflict || error instanceof NotFound)) throw error;
    await endCampaign(services, executionOf(campaign), "failed", error.message);
    return null;
  }
}
