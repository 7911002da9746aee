import { randomUUID } from "node:crypto";
import { type Command, Option } from "commander";
import { NotFound, UsageError } from "../../lib/model/errors.ts";
import type { Removal, Withdrawal, WithdrawalStep } from "../../lib/model/withdrawal.ts";
import { ApiClient } from "../client/api-client.ts";
import { apiOption } from "../support/options.ts";
import { plain, renderTable } from "../support/table.ts";

interface Options {
  api: string;
  source?: string;
  yes?: boolean;
  list?: boolean;
  lift?: string;
  json?: boolean;
}

const PATH = "/v1/withdrawals";
const IDS_SHOWN = 3;

export function register(program: Command): void {
  program
    .command("withdraw")
    .description("remove occultations from every run, by id or by source; no input is touched")
    .argument("[ID...]")
    .addOption(apiOption())
    .option("--source <SOURCE>", "all that came from an object or a folder: a key of the inbox, or s3://bucket/key")
    .option("--yes", "remove them; without it, only say what would be removed")
    .addOption(new Option("--list", "list the withdrawals in force").conflicts(["source", "yes", "lift"]))
    .addOption(new Option("--lift <TOKEN>", "end one, so that its files can be processed again").conflicts("source"))
    .option("--json", "the outcome as JSON")
    .action((ids: string[], options: Options) => {
      const ways = [ids.length > 0, options.source !== undefined, options.list, options.lift !== undefined];
      if (ways.filter(Boolean).length !== 1) throw new UsageError("Give ids, or one of --source, --list and --lift.");
      const api = new ApiClient(options.api);
      if (options.list) return list(api, options);
      return options.lift === undefined ? withdraw(api, ids, options) : lift(api, options.lift, options);
    });
}

async function withdraw(api: ApiClient, ids: string[], { source, yes = false, json }: Options): Promise<void> {
  const request = { ...(source === undefined ? { ids } : { source }), confirm: yes, token: randomUUID() };
  const runs = new Map<string, Removal>();
  let step: WithdrawalStep | undefined;
  do {
    step = await api.post<WithdrawalStep>(PATH, { ...request, cursor: step?.nextCursor ?? undefined });
    for (const found of step.runs) runs.set(found.run, sum(runs.get(found.run), found));
    if (step.nextCursor) console.error("Still searching the runs. If this is interrupted, give the command again.");
  } while (step.nextCursor);

  if (json) return console.log(JSON.stringify({ withdrawal: step.withdrawal, runs: [...runs.values()] }));
  const rows = [...runs.values()].map(({ run, removed, replaced, copies, ids }) => [
    run,
    removed,
    replaced,
    copies,
    ids.slice(0, IDS_SHOWN).join(", ") + (ids.length > IDS_SHOWN ? ", ..." : ""),
  ]);
  const header = ["Run", yes ? "Removed" : "Would be removed", "Another copy counts", "Copies in all", "Occultations"];
  console.log(rows.length > 0 ? renderTable(header, rows) : "No run holds any of it.");
  if (step.withdrawal)
    console.log(
      `Withdrawal ${step.withdrawal.token} is in force. Statistics and exports follow; no input was touched.`,
    );
  else if (rows.length > 0) console.log("Nothing was changed. Add --yes to withdraw them.");
}

function sum(before: Removal | undefined, more: Removal): Removal {
  if (!before) return more;
  return {
    run: more.run,
    removed: before.removed + more.removed,
    replaced: before.replaced + more.replaced,
    copies: before.copies + more.copies,
    ids: before.ids.length > IDS_SHOWN ? before.ids : [...before.ids, ...more.ids],
  };
}

function subject({ ids, source }: Withdrawal): string {
  if (!ids) return source || "the whole inbox";
  return ids.slice(0, IDS_SHOWN).join(", ") + (ids.length > IDS_SHOWN ? ` and ${ids.length - IDS_SHOWN} more` : "");
}

async function list(api: ApiClient, { json }: Options): Promise<void> {
  const { items } = await api.get<{ items: Withdrawal[] }>(PATH);
  const rows = items.map((each) => [each.token, each.at.slice(0, 19).replace("T", " "), subject(each)]);
  if (json) for (const each of items) console.log(JSON.stringify(each));
  else console.log(rows.length > 0 ? renderTable(["Token", "Made (UTC)", "Covers"], rows) : "Nothing is withdrawn.");
}

async function lift(api: ApiClient, token: string, { json }: Options): Promise<void> {
  // The withdrawal is looked up first, because a lift that is retried after a lost response reports that none exists.
  const lifted = (await api.get<{ items: Withdrawal[] }>(PATH)).items.find((each) => each.token === token);
  if (!lifted) throw new NotFound(`No withdrawal has the token "${token}". 'limbscan withdraw --list' shows them.`);
  await api.post(`${PATH}/lift`, { token });
  const next = "To bring its results back, process the files again with 'limbscan files retry KEY' or a campaign.";
  console.log(json ? JSON.stringify({ lifted }) : `Lifted the withdrawal of ${plain(subject(lifted))}. ${next}`);
}
