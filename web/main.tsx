import { render } from "preact";
import { useEffect, useErrorBoundary, useRef } from "preact/hooks";
import { messageOf } from "../lib/model/errors.ts";
import { AbsorptionView } from "./absorption/view.tsx";
import { ClimatologyView } from "./climatology/view.tsx";
import { OccultationView } from "./occultation/view.tsx";
import type { UploadProps } from "./operations/drop-zone.tsx";
import { useUploads } from "./operations/use-uploads.ts";
import { OperationsView } from "./operations/view.tsx";
import { SearchView } from "./search/view.tsx";
import { href, type Place, usePlace } from "./shared/location.ts";
import { OffersContext, useOffers, useServerOffers } from "./shared/offers.ts";
import { Notice } from "./shared/states.tsx";
import "./styles/base.css";
import "./styles/controls.css";
import "./styles/charts.css";

/** Each with the route that it cannot do without. */
const TABS = [
  { to: "/", name: "Climatology", needs: "/v1/statistics/sporadic-e" },
  { to: "/absorption", name: "Absorption", needs: "/v1/statistics/absorption" },
  { to: "/occultations", name: "Occultations", needs: "/v1/occultations" },
  { to: "/operations", name: "Operations", needs: "/v1/uploads" },
];

const idIn = (path: string) => /^\/occultations\/([\w%-][\w%.-]*)$/.exec(path)?.[1];

function View({ path, query, ...uploading }: Place & UploadProps) {
  const [error] = useErrorBoundary();
  const offers = useOffers();
  const id = idIn(path);
  if (error)
    return (
      <Notice title="This view could not be drawn">
        Reload the page, and report this if it stays: {messageOf(error)}
      </Notice>
    );
  if (id) return <OccultationView id={id} run={query.run} />;
  if (path === "/") return <ClimatologyView query={query} />;
  if (path === "/absorption") return <AbsorptionView query={query} />;
  if (path === "/occultations") return <SearchView query={query} />;
  if (path === "/operations" && offers("/v1/uploads")) return <OperationsView query={query} {...uploading} />;
  return (
    <Notice title="There is no such view">
      Check the address, or <a href={href("/")}>go to the map</a>.
    </Notice>
  );
}

function App() {
  const { path, query } = usePlace();
  // Held here, so that uploads go on while another view is open.
  const [uploads, addFiles] = useUploads();
  const main = useRef<HTMLElement>(null);
  const shown = useRef(path);
  const offers = useServerOffers();
  const tabs = TABS.filter(({ needs }) => offers?.(needs));
  const tab = TABS.findLast(({ to }) => path.startsWith(to));
  useEffect(() => {
    document.title = `${idIn(path) ?? tab?.name ?? "Explorer"} · Limbscan`;
    if (shown.current !== path) main.current?.focus({ preventScroll: true });
    shown.current = path;
    scrollTo(0, 0);
  }, [path, query.cursor]);
  return (
    <>
      <header class="masthead">
        <span class="brand">
          <img src="icon.svg" alt="" width="26" height="26" /> Limbscan
        </span>
        <nav aria-label="Views">
          {tabs.map(({ to, name }) => (
            <a key={to} href={href(to, { run: query.run })} aria-current={to === tab?.to ? "page" : undefined}>
              {name}
            </a>
          ))}
        </nav>
      </header>
      <main ref={main} class="stack" tabIndex={-1}>
        {offers && (
          <OffersContext.Provider value={offers}>
            <View key={path} path={path} query={query} uploads={uploads} onFiles={addFiles} />
          </OffersContext.Provider>
        )}
      </main>
      <footer>
        Coastlines: Natural Earth (public domain). Dip equator: the World Magnetic Model.{" "}
        <a href="v1/openapi.json">API</a> · <a href="licenses.txt">Licences</a>
      </footer>
    </>
  );
}

render(<App />, document.body);
