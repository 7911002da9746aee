import pMap from "p-map";
import { ALGORITHM_VERSION } from "../../model/version.ts";
import type { DefaultRun, Run } from "../../storage/cloud/runs.ts";
import type { Services } from "../../storage/cloud/services.ts";
import { urlOf } from "./allow-list.ts";
import { isWhole } from "./schemas.ts";
import { allowedSources, type Candidate, INBOX, type Selection } from "./sources.ts";
import { describeCampaign } from "./status.ts";
import { type CampaignRecord, listCampaigns } from "./store.ts";

const NAMED_GAPS = 5;

/** What speaks against making `run` the default. Objections take force; gaps may be meant, and are only reported. */
export async function readinessOf(services: Services, run: Run, current: DefaultRun) {
  const all = (await listCampaigns(services)).filter(({ selection }) => selection.kind !== "arrivals");
  const into = (name: string) => all.filter((campaign) => campaign.run === name);
  const ingested = ingestedSources(services);
  const held = [...into(run.name), ...(Object.hasOwn(current.behindSince, run.name) ? ingested : [])];
  const lacking = [...ingested, ...into(current.run)].filter(
    (needed) => !held.some(({ selection }) => covers(selection, needed.selection)),
  );
  const named = [...new Set(lacking.map(({ source }) => source))].slice(0, NAMED_GAPS).join("; ");
  return {
    objections: [...versionWarning(run), ...(await unfinished(services, into(run.name)))],
    gaps: named ? [`Run "${run.name}" may lack what "${current.run}" has. No campaign gave it all of: ${named}.`] : [],
  };
}

export function versionWarning({ name, algorithmVersion }: Run): string[] {
  if (algorithmVersion === ALGORITHM_VERSION) return [];
  return [
    `Run "${name}" has algorithm version ${algorithmVersion}, and arrivals are analysed with ${ALGORITHM_VERSION}.`,
  ];
}

function ingestedSources(services: Services): Candidate[] {
  return allowedSources(services)
    .filter(({ ingested }) => ingested)
    .map(({ bucket, key }) => ({
      selection: { kind: "range", bucket, prefix: key },
      source: bucket === services.inboxBucket ? INBOX : urlOf({ bucket, key }),
    }));
}

/** A key list is not opened: it counts as lying anywhere in its bucket. */
function covers(outer: Selection, inner: Selection): boolean {
  if (outer.kind === "keys") return inner.kind === "keys" && inner.list === outer.list;
  if (outer.kind !== "range" || inner.kind === "arrivals" || inner.bucket !== outer.bucket) return false;
  const { prefix = "", after, before } = inner.kind === "range" ? inner : {};
  return (
    prefix.startsWith(outer.prefix) &&
    (outer.after === undefined || (after !== undefined && outer.after <= after)) &&
    (outer.before === undefined || (before !== undefined && before <= outer.before))
  );
}

/** A campaign does not count once a later one has taken all of its source. */
async function unfinished(services: Services, latestFirst: CampaignRecord[]): Promise<string[]> {
  const counting = latestFirst.filter(
    ({ selection }, i) => !latestFirst.slice(0, i).some((later) => covers(later.selection, selection)),
  );
  const campaigns = await pMap(counting, (each) => describeCampaign(services, each), { concurrency: 8 });
  return campaigns
    .filter((campaign) => !isWhole(campaign))
    .map(
      ({ id, status, files }) =>
        `Campaign ${id} (${status}) has ${files.remaining} files left and ${files.failed} failed.`,
    );
}
