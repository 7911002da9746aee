import { setTimeout as sleep } from "node:timers/promises";
import { counted } from "../../lib/delivery/plots/words.ts";
import type { Deletion } from "../../lib/use-cases/campaigns/schemas.ts";
import { ApiClient } from "../client/api-client.ts";
import { plain } from "../support/table.ts";
import { type FollowOptions, pauses } from "./follow.ts";
import { runNamed, runPath } from "./runs.ts";
import { fields } from "./text.ts";

export async function deleteRun(name: string | undefined, options: FollowOptions & { yes?: boolean }): Promise<void> {
  const { yes, wait, json } = options;
  const api = new ApiClient(options.api);
  const path = `${runPath(runNamed(name, options.run))}/delete`;
  let deletion = await api.post<Deletion>(path);
  // Later requests carry the run's creation time, so that they cannot affect a newer run of the same name.
  const identity = { createdAt: deletion.createdAt ?? "" };
  if (yes) deletion = await api.post<Deletion>(path, { ...identity, confirm: true });
  if (wait && deletion.status === "deleting" && !json)
    console.error(`Deleting run "${deletion.run}". It goes on if you stop waiting.`);
  for (const pauseMs of pauses()) {
    if (!wait || deletion.status !== "deleting") break;
    await sleep(pauseMs);
    deletion = await api.post<Deletion>(path, identity);
  }
  console.log(json ? JSON.stringify(deletion) : deletionText(deletion));
  if (deletion.status === "failed") process.exitCode = 1;
}

function deletionText({ run, status, error, removedRecords, contents }: Deletion): string {
  const command = `limbscan campaign delete ${run} --yes --wait`;
  if (status === "deleted") return `Run "${run}" has been deleted.`;
  if (status === "failed") return plain(`The deletion of run "${run}" broke off. ${error} To go on: ${command}`);
  if (!contents)
    return `Run "${run}" is being deleted${removedRecords ? `: ${counted(removedRecords, "record")} so far` : ""}. To wait: ${command}`;
  const { occultations, notInDefault, exact, profiles, days, exports, campaigns, isFormerDefault } = contents;
  const least = exact ? "" : "at least ";
  const lines = fields({
    Occultations: `${least}${counted(occultations)}${profiles ? ", with their profiles" : ""}`,
    "Only here": notInDefault > 0 && `${least}${counted(notInDefault)}, which the default run lacks`,
    Statistics: `the snapshots of ${counted(days, "day")}`,
    Exports: counted(exports, "Parquet file"),
    Campaigns: counted(campaigns),
    Undo: isFormerDefault && "'promote --undo' could no longer go back to this run",
  });
  return `Deleting run "${run}" would remove these, and no input file:\n${lines}\n\nNothing was removed. To delete it: ${command}`;
}
