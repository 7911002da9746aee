import type { RefObject } from "preact";
import { useEffect, useLayoutEffect, useRef } from "preact/hooks";
import type { Address } from "../shared/location.ts";

/** The scroll position and focus at the moment when the user left a history entry. */
interface Departure {
  scrollY: number;
  /** The address of the link that had the focus. */
  link?: string | null;
}

const departures = new Map<number, Departure>();
const EVERY_CHANGE = { childList: true, subtree: true, attributeFilter: ["aria-busy"] };

/** Calls `act` once nothing in `main` is loading. Returns a function that cancels the wait. */
function whenLoaded(main: HTMLElement, act: () => void): () => void {
  let frame = 0;
  const cancel = () => {
    observer.disconnect();
    cancelAnimationFrame(frame);
  };
  const check = () => {
    cancelAnimationFrame(frame);
    frame = requestAnimationFrame(() => {
      if (main.querySelector('.loading, [aria-busy="true"]')) return;
      cancel();
      act();
    });
  };
  const observer = new MutationObserver(check);
  observer.observe(main, EVERY_CHANGE);
  check();
  return cancel;
}

/** When the focused element is removed, moves the focus to its nearest remaining ancestor that has a tabindex. */
function keepFocusWithin(main: HTMLElement): () => void {
  let holders: HTMLElement[] = [];
  const note = (event: FocusEvent) => {
    holders = event.composedPath().filter((target) => target instanceof HTMLElement);
  };
  const observer = new MutationObserver(() => {
    if (holders[0]?.isConnected !== false || document.activeElement !== document.body) return;
    const holder = holders.find((element) => element.isConnected && element.hasAttribute("tabindex"));
    (holder ?? main).focus({ preventScroll: true });
  });
  document.addEventListener("focusin", note);
  observer.observe(document.body, { childList: true, subtree: true });
  return () => {
    document.removeEventListener("focusin", note);
    observer.disconnect();
  };
}

/** A new view opens at its top. Back and Forward return to the scroll position and the link that were left. */
export function useScrollAndFocus(main: RefObject<HTMLElement | null>, address: Address): void {
  const shown = useRef(address);
  // During this render the document still shows the previous address, so its scroll position can be saved.
  if (shown.current.entry !== address.entry)
    departures.set(shown.current.entry, { scrollY, link: document.activeElement?.getAttribute("href") });
  useEffect(() => {
    // The browser would restore the position before the view has loaded, when the page is still short.
    history.scrollRestoration = "manual";
    return main.current ? keepFocusWithin(main.current) : undefined;
  }, []);
  useLayoutEffect(() => {
    const element = main.current;
    const left = shown.current;
    shown.current = address;
    if (!element || left.entry === address.entry) return;
    if (left.path !== address.path) {
      element.focus({ preventScroll: true });
      scrollTo(0, 0);
    }
    const departure = departures.get(address.entry);
    if (!departure) return;
    return whenLoaded(element, () => {
      const link = [...element.querySelectorAll("a")].find((each) => each.getAttribute("href") === departure.link);
      link?.focus({ preventScroll: true });
      scrollTo(0, departure.scrollY);
    });
  }, [address]);
}
