import { type ComponentChildren, createContext } from "preact";
import { useContext, useEffect, useId, useRef, useState } from "preact/hooks";
import type { Problems } from "./api.ts";
import { changeQuery, type Query } from "./location.ts";
import { labelOf } from "./settings.ts";

/** The settings in the address. It is a new object after each change of the address, and only then. */
export const QueryContext = createContext<Query>({});
/** The server's error message for each refused setting, which `Field` shows beside its control. */
export const ProblemsContext = createContext<Problems>({});

interface FieldProps {
  /** The setting's name in the address. */
  name: string;
  /** The field's tooltip. */
  hint?: string;
}

interface ControlAttributes {
  id: string;
  "aria-invalid": boolean;
  "aria-describedby": string | undefined;
}

interface FrameProps extends FieldProps {
  label?: string;
  children(attributes: ControlAttributes): ComponentChildren;
}

/** A control with its label, and with the reason if its value was refused. */
export function Field({ name, hint, label = labelOf(name), children }: FrameProps) {
  const id = useId();
  const problem = useContext(ProblemsContext)[name];
  return (
    <div class="field" data-setting={name} title={hint}>
      <label for={id}>{label}</label>
      {children({ id, "aria-invalid": problem !== undefined, "aria-describedby": problem && `${id}-problem` })}
      {problem && (
        <p id={`${id}-problem`} class="problem">
          {problem}
        </p>
      )}
    </div>
  );
}

/** A menu's values and their labels, in order. */
export type Options = [value: string, words: string][];

interface MenuProps extends ControlAttributes {
  value: string;
  options: Options;
  onChoose(value: string): void;
}

/** A select element. A value that is not among `options` is added to it, so that every active setting is visible. */
export function Menu({ value, options, onChoose, ...attributes }: MenuProps) {
  const offered = options.some(([known]) => known === value) ? options : [...options, [value, value]];
  return (
    <select {...attributes} value={value} onChange={(event) => onChoose(event.currentTarget.value)}>
      {offered.map(([key, words]) => (
        <option key={key} value={key}>
          {words}
        </option>
      ))}
    </select>
  );
}

interface ChoiceProps extends FieldProps {
  options: Options;
  /** The value that applies when the address gives none. */
  fallback?: string;
  /** Settings that lose their meaning when this one changes. */
  clears?: string[];
}

export function Choice({ name, hint, options, fallback = "", clears = [] }: ChoiceProps) {
  const value = useContext(QueryContext)[name] || fallback;
  const choose = (chosen: string) =>
    changeQuery({ ...Object.fromEntries(clears.map((other) => [other, undefined])), [name]: chosen });
  return (
    <Field name={name} hint={hint}>
      {(attributes) => <Menu {...attributes} value={value} options={options} onChoose={choose} />}
    </Field>
  );
}

/** A value that is being typed or dragged. It lasts until it is applied, or until the address changes. */
function useDraft(name: string) {
  const query = useContext(QueryContext);
  const [draft, setDraft] = useState<{ text: string; over: Query }>();
  const pending = draft?.over === query ? draft.text : undefined;
  return {
    pending,
    text: pending ?? query[name],
    edit: (event: { currentTarget: HTMLInputElement }) => setDraft({ text: event.currentTarget.value, over: query }),
    apply(gesture?: string) {
      if (pending !== undefined) changeQuery({ [name]: pending.trim() }, gesture);
      setDraft(undefined);
    },
  };
}

function TextInput({ draft, text, ...attributes }: TextInputProps) {
  return (
    <input
      {...attributes}
      type="text"
      value={text}
      spellcheck={false}
      autocapitalize="none"
      onInput={draft.edit}
      onBlur={() => draft.apply()}
      onKeyDown={(event) => event.key === "Enter" && draft.apply()}
    />
  );
}

interface TextInputProps extends ControlAttributes {
  draft: ReturnType<typeof useDraft>;
  text: string;
  placeholder?: string;
}

/** A text field whose value is applied on Enter, or when it loses the focus. */
export function Text({ name, hint, placeholder }: FieldProps & { placeholder?: string }) {
  const draft = useDraft(name);
  return (
    <Field name={name} hint={hint}>
      {(attributes) => <TextInput {...attributes} draft={draft} text={draft.text ?? ""} placeholder={placeholder} />}
    </Field>
  );
}

/** The slider's debounce time. Each change that is applied makes several queries. */
const SETTLE_MS = 200;

interface SliderProps extends FieldProps {
  /** The value that applies when the address gives none. It is undefined until the first answer arrives. */
  fallback?: number;
  /** The slider's upper end. A larger number can be typed. */
  most: number;
}

/** A number that can be typed or dragged. */
export function Slider({ name, hint, fallback, most }: SliderProps) {
  const [typed, dragged] = [useDraft(name), useDraft(name)];
  const gesture = useRef("");
  const beginGesture = () => {
    gesture.current = `${name} ${Date.now()}`;
  };
  useEffect(() => {
    if (dragged.pending === undefined) return;
    const timer = setTimeout(() => dragged.apply(gesture.current), SETTLE_MS);
    return () => clearTimeout(timer);
  }, [dragged.pending]);
  const text = dragged.pending ?? typed.text ?? String(fallback ?? "");
  return (
    <Field name={name} hint={hint}>
      {(attributes) => (
        <div class="slider">
          <TextInput {...attributes} draft={typed} text={text} />
          <input
            type="range"
            aria-label={`Slider for the ${name}`}
            min={most / 100}
            max={most}
            step={most / 100}
            value={Number(text) || 0}
            onFocus={beginGesture}
            onPointerDown={beginGesture}
            onInput={dragged.edit}
            onBlur={() => dragged.apply(gesture.current)}
          />
        </div>
      )}
    </Field>
  );
}
