import pMap from "p-map";
import type { FileStatus } from "../../model/file-status.ts";
import { lackingOccultations } from "../../queries/lacking.ts";
import { listFiles, listUpload } from "../../storage/cloud/files.ts";
import type { DefaultRun, Run } from "../../storage/cloud/runs.ts";
import type { Services } from "../../storage/cloud/services.ts";
import { openBoth } from "./compare.ts";
import { arrivalStatuses } from "./listing.ts";
import { HEADS_IN_FLIGHT, sizeOf } from "./readers.ts";
import { changedParameters } from "./run-settings.ts";
import { CAMPAIGN, pageDeadline } from "./settings.ts";

/** A month of arrivals from every mission. What a run lacks beyond these is not left to a catch-up. */
const MOST_IDS = 500_000;

/** Says how many occultations queries would lose if `run` became the default, and what to do. Nothing if none. */
export async function lackingWarning(services: Services, run: Run, current: DefaultRun) {
  const options = { limit: MOST_IDS, timeIsUp: pageDeadline() };
  const found = await lackingOccultations(...(await openBoth(services, current.run, run.name)), options);
  const { ids, finished } = found;
  const lacking = new Set(ids.map((id) => id.toLowerCase()));
  const since = Object.hasOwn(current.behindSince, run.name) ? current.behindSince[run.name] : run.createdAt;
  const allSeen = await dropArrivals(services, lacking, run.name, since, pageDeadline());
  const count = found.count - ids.length + lacking.size;
  if (count === 0 && finished) return [];
  if (count === 0)
    return [
      `There was no time to see whether it has all that "${current.run}" has. Try again once the statistics of both are up to date.`,
    ];

  const settings = Object.entries(changedParameters(run)).map(([name, value]) => ` --set ${name}=${value}`);
  const example = ids.find((id) => lacking.has(id.toLowerCase()));
  const bound = finished ? (allSeen ? "" : "up to ") : "at least ";
  const doubt = allSeen ? "" : "There was no time to see which of them are among the arrivals that a catch-up brings. ";
  return [
    `Run "${run.name}" lacks ${bound}${count} of the occultations that "${current.run}" has${example ? `, such as ${example}` : ""}. ` +
      `${doubt}Fill it with 'limbscan campaign start --run ${run.name}${settings.join("")} --sources-of ${current.run}'.`,
  ];
}

/** Takes out of `lacking` what arrived from `since` on, which the catch-up brings. False if there was no time for all. */
async function dropArrivals(
  services: Services,
  lacking: Set<string>,
  run: string,
  since: string,
  timeIsUp: () => boolean,
) {
  const drop = async (upload: FileStatus) => {
    const ids = (await idsOf(services, upload)).map((id) => id.toLowerCase()).filter((id) => lacking.has(id));
    if (ids.length === 0 || (await sizeOf(services, upload)) === null) return;
    for (const id of ids) lacking.delete(id);
  };
  const dropAll = (uploads: FileStatus[]) => pMap(uploads, drop, { concurrency: 2 * HEADS_IN_FLIGHT });
  if (lacking.size === 0) return true;
  await dropAll((await listFiles(services, ["pending"], CAMPAIGN.pageFiles)).items);
  for await (const { uploads, cursor } of arrivalStatuses(services, { kind: "arrivals", run, since }, null)) {
    await dropAll(uploads);
    if (lacking.size === 0) break;
    if (cursor !== null && timeIsUp()) return false;
  }
  return true;
}

/** The status of an upload names only its first occultations, and those of its members the others. */
async function idsOf(services: Services, upload: FileStatus): Promise<string[]> {
  const ids = [...upload.ids];
  for (let more = upload.bundle && ids.length < upload.counts.processed, after: string | undefined; more; ) {
    const { items, position } = await listUpload(services, upload, CAMPAIGN.pageFiles, after);
    ids.push(...items.flatMap((member) => member.ids));
    [more, after] = [position !== null, position ?? undefined];
  }
  return ids;
}
