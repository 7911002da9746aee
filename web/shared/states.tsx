import type { ComponentChildren } from "preact";
import { href } from "./location.ts";
import { useOffers } from "./offers.ts";

interface NoticeProps {
  title: string;
  children: ComponentChildren;
  /** Buttons or links for the user's next step. */
  actions?: ComponentChildren;
}

/** A message that is shown instead of results. */
export function Notice({ title, children, actions }: NoticeProps) {
  return (
    <div class="notice">
      <strong>{title}</strong>
      <p>{children}</p>
      {actions && <p class="actions">{actions}</p>}
    </div>
  );
}

/** Caveats about the results beside them. */
export function Notes({ notes }: { notes: string[] }) {
  if (notes.length === 0) return null;
  return (
    <ul class="notes" aria-label="Notes">
      {notes.map((note) => (
        <li key={note}>{note}</li>
      ))}
    </ul>
  );
}

/** The notice for an empty catalogue. */
export function NothingYet() {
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
      They appear here by themselves.
    </Notice>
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
