import { type ComponentChildren, render } from "preact";
import { useEffect, useErrorBoundary, useRef } from "preact/hooks";
import { messageOf } from "../lib/model/errors.ts";
import { useUploads } from "./operations/use-uploads.ts";
import { Awaited } from "./shared/awaited.tsx";
import { QueryContext } from "./shared/fields.tsx";
import { type Address, href, pick, useAddress } from "./shared/location.ts";
import { OffersContext, useServerOffers } from "./shared/offers.ts";
import { Notice } from "./shared/states.tsx";
import { Masthead } from "./shell/masthead.tsx";
import { useScrollAndFocus } from "./shell/scroll-and-focus.ts";
import { UnknownSettings } from "./shell/unknown-settings.tsx";
import { isOffered, TABS, viewAt } from "./shell/views.tsx";
import "./styles/base.css";
import "./styles/controls.css";
import "./styles/charts.css";

/** An error boundary. It shows a rendering error as a notice, and resets when the address changes. */
function Boundary({ address, children }: { address: Address; children: ComponentChildren }) {
  const [error, reset] = useErrorBoundary();
  useEffect(reset, [address]);
  if (!error) return <>{children}</>;
  return (
    <Notice title="This view could not be drawn">
      Reload the page, and report this if it stays: {messageOf(error)}
    </Notice>
  );
}

const NoSuchView = () => (
  <Notice title="There is no such view">
    Check the address, or <a href={href("/")}>go to the map</a>.
  </Notice>
);

function App() {
  const address = useAddress();
  const { path, query } = address;
  const view = viewAt(path);
  // The upload state lives here, so that uploads continue while another view is open.
  const uploads = useUploads();
  const offers = useServerOffers();
  const main = useRef<HTMLElement>(null);
  useScrollAndFocus(main, address);
  useEffect(() => {
    document.title = `${view?.title ?? "Explorer"} · Limbscan`;
  }, [path]);
  return (
    <QueryContext.Provider value={query}>
      <Masthead tabs={TABS.filter((tab) => offers.value && isOffered(tab, offers.value))} view={view} query={query} />
      <main ref={main} class="stack" tabIndex={-1}>
        <Awaited loaded={offers} what="the explorer">
          {(offered) =>
            view && isOffered(view, offered) ? (
              <OffersContext.Provider value={offered}>
                <UnknownSettings query={query} known={view.settings(query)} />
                <Boundary key={path} address={address}>
                  {view.render(pick(query, view.settings(query)), uploads)}
                </Boundary>
              </OffersContext.Provider>
            ) : (
              <NoSuchView />
            )
          }
        </Awaited>
      </main>
      <footer>
        Coastlines: Natural Earth (public domain). Dip equator: the World Magnetic Model.{" "}
        <a href="v1/openapi.json">API</a> · <a href="licenses.txt">Licences</a>
      </footer>
    </QueryContext.Provider>
  );
}

render(<App />, document.body);
