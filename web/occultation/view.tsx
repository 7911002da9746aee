import { useMemo, useState } from "preact/hooks";
import { FOCUS, focusSection } from "../../lib/delivery/plots/occultation/focus.ts";
import { METHOD_CREDIT, occultationSections } from "../../lib/delivery/plots/occultation/sections.ts";
import type { Section } from "../../lib/delivery/plots/panel.ts";
import { whereAndWhen } from "../../lib/delivery/plots/words.ts";
import { versionNotes } from "../../lib/queries/notes.ts";
import { problemsOf } from "../shared/api.ts";
import { Awaited } from "../shared/awaited.tsx";
import { changedHref, href } from "../shared/location.ts";
import { useOffers } from "../shared/offers.ts";
import { Notes, Notice, Simulated } from "../shared/states.tsx";
import { Terms } from "../shared/terms.tsx";
import { useLoaded } from "../shared/use-loaded.ts";
import { Downloads } from "./downloads.tsx";
import { Findings, Flags, LayerTable } from "./findings.tsx";
import { type FoundRecord, loadRecord } from "./load.ts";
import { Panels } from "./panels.tsx";

/** `id` comes from the address, and is still percent-encoded. */
export function OccultationView({ id, run }: { id: string; run?: string }) {
  const hasProfiles = useOffers()("/v1/occultations/{id}/profile");
  const loaded = useLoaded(`${run}/${id}`, (signal) => loadRecord(id, run, hasProfiles, signal));
  const remedy = !problemsOf(loaded.error).run && (
    <>
      {run && <a href={changedHref({ run: undefined })}>Look in the default run</a>}
      <a href={href("/occultations", { run })}>Search the occultations</a>
    </>
  );
  return (
    <Awaited loaded={loaded} what="the occultation" remedy={remedy}>
      {(record) => <Occultation {...record} />}
    </Awaited>
  );
}

function Occultation({ run, parameters, summary, profile, noProfile }: FoundRecord) {
  const [withFocus, setWithFocus] = useState(false);
  const sections = useMemo(() => (profile ? occultationSections(profile) : []), [profile]);
  const focus = useMemo(() => (profile && withFocus ? [focusSection(profile)] : []), [profile, withFocus]);
  const curves = profile && { profile, run };
  const panelsOf = (section: Section) => curves && <Panels key={section.name} curves={curves} section={section} />;
  const softwareVersion = profile?.provenance.softwareVersion ?? summary.softwareVersion;
  return (
    <>
      <header class="heading">
        <div>
          <h1>
            {summary.id} {summary.simulated && <Simulated />}
          </h1>
          <p>
            Run {run}. {whereAndWhen(summary)}
          </p>
        </div>
        {curves && <Downloads curves={curves} sections={[...sections, ...focus]} />}
      </header>
      <Notes notes={versionNotes([summary.algorithmVersion])} />
      <section class="card stack" aria-label="Findings">
        <Findings summary={summary} parameters={parameters} />
        {summary.layers.length > 0 && <LayerTable summary={summary} profile={profile} />}
        <Flags flags={summary.flags} />
        <Terms />
      </section>
      {noProfile && <Notice title="There are no curves to draw">{noProfile}</Notice>}
      {profile && (
        <div tabIndex={-1}>
          {withFocus ? (
            focus.map(panelsOf)
          ) : (
            <section class="card heading">
              <h2>{FOCUS.title}</h2>
              <button type="button" onClick={() => setWithFocus(true)}>
                Compute the focus image
              </button>
            </section>
          )}
        </div>
      )}
      {sections.map(panelsOf)}
      <p class="caption">
        From <bdi class="name">{summary.source}</bdi>
        {profile && ` (${profile.provenance.layout})`}.{" "}
        {softwareVersion ? `Limbscan ${softwareVersion}, algorithm` : "Algorithm"} {summary.algorithmVersion}.{" "}
        {METHOD_CREDIT}
      </p>
    </>
  );
}
