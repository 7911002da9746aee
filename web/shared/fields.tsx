import { useEffect, useId, useState } from "preact/hooks";
import { changeQuery, type Query } from "./location.ts";

interface FieldProps {
  /** Of the setting in the URL. */
  name: string;
  label: string;
  /** Shown on pointing at the field. */
  hint?: string;
  query: Query;
}

/** A changed filter starts a listing from its first page. */
const change = (name: string, value: string) => changeQuery({ [name]: value.trim(), cursor: undefined });

/** A value from the URL that is not among `options` is offered too, so that no filter acts unseen. */
export function Choice({ name, label, hint, query, options }: FieldProps & { options: Record<string, string> }) {
  const id = useId();
  const value = query[name] ?? "";
  const entries = Object.entries({ [value]: value, ...options });
  const order = ["", ...Object.keys(options)];
  entries.sort(([a], [b]) => Number(a) - Number(b) || order.indexOf(a) - order.indexOf(b));
  return (
    <div class="field" title={hint}>
      <label for={id}>{label}</label>
      <select id={id} value={value} onChange={(event) => change(name, event.currentTarget.value)}>
        {entries.map(([key, words]) => (
          <option key={key} value={key}>
            {words}
          </option>
        ))}
      </select>
    </div>
  );
}

/** What is being typed or dragged, which a redraw must not reset; it gives way when the URL changes. */
function useDraft(value: string) {
  const [draft, setDraft] = useState(value);
  useEffect(() => setDraft(value), [value]);
  return [draft, setDraft] as const;
}

export function Text({ name, label, hint, query, example }: FieldProps & { example: string }) {
  const id = useId();
  const [draft, setDraft] = useDraft(query[name] ?? "");
  return (
    <div class="field" title={hint}>
      <label for={id}>{label}</label>
      <input
        id={id}
        type="text"
        value={draft}
        placeholder={`e.g. ${example}`}
        spellcheck={false}
        onInput={(event) => setDraft(event.currentTarget.value)}
        onChange={(event) => change(name, event.currentTarget.value)}
      />
    </div>
  );
}

const SETTLE_MS = 200;

/** It redraws once it has rested for a moment, since each redraw is several queries. */
export function Slider({ name, label, query, fallback }: FieldProps & { fallback: number }) {
  const id = useId();
  const value = query[name] ?? String(fallback);
  const [draft, setDraft] = useDraft(value);
  const [moved, setMoved] = useState<string>();
  useEffect(() => {
    if (moved === undefined) return;
    const timer = setTimeout(() => {
      change(name, moved);
      setMoved(undefined);
    }, SETTLE_MS);
    return () => clearTimeout(timer);
  }, [moved]);
  const move = (to: string) => {
    setDraft(to);
    setMoved(to);
  };
  return (
    <div class="field slider">
      <label for={id}>
        {label}: <strong>{draft}</strong>
      </label>
      <input
        id={id}
        type="range"
        min="0.05"
        max="1"
        step="0.01"
        value={draft}
        onInput={(event) => move(event.currentTarget.value)}
      />
    </div>
  );
}
