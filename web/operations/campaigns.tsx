import { counted, utc } from "../../lib/delivery/plots/words.ts";
import type { Campaign } from "../../lib/use-cases/campaigns/schemas.ts";
import { getItems, type Page } from "../shared/api.ts";
import { Awaited } from "../shared/awaited.tsx";
import { href } from "../shared/location.ts";
import { useLoaded } from "../shared/use-loaded.ts";
import { Status, shortSource } from "./outcome.tsx";

const SHOWN = 5;

const refreshS = ({ items }: Page<Campaign>) => (items.some(({ endedAt }) => endedAt === null) ? 2 : 10);

export function Campaigns() {
  const loaded = useLoaded("campaigns", (signal) => getItems<Page<Campaign>>("campaigns", {}, SHOWN, signal), refreshS);
  return (
    <section class="card stack" aria-label="Campaigns">
      <h2>Campaigns</h2>
      <Awaited loaded={loaded} what="the campaigns">
        {({ items, nextCursor }) => (
          <>
            {items.length === 0 && (
              <p class="muted">
                None yet. <code>limbscan campaign start</code> reprocesses files into a run of their own.
              </p>
            )}
            {items.map((campaign) => (
              <Progress key={campaign.id} campaign={campaign} />
            ))}
            {nextCursor && (
              <p class="caption">
                These are the latest {SHOWN}. <code>limbscan campaign status</code> shows any other.
              </p>
            )}
          </>
        )}
      </Awaited>
    </section>
  );
}

function duration(seconds: number): string {
  if (seconds < 90) return `${Math.ceil(seconds)} s`;
  return seconds < 5400 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

function Progress({ campaign }: { campaign: Campaign }) {
  const { id, run, source, status, error, files, filesPerS, timeLeftS, causes, createdAt, endedAt } = campaign;
  const done = files.total - files.remaining;
  const facts = [
    status === "listing"
      ? `${counted(files.total, "file")} found so far`
      : `${counted(done)} of ${counted(files.total, "file")}`,
    ...(["processed", "refused", "failed"] as const).flatMap((kind) =>
      files[kind] > 0 ? [`${counted(files[kind])} ${kind}`] : [],
    ),
    ...(endedAt === null && filesPerS !== null ? [`${Number(filesPerS.toPrecision(2))} files/s`] : []),
    ...(endedAt === null && timeLeftS !== null ? [`${duration(timeLeftS)} left`] : []),
  ];
  return (
    <article class="campaign">
      <h3>
        Run <a href={href("/", { run })}>{run}</a> <Status status={status} />
      </h3>
      <p class="caption">
        From <bdi class="name">{source}</bdi>, started {utc(createdAt)} UTC <code>{id}</code>
      </p>
      <p class="actions">
        <progress aria-label={`Files done for run ${run}`} value={done} max={Math.max(1, files.total)} />
        {facts.join(" · ")}
      </p>
      {error && <p class="problem">{error}</p>}
      <ul class="flags">
        {causes.map(({ code, count, example }) => (
          <li key={code}>
            {counted(count)} × <code>{code}</code>, such as <bdi class="name">{shortSource(example.source)}</bdi>:{" "}
            {example.message}
          </li>
        ))}
      </ul>
    </article>
  );
}
