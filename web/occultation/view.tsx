import { useMemo } from "preact/hooks";
import { METHOD_CREDIT, occultationSections } from "../../lib/delivery/plots/occultation/sections.ts";
import { whereAndWhen } from "../../lib/delivery/plots/words.ts";
import type { ProfileJson } from "../../lib/model/profile.ts";
import { apiUrl, get } from "../shared/api.ts";
import { Figure } from "../shared/chart.tsx";
import { href } from "../shared/location.ts";
import { Awaited, Simulated } from "../shared/states.tsx";
import { useLoaded } from "../shared/use-loaded.ts";
import { Downloads } from "./downloads.tsx";
import { Findings, Flags, LayerTable } from "./findings.tsx";

/** `id` is as the URL has it, and so is encoded already. */
export function OccultationView({ id, run }: { id: string; run?: string }) {
  const url = apiUrl(`occultations/${id}/profile`, { run });
  const loaded = useLoaded(url, (signal) => get<ProfileJson>(url, signal));
  return (
    <Awaited
      loaded={loaded}
      what="the occultation"
      remedy={<a href={href("/occultations", { run })}>Search the occultations</a>}
    >
      {(profile) => <Occultation profile={profile} run={run} />}
    </Awaited>
  );
}

function Occultation({ profile, run }: { profile: ProfileJson; run?: string }) {
  const { summary, provenance } = profile;
  const sections = useMemo(() => occultationSections(profile), [profile]);
  const stem = summary.simulated ? `simulated-${summary.id}` : summary.id;
  return (
    <>
      <header class="heading">
        <div>
          <h1>
            {summary.id} {summary.simulated && <Simulated />}
          </h1>
          <p>{whereAndWhen(summary)}</p>
        </div>
        <Downloads profile={profile} sections={sections} run={run} />
      </header>
      <section class="card stack" aria-label="Findings">
        <Findings profile={profile} />
        {summary.layers.length > 0 && <LayerTable profile={profile} />}
        <Flags flags={summary.flags} />
      </section>
      {sections.map(({ name, title, caption, panels }) => (
        <section key={name} class="card">
          <h2>{title}</h2>
          <p class="caption">{caption}</p>
          <div class="panels">
            {panels.map((panel) => (
              <Figure key={panel.name} panel={panel} file={{ stem: `${stem}-${name}` }} />
            ))}
          </div>
        </section>
      ))}
      <p class="caption">
        From <bdi class="name">{summary.source}</bdi> ({provenance.layout}){run && `, run ${run}`}. Limbscan{" "}
        {provenance.softwareVersion}, algorithm {summary.algorithmVersion}. {METHOD_CREDIT}
      </p>
    </>
  );
}
