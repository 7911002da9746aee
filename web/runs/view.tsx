import { utc } from "../../lib/delivery/plots/words.ts";
import type { Definition } from "../../lib/model/parameters/define.ts";
import { PARAMETER_DEFINITIONS } from "../../lib/model/parameters.ts";
import type { RunView } from "../../lib/use-cases/campaigns/schemas.ts";
import { Awaited } from "../shared/awaited.tsx";
import { href } from "../shared/location.ts";
import { NothingYet, Table } from "../shared/states.tsx";
import { useLoaded } from "../shared/use-loaded.ts";
import { changesOf, loadRuns } from "./load.ts";

const REFRESH_S = 30;
const DEFINITIONS = new Map<string, Definition>(Object.entries(PARAMETER_DEFINITIONS));

export function RunsView() {
  const loaded = useLoaded("runs", loadRuns, () => REFRESH_S);
  return (
    <>
      <header class="heading">
        <h1>Runs</h1>
        <p>A run holds the results of one version of the algorithm with one set of parameters.</p>
      </header>
      <Awaited loaded={loaded} what="the runs">
        {({ items, algorithmVersion }) =>
          items.length === 0 ? (
            <NothingYet />
          ) : (
            items.map((run) => <Run key={run.name} run={run} currentVersion={algorithmVersion} />)
          )
        }
      </Awaited>
    </>
  );
}

function Run({ run, currentVersion }: { run: RunView; currentVersion: string }) {
  const { name, isDefault, algorithmVersion, createdAt, profiles, parameters } = run;
  const changes = changesOf(run);
  const recorded = Object.keys(parameters).length > 0;
  return (
    <article class="card stack">
      <div class="heading">
        <h2>
          <a href={href("/", { run: name })}>{name}</a> {isDefault && <span class="badge">default</span>}
        </h2>
        <p>
          Algorithm {algorithmVersion}
          {algorithmVersion !== currentVersion && ` (the current one is ${currentVersion})`}, created {utc(createdAt)}{" "}
          UTC{!profiles && ", summaries only"}
        </p>
      </div>
      <p class="actions">
        {changes.length > 0
          ? "Differs from the defaults in"
          : recorded
            ? "Default parameters."
            : "Its parameters were not recorded."}
        {changes.map((change) => (
          <code key={change}>{change}</code>
        ))}
      </p>
      {recorded && (
        <details>
          <summary>All parameters</summary>
          <Parameters run={run} />
        </details>
      )}
    </article>
  );
}

function Parameters({ run: { name, parameters, changedParameters = {} } }: { run: RunView }) {
  return (
    <Table label={`Parameters of ${name}`} head={["Parameter", "Value", "Meaning"]}>
      {Object.entries(parameters).map(([parameter, value]) => (
        <tr key={parameter}>
          <th scope="row">{parameter}</th>
          <td>
            {value} {parameter in changedParameters && <span class="badge changed">changed</span>}
          </td>
          <td class="prose">{DEFINITIONS.get(parameter)?.description}</td>
        </tr>
      ))}
    </Table>
  );
}
