import type { ComponentChildren } from "preact";
import { href } from "./location.ts";
import { useOffers } from "./offers.ts";
import type { Loaded } from "./use-loaded.ts";

export function Notice({ title, children }: { title: string; children: ComponentChildren }) {
  return (
    <div class="notice">
      <strong>{title}</strong>
      <p>{children}</p>
    </div>
  );
}

/** For a catalogue that is empty. `children` follow the advice. */
export function NothingYet({ children }: { children?: ComponentChildren }) {
  return (
    <Notice title="No occultations yet">
      {useOffers()("/v1/uploads") ? (
        <>
          <a href={href("/operations")}>Process some files</a>, or run <code>limbscan upload</code>.
        </>
      ) : (
        <>
          Add some with <code>limbscan process --catalog</code>.
        </>
      )}{" "}
      {children}
    </Notice>
  );
}

interface AwaitedProps<Value> {
  loaded: Loaded<Value>;
  /** Completes "Loading …". */
  what: string;
  /** A further way out of an error. */
  remedy?: ComponentChildren;
  children(value: Value): ComponentChildren;
}

/** Shows what was loaded, dimmed while its successor is on the way; or the wait, or the error. */
export function Awaited<Value>({
  loaded: { value, stale, error, reload },
  what,
  remedy,
  children,
}: AwaitedProps<Value>) {
  if (error) {
    return (
      <div class="notice error" role="alert">
        <strong>Could not load {what}</strong>
        <p>{error.message}</p>
        <p class="actions">
          <button type="button" onClick={reload}>
            Try again
          </button>
          {remedy}
        </p>
      </div>
    );
  }
  if (value === undefined)
    return (
      <p class="notice" role="status">
        Loading {what}…
      </p>
    );
  return (
    <div class="stack" aria-busy={stale}>
      {children(value)}
    </div>
  );
}

export const Simulated = ({ children = "Simulated" }: { children?: ComponentChildren }) => (
  <span class="badge simulated">{children}</span>
);

/** On a narrow screen the table scrolls within its frame, which the keyboard can then reach. */
export function Table({ label, head, children }: { label: string; head: string[]; children: ComponentChildren }) {
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: a region that scrolls must take the focus
    <section class="table" aria-label={label} tabIndex={0}>
      <table>
        <thead>
          <tr>
            {head.map((name) => (
              <th key={name} scope="col">
                {name}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>{children}</tbody>
      </table>
    </section>
  );
}
