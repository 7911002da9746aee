import { z } from "zod";
import { ARCHIVE, NO_BAD_MARK } from "../../model/archive.ts";
import { coverageSchema } from "../../model/archive-days.ts";
import { Conflict, UsageError } from "../../model/errors.ts";
import { parameterNotices, resolveParameters } from "../../model/parameters.ts";
import { type CampaignRecord, createCampaign, newCampaignId } from "../../storage/campaigns/records.ts";
import {
  checkRunTakes,
  deletionOf,
  ensureRun,
  findRun,
  getDefaultRun,
  newRun,
  type Run,
} from "../../storage/cloud/runs.ts";
import type { Services } from "../../storage/cloud/services.ts";
import { costUsd, likelyOccultations, MEASURED } from "./cost.ts";
import { launch } from "./executions.ts";
import type { Campaign, DryRun, StartRequest } from "./schemas.ts";
import { setsOf } from "./sources/file-sets.ts";
import { NO_SUCH_KEY } from "./sources/listed-keys.ts";
import { pages } from "./sources/listing.ts";
import { type ResolvedSource, resolveSource } from "./sources/resolve.ts";
import { campaignStatus } from "./status.ts";
import { campaignIdFor, startedBy } from "./tokens.ts";
import { withWorkers } from "./workers.ts";

/** The running totals of a source's count, and where the count resumes. */
export const surveySchema = z.object({
  cursor: z.string().nullable(),
  files: z.number(),
  bytes: z.number(),
  missing: z.number(),
  occultations: z.number(),
  firstMissing: z.string().optional(),
  days: coverageSchema.optional(),
});

export type Survey = z.infer<typeof surveySchema>;

const UNCOUNTED: Survey = { cursor: null, files: 0, bytes: 0, missing: 0, occultations: 0 };

/** Idempotent by token: a repeated request completes the first request's start and returns the same campaign. */
export async function startCampaign(
  services: Services,
  request: StartRequest,
  timeIsUp: () => boolean,
): Promise<Campaign> {
  const campaign =
    (await startedBy(services, request)) ??
    (await create(services, request, timeIsUp).catch(async (error: unknown) => {
      // A concurrent request with the same token may just have taken the free workers.
      const started = error instanceof Conflict && (await startedBy(services, request));
      if (started) return started;
      throw error;
    }));
  await launch(services, campaign);
  return campaignStatus(services, campaign.id);
}

/** Validates the request before creating anything, so that a mistake leaves neither a run nor a campaign behind. */
async function create(services: Services, request: StartRequest, timeIsUp: () => boolean): Promise<CampaignRecord> {
  const wanted = await wantedRun(services, request);
  const source = await resolveSource(services, request.source);
  await count(services, source, UNCOUNTED, ({ files }) => files > 0 || timeIsUp());
  const notices = noticesOf(request, source);
  const id = await campaignIdFor(services, request, newCampaignId());
  return withWorkers(services, { campaign: id, attempt: 1 }, { asked: request.concurrency }, async (concurrency) => {
    checkCompatible(await ensureRun(services, wanted), wanted);
    return createCampaign(services, { id, run: wanted.name, concurrency, ...source, notices });
  });
}

/** Counts the source from `from` until `timeIsUp`. Creates no run and no campaign. */
export async function dryRun(
  services: Services,
  request: StartRequest,
  from: Survey | undefined,
  timeIsUp: () => boolean,
) {
  const { name, profiles } = await wantedRun(services, request);
  const source = await resolveSource(services, request.source);
  const survey = await count(services, source, from ?? UNCOUNTED, timeIsUp);
  const sets = setsOf(source.selection);
  const origin = sets.every(({ bucket }) => bucket === ARCHIVE.bucket) ? "archive" : "other";
  const usage = MEASURED[profiles === false ? "summariesAlone" : "withProfiles"][origin];
  const totals: Omit<DryRun, "nextCursor"> = {
    dryRun: true,
    run: name,
    source: source.source,
    files: survey.files,
    bytes: survey.bytes,
    missing: survey.missing,
    days: survey.days,
    estimatedOccultations: survey.occultations,
    estimatedCostUsd: Number(costUsd(survey.occultations, usage).toPrecision(3)),
    notices: noticesOf(request, source).concat(survey.firstMissing ?? []),
  };
  return { totals, position: survey.cursor === null ? null : survey };
}

const noticesOf = ({ parameters }: StartRequest, { notices = [] }: ResolvedSource) => [
  ...parameterNotices(parameters),
  ...notices,
];

async function wantedRun(services: Services, request: StartRequest): Promise<Run> {
  const name = request.run.toLowerCase();
  const parameters = resolveParameters(request.parameters);
  if (deletionOf(await getDefaultRun(services), name))
    throw new Conflict(
      `Run "${name}" is being deleted. 'limbscan campaign delete ${name} --yes --wait' frees its name.`,
    );
  const existing = await findRun(services, name);
  const wanted = newRun(name, parameters);
  if ((request.profiles ?? existing?.profiles) === false) wanted.profiles = false;
  if (existing) checkCompatible(existing, wanted);
  return wanted;
}

function checkCompatible(run: Run, wanted: Run): void {
  checkRunTakes(run, wanted.parameters);
  if (run.profiles === wanted.profiles) return;
  const keeps = run.profiles === false ? "summaries alone" : "profiles";
  throw new Conflict(`Run "${run.name}" keeps ${keeps}, and its first campaign fixed that. Name a new run.`);
}

/** Counts from `from` until `enough`. Throws a `UsageError` when the source turns out to have no files. */
async function count(services: Services, source: ResolvedSource, from: Survey, enough: (survey: Survey) => boolean) {
  const survey = { ...from };
  for await (const { files, cursor, days } of pages(services, source.selection, survey.cursor)) {
    Object.assign(survey, { cursor, days });
    for (const { key, bytes, members } of files) {
      survey[bytes === null ? "missing" : "files"]++;
      survey.bytes += bytes ?? 0;
      survey.occultations += bytes === null ? 0 : (members?.length ?? likelyOccultations(key, bytes));
      if (bytes === null) survey.firstMissing ??= `"${key.slice(0, 300)}": ${NO_SUCH_KEY}`;
    }
    if (cursor !== null && enough(survey)) return survey;
  }
  if (survey.files > 0) return survey;
  const none =
    survey.missing > 0
      ? `There are no files: none of the ${survey.missing} listed keys names an object that can be read.`
      : `There are no files in ${source.source}.`;
  const causes = (source.notices ?? []).filter((notice) => notice !== NO_BAD_MARK);
  throw new UsageError([none, ...causes].concat(survey.firstMissing ?? []).join(" "));
}
