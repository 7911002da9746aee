import type { ComponentChildren } from "preact";
import { AbsorptionView, absorptionSettings } from "../absorption/view.tsx";
import { ClimatologyView, climatologySettings } from "../climatology/view.tsx";
import { OccultationView } from "../occultation/view.tsx";
import type { Uploads } from "../operations/use-uploads.ts";
import { OperationsView } from "../operations/view.tsx";
import { RunsView } from "../runs/view.tsx";
import { SEARCH_SETTINGS, SearchView } from "../search/view.tsx";
import type { Query } from "../shared/location.ts";
import type { Offers } from "../shared/offers.ts";
import { defaultPositionOf } from "../shared/settings.ts";

export interface View {
  /** The path of the tab that the view belongs to. */
  tab: string;
  title: string;
  /** An API route that the view requires. The view is hidden if the server lacks that route. */
  needs?: string;
  /** The names of the settings that the view reads from an address. The bin sizes among them depend on its grouping. */
  settings(query: Query): string[];
  /** The layer position that applies when the address gives none, if the view has that filter. */
  defaultPosition?: string;
  render(query: Query, uploads: Uploads): ComponentChildren;
}

export const TABS: View[] = [
  {
    tab: "/",
    title: "Climatology",
    settings: climatologySettings,
    defaultPosition: defaultPositionOf("sporadic-e"),
    render: (query) => <ClimatologyView query={query} />,
  },
  {
    tab: "/absorption",
    title: "Absorption",
    settings: absorptionSettings,
    render: (query) => <AbsorptionView query={query} />,
  },
  {
    tab: "/occultations",
    title: "Occultations",
    settings: () => SEARCH_SETTINGS,
    defaultPosition: defaultPositionOf("search"),
    render: (query) => <SearchView query={query} />,
  },
  { tab: "/runs", title: "Runs", settings: () => [], render: () => <RunsView /> },
  {
    tab: "/operations",
    title: "Operations",
    needs: "/v1/uploads",
    settings: () => ["status", "page"],
    render: (query, uploads) => <OperationsView query={query} uploads={uploads} />,
  },
];

export const isOffered = ({ needs }: View, offers: Offers) => !needs || offers(needs);

export function viewAt(path: string): View | undefined {
  const id = /^\/occultations\/([\w%-][\w%.-]*)$/.exec(path)?.[1];
  if (id === undefined) return TABS.find(({ tab }) => tab === path);
  return {
    tab: "/occultations",
    title: id,
    settings: () => ["run"],
    render: ({ run }) => <OccultationView id={id} run={run} />,
  };
}
