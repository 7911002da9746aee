import { useMemo, useState } from "preact/hooks";
import { FOCUS, focusSection } from "../../lib/delivery/plots/occultation/focus.ts";
import { METHOD_CREDIT, occultationSections } from "../../lib/delivery/plots/occultation/sections.ts";
import type { Section } from "../../lib/delivery/plots/panel.ts";
import { whereAndWhen } from "../../lib/delivery/plots/words.ts";
import type { ProfileJson } from "../../lib/model/profile.ts";
import type { Summary } from "../../lib/model/summary.ts";
import { ApiError, apiUrl, get } from "../shared/api.ts";
import { Figure } from "../shared/chart.tsx";
import { href } from "../shared/location.ts";
import { useOffers } from "../shared/offers.ts";
import { Awaited, Notice, Simulated } from "../shared/states.tsx";
import { useLoaded } from "../shared/use-loaded.ts";
import { Downloads } from "./downloads.tsx";
import { Findings, Flags, LayerTable } from "./findings.tsx";

/** A record may have a summary alone. `noProfile` then says why. */
type Found = { summary: Summary; profile?: ProfileJson; noProfile?: string };

const IN_A_FOLDER = "This catalogue holds summaries only. For the curves, run limbscan plot on the record's file.";

async function loadRecord(id: string, run: string | undefined, hasProfiles: boolean, signal: AbortSignal) {
  let noProfile = IN_A_FOLDER;
  try {
    const profile = hasProfiles && (await get<ProfileJson>(apiUrl(`occultations/${id}/profile`, { run }), signal));
    if (profile) return { summary: profile.summary, profile };
  } catch (error) {
    if (!(error instanceof ApiError && [404, 409, 410].includes(error.status))) throw error;
    noProfile = error.message;
  }
  return { summary: await get<Summary>(apiUrl(`occultations/${id}`, { run }), signal), noProfile };
}

/** `id` is as the URL has it, and so is encoded already. */
export function OccultationView({ id, run }: { id: string; run?: string }) {
  const hasProfiles = useOffers()("/v1/occultations/{id}/profile");
  const loaded = useLoaded<Found>(`${run}/${id}`, (signal) => loadRecord(id, run, hasProfiles, signal));
  return (
    <Awaited
      loaded={loaded}
      what="the occultation"
      remedy={<a href={href("/occultations", { run })}>Search the occultations</a>}
    >
      {(record) => <Occultation {...record} run={run} />}
    </Awaited>
  );
}

function Panels({ section: { name, title, caption, panels }, stem }: { section: Section; stem: string }) {
  return (
    <section class="card">
      <h2>{title}</h2>
      <p class="caption">{caption}</p>
      <div class="panels">
        {panels.map((panel) => (
          <Figure key={panel.name} panel={panel} file={{ stem: `${stem}-${name}` }} />
        ))}
      </div>
    </section>
  );
}

function Occultation({ summary, profile, noProfile, run }: Found & { run?: string }) {
  const [withFocus, setWithFocus] = useState(false);
  const sections = useMemo(() => (profile ? occultationSections(profile) : []), [profile]);
  const focus = useMemo(() => (profile && withFocus ? [focusSection(profile)] : []), [profile, withFocus]);
  const stem = summary.simulated ? `simulated-${summary.id}` : summary.id;
  const panelsOf = (section: Section) => <Panels key={section.name} section={section} stem={stem} />;
  return (
    <>
      <header class="heading">
        <div>
          <h1>
            {summary.id} {summary.simulated && <Simulated />}
          </h1>
          <p>{whereAndWhen(summary)}</p>
        </div>
        {profile && <Downloads profile={profile} sections={[...sections, ...focus]} run={run} />}
      </header>
      <section class="card stack" aria-label="Findings">
        <Findings summary={summary} parameters={profile?.provenance.parameters} />
        {summary.layers.length > 0 && <LayerTable summary={summary} profile={profile} />}
        <Flags flags={summary.flags} />
      </section>
      {noProfile && <Notice title="There are no curves to draw">{noProfile}</Notice>}
      {profile && !withFocus && (
        <section class="card heading">
          <h2>{FOCUS.title}</h2>
          <button type="button" onClick={() => setWithFocus(true)}>
            Compute the focus image
          </button>
        </section>
      )}
      {[...focus, ...sections].map(panelsOf)}
      <p class="caption">
        From <bdi class="name">{summary.source}</bdi>
        {profile && ` (${profile.provenance.layout})`}
        {run && `, run ${run}`}. {profile ? `Limbscan ${profile.provenance.softwareVersion}, algorithm` : "Algorithm"}{" "}
        {summary.algorithmVersion}. {METHOD_CREDIT}
      </p>
    </>
  );
}
