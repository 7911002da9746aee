import { z } from "zod";
import { UsageError } from "../../model/errors.ts";
import { resolveParameters } from "../../model/parameters.ts";
import { checkRunTakes, ensureRun, findRun, newRun } from "../../storage/cloud/runs.ts";
import type { Services } from "../../storage/cloud/services.ts";
import { grantConcurrency } from "./control.ts";
import { costUsd, likelyOccultations } from "./cost.ts";
import { launch } from "./executions.ts";
import { pages } from "./listing.ts";
import type { Campaign, DryRun, StartRequest } from "./schemas.ts";
import { type Candidate, candidatesFor } from "./sources.ts";
import { campaignStatus } from "./status.ts";
import { createCampaign, newCampaignId } from "./store.ts";

/** How far the counting of a source has come. */
export const surveySchema = z.object({
  candidate: z.number().int().min(0),
  cursor: z.string().nullable(),
  files: z.number(),
  bytes: z.number(),
  missing: z.number(),
  occultations: z.number(),
});

export type Survey = z.infer<typeof surveySchema>;

const UNCOUNTED: Survey = { candidate: 0, cursor: null, files: 0, bytes: 0, missing: 0, occultations: 0 };

/** Checks all that can be checked at once, so that a mistake leaves neither a run nor a campaign behind. */
export async function startCampaign(
  services: Services,
  request: StartRequest,
  timeIsUp: () => boolean,
): Promise<Campaign> {
  const wanted = await wantedRun(services, request);
  const concurrency = await grantConcurrency(services, request.concurrency);
  const candidates = await candidatesFor(services, request.source);
  const { candidate } = await count(services, candidates, UNCOUNTED, ({ files }) => files > 0 || timeIsUp());
  checkRunTakes(await ensureRun(services, wanted), wanted.parameters);
  const fields = { id: newCampaignId(), run: wanted.name, concurrency, ...candidates[candidate] };
  await launch(services, await createCampaign(services, fields));
  return campaignStatus(services, fields.id);
}

/** Counts on from `from` until `timeIsUp`. It creates no run and no campaign. */
export async function dryRun(
  services: Services,
  request: StartRequest,
  from: Survey | undefined,
  timeIsUp: () => boolean,
) {
  const { name } = await wantedRun(services, request);
  const candidates = await candidatesFor(services, request.source);
  const survey = await count(services, candidates, from ?? UNCOUNTED, timeIsUp);
  const totals: Omit<DryRun, "nextCursor"> = {
    dryRun: true,
    run: name,
    source: candidates[survey.candidate].source,
    files: survey.files,
    bytes: survey.bytes,
    missing: survey.missing,
    estimatedOccultations: survey.occultations,
    estimatedCostUsd: Number(costUsd(survey.occultations).toPrecision(3)),
  };
  return { totals, position: survey.cursor === null ? null : survey };
}

async function wantedRun(services: Services, request: StartRequest) {
  const wanted = newRun(request.run.toLowerCase(), resolveParameters(request.parameters));
  const existing = await findRun(services, wanted.name);
  if (existing) checkRunTakes(existing, wanted.parameters);
  return wanted;
}

async function count(services: Services, candidates: Candidate[], from: Survey, enough: (survey: Survey) => boolean) {
  let survey = { ...from };
  for (const { selection } of candidates.slice(from.candidate)) {
    for await (const { files, cursor } of pages(services, selection, survey.cursor)) {
      survey.cursor = cursor;
      for (const { key, bytes } of files) {
        survey[bytes === null ? "missing" : "files"]++;
        survey.bytes += bytes ?? 0;
        survey.occultations += bytes === null ? 0 : likelyOccultations(key, bytes);
      }
      if (cursor !== null && enough(survey)) return survey;
    }
    if (survey.files > 0) return survey;
    survey = { ...survey, candidate: survey.candidate + 1 };
  }
  if (survey.missing > 0)
    throw new UsageError(
      `There are no files: none of the ${survey.missing} listed keys names an object that can be read.`,
    );
  throw new UsageError(`There are no files in ${candidates.map(({ source }) => source).join(", or in ")}.`);
}
