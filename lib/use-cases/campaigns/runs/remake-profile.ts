import { isDeepStrictEqual } from "node:util";
import { members } from "../../../formats/members.ts";
import { Conflict } from "../../../model/errors.ts";
import { parametersToday } from "../../../model/parameters.ts";
import type { Profile } from "../../../model/profile.ts";
import type { Summary } from "../../../model/summary.ts";
import { ALGORITHM_VERSION } from "../../../model/version.ts";
import type { ObjectRef } from "../../../storage/cloud/files.ts";
import { isDenied, isNotFound, readerFor, streamObject } from "../../../storage/cloud/objects.ts";
import { requireRun } from "../../../storage/cloud/runs.ts";
import type { Services } from "../../../storage/cloud/services.ts";
import { processFile } from "../../analyse-file/process-file.ts";

export interface Origin extends ObjectRef {
  hasEtag(etag: string): boolean;
  member: string | null;
}

/** Recomputes from its file the profile of a summary that was stored without one. Throws `Conflict` if impossible. */
export async function remakeProfile(
  services: Services,
  run: string,
  summary: Summary,
  origin: Origin,
): Promise<Profile> {
  const cannot = (reason: string) =>
    new Conflict(
      `Run "${run}" keeps no profile of ${summary.id}, and none can be made from ${summary.source}: ${reason}`,
    );
  const parameters = parametersToday(await requireRun(services, run));
  if (origin.member !== null)
    throw cannot(
      "it lies in a bundle, which a request has no time to search. Give the bundle to 'limbscan process --out'.",
    );
  const version = summary.algorithmVersion;
  if (version !== ALGORITHM_VERSION)
    throw cannot(
      `it was analysed with algorithm version ${version}, and this release has ${ALGORITHM_VERSION}. ` +
        "'limbscan campaign upgrade' fills a run with the present one.",
    );

  const { body, etag, size } = await streamObject(readerFor(services, origin.bucket), origin).catch(
    (error: unknown) => {
      if (isNotFound(error)) throw cannot("the file has been deleted.");
      throw isDenied(error) ? cannot("S3 no longer lets the file be read.") : error;
    },
  );
  if (!origin.hasEtag(etag)) {
    body.destroy();
    throw cannot("the file has changed since. Process it again, with a campaign into the run.");
  }
  const stored = JSON.parse(JSON.stringify(summary));
  for await (const member of members(body, { size })) {
    if (!("bytes" in member)) continue;
    for (const outcome of await processFile(member.bytes, { source: summary.source, parameters }))
      if ("profile" in outcome && isDeepStrictEqual(JSON.parse(JSON.stringify(outcome.profile.summary)), stored))
        return outcome.profile;
  }
  throw cannot("the file no longer gives the stored summary. Process it again, with a campaign into the run.");
}
