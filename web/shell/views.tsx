import type { ComponentChildren } from "preact";
import { ABSORPTION_SETTINGS, AbsorptionView } from "../absorption/view.tsx";
import { CLIMATOLOGY_SETTINGS, ClimatologyView } from "../climatology/view.tsx";
import { OccultationView } from "../occultation/view.tsx";
import type { Uploads } from "../operations/use-uploads.ts";
import { OperationsView } from "../operations/view.tsx";
import { RunsView } from "../runs/view.tsx";
import { SEARCH_SETTINGS, SearchView } from "../search/view.tsx";
import type { Query } from "../shared/location.ts";

export interface View {
  /** The path of the tab that the view belongs to. */
  tab: string;
  title: string;
  /** The route that the view cannot do without. */
  needs: string;
  /** The settings that it reads from the address. */
  settings: readonly string[];
  render(query: Query, uploads: Uploads): ComponentChildren;
}

export const TABS: View[] = [
  {
    ...{ tab: "/", title: "Climatology", needs: "/v1/statistics/sporadic-e", settings: CLIMATOLOGY_SETTINGS },
    render: (query) => <ClimatologyView query={query} />,
  },
  {
    ...{ tab: "/absorption", title: "Absorption", needs: "/v1/statistics/absorption", settings: ABSORPTION_SETTINGS },
    render: (query) => <AbsorptionView query={query} />,
  },
  {
    ...{ tab: "/occultations", title: "Occultations", needs: "/v1/occultations", settings: SEARCH_SETTINGS },
    render: (query) => <SearchView query={query} />,
  },
  { tab: "/runs", title: "Runs", needs: "/v1/runs", settings: [], render: () => <RunsView /> },
  {
    ...{ tab: "/operations", title: "Operations", needs: "/v1/uploads", settings: ["status", "page"] },
    render: (query, uploads) => <OperationsView query={query} uploads={uploads} />,
  },
];

export function viewAt(path: string): View | undefined {
  const id = /^\/occultations\/([\w%-][\w%.-]*)$/.exec(path)?.[1];
  if (id === undefined) return TABS.find(({ tab }) => tab === path);
  return {
    ...{ tab: "/occultations", title: id, needs: "/v1/occultations/{id}", settings: ["run"] },
    render: ({ run }) => <OccultationView id={id} run={run} />,
  };
}
