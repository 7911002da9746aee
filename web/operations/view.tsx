import { loadRuns } from "../runs/load.ts";
import { getItems, isForbidden } from "../shared/api.ts";
import { Awaited } from "../shared/awaited.tsx";
import type { Query } from "../shared/location.ts";
import { Notice } from "../shared/states.tsx";
import { useLoaded } from "../shared/use-loaded.ts";
import { Campaigns } from "./campaigns.tsx";
import { DropZone } from "./drop-zone.tsx";
import { Files } from "./files.tsx";
import type { Uploads } from "./use-uploads.ts";

const REFRESH_S = 30;

export function OperationsView({ query, uploads }: { query: Query; uploads: Uploads }) {
  const access = useLoaded("access", (signal) => getItems("files", {}, 1, signal));
  const settled = uploads.items.filter(({ file }) => file).length;
  const runs = useLoaded(String(settled > 0), loadRuns, () => REFRESH_S);
  const run = runs.value?.items.find(({ isDefault }) => isDefault);
  return (
    <>
      <header class="heading">
        <h1>Operations</h1>
        {run && <p>New files go to the default run, {run.name}</p>}
      </header>
      {isForbidden(access.error) ? (
        <Notice title="Operations need an operator's rights">
          From here this deployment can only be read. To upload files, see what became of them and watch campaigns, run{" "}
          <code>limbscan explore --api {location.protocol === "https:" ? location.origin : "URL"}</code> with AWS
          credentials that hold its operator policy.
        </Notice>
      ) : (
        <>
          {(access.value || uploads.items.length > 0) && <DropZone uploads={uploads} />}
          <Awaited loaded={access} what="the operations">
            {() => (
              <>
                <Campaigns />
                <Files query={query} settledUploads={settled} defaultRun={run?.name} />
              </>
            )}
          </Awaited>
        </>
      )}
    </>
  );
}
