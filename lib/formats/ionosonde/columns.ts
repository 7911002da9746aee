import { QUANTITIES, type Quantity, type TextTable } from "./table.ts";
import { folded, quoted } from "./text.ts";
import { OTHER_CHARACTERISTIC, QUANTITY_NAMES } from "./units.ts";
import { isZoneName } from "./zones.ts";

/** Names that must be the whole of a title, apart from its brackets, and with all but letters and digits taken out. */
const WHOLE_NAMES = {
  zone: /^(tz|(time)?zone|(utc?|gmt|tz|time(zone)?|zone)(offset|diff)\w*|offset(utc?|gmt)?(h|hours?|min|minutes)?|time(scale|system|standard|base|ref\w*))$/,
  zoneDifference: /^(ltutc?|utc?lt|(d|delta)utc?|\w*(from|aheadof|behind|to)(utc?|gmt))$/,
  dayOfYear: /^(doy|ddd|dayofyear)(utc?)?$/,
  confidence: /^(cs|cscore|confidence(score)?)$/,
  station: /^((station|site|observatory)(name|code|id)?|ursi(code)?)$/,
};

/** Names with which a column's title begins. The rest of the title is its `note`. */
const FIRST_WORDS = {
  year: /^(year|yr|yyyy|yy)(?![a-z]|\W?(mm|dd))/,
  month: /^(month|mon|mo|mm)(?![a-z]|\W?(dd|yy))/,
  day: /^(day|da|dy|dd)(?![a-z]|\W?(mm|yy))/,
  minute: /^(minutes?|min|mi|mn)(?![a-z])/,
  second: /^(seconds?|sec|ss)(?![a-z])/,
  latitude: /^((station|site|geographic|geodetic|geo|g)[\s_]?|(north|south)[\s_])?lat(itude)?(?=deg|[ns]$|[^a-z]|$)/,
  longitude: /^((station|site|geographic|geodetic|geo|g)[\s_]?|(east|west)[\s_])?lon(gitude|g)?(?=deg|[ew]$|[^a-z]|$)/,
};

/** The title of a column of dates, times of day or both. The cells decide which. */
const TIME =
  /(?<![a-z])((utc?|gmt|local)?(date(and)?)?(date|time(stamp)?)(utc?|gmt|z)?|datum|fecha|epoch|(uhr)?zeit|h?ora|heure|hours?(utc?)?|hr|hh(\W?mm)?(ss)?|yyyy\W?mm\W?dd\w*|dd\W?mm\W?yy(yy)?|mm\W?dd\W?yy(yy)?)(?![a-z])/;
const QUALIFIER = /(?<![a-z])(q|qd|ql|qual|qualif\w*|letters?|flags?|bound|limit|sign|symbol)(?![a-z])/;
const DESCRIPTION = /^\W*(d|dl|desc\w*( letters?)?)\W*$/;

export type Kind =
  keyof typeof WHOLE_NAMES | keyof typeof FIRST_WORDS | Quantity | "time" | "qualifier" | "characteristic" | "other";

export interface Column {
  index: number;
  title: string;
  kind: Kind;
  /** What the title says beside the name. */
  note: string;
  /** The quantity or characteristic that a qualifier's title names. */
  of?: Kind;
}

const findKey = <Key extends string>(patterns: Record<Key, RegExp>, text: string) =>
  (Object.keys(patterns) as Key[]).find((key) => patterns[key].test(text));

export function nameOf(written: string): Pick<Column, "kind" | "note" | "of"> {
  // In a code page that is not known, the prime of h′Es reads as other characters.
  const title = written.replace(/(?<=h)\P{ASCII}{1,3}(?=es)/iu, "'");
  const text = folded(title.replace(/(?<=[a-z]{3})(?=[A-Z])/g, " ").replaceAll("º", "°")).replace(/^#\s*/, "");
  const unbracketed = text.replace(/(?<=\S\s*)[([].*/, "").replaceAll("_", " ");
  const bare = unbracketed.replace(/[^a-z\d]/g, "");
  const quantity = findKey(QUANTITY_NAMES, unbracketed) ?? findKey(QUANTITY_NAMES, text);
  if (quantity) {
    const note = text.replace(QUANTITY_NAMES[quantity], " ").replaceAll("_", " ").trim();
    if (DESCRIPTION.test(note)) return { kind: "other", note };
    const qualifies = QUALIFIER.test(note.replace(/\((?!\w+\)).*|flag\W*-?\d.*/, ""));
    return qualifies ? { kind: "qualifier", note, of: quantity } : { kind: quantity, note };
  }
  const isCharacteristic = (name: string) => OTHER_CHARACTERISTIC.test(name.replace(/[^a-z\d]/g, ""));
  if (DESCRIPTION.test(text)) return { kind: "other", note: text };
  if (QUALIFIER.test(unbracketed)) {
    const of = isCharacteristic(unbracketed.replace(QUALIFIER, "")) ? "characteristic" : undefined;
    return { kind: "qualifier", note: text, of };
  }
  if (/^(utc?|gmt)\s*[+±]$/.test(unbracketed.trim())) return { kind: "zone", note: text };
  const whole = findKey(WHOLE_NAMES, bare);
  if (whole) return { kind: whole, note: text };
  const first = findKey(FIRST_WORDS, text);
  if (first)
    return {
      kind: first,
      note: text.replace(FIRST_WORDS[first], (name) => /^(north|south|east|west)./.exec(name)?.[0] ?? ""),
    };
  const isTime = TIME.test(unbracketed) || isZoneName(unbracketed) || /^(utc?|gmt|lt) /.test(unbracketed);
  return { kind: isTime ? "time" : isCharacteristic(bare) ? "characteristic" : "other", note: text };
}

export const isQuantity = (kind: Kind): kind is Quantity => (QUANTITIES as readonly Kind[]).includes(kind);
export const isOfTime = (kind: Kind) => ["time", "day", "dayOfYear"].includes(kind);

/** A table's columns by their kind. */
export class Columns {
  readonly all: Column[];
  readonly #table: TextTable;
  readonly #values = new Map<Column, string[]>();

  constructor(table: TextTable) {
    this.#table = table;
    this.all = table.header.map((title, index) => ({ index, title, ...nameOf(title) }));
    // "MM" after the hour is the minute.
    for (const [i, column] of this.all.entries()) {
      if (/^mm\b/i.test(column.title) && /^h(h|r|our)/i.test(this.all[i - 1]?.title ?? "")) column.kind = "minute";
    }
  }

  of(...kinds: Kind[]): Column[] {
    return this.all.filter(({ kind }) => kinds.includes(kind));
  }

  /** The column of a kind that a table may have only once. */
  only(kind: Kind): Column | undefined {
    const [first, second] = this.of(kind);
    if (second) throw sameQuantity(first, second);
    return first;
  }

  /** The different texts in a column, without the empty one. */
  values(column: Column): string[] {
    const values =
      this.#values.get(column) ??
      [...new Set(this.#table.rows.map(({ cells }) => cells[column.index]))].filter(Boolean);
    this.#values.set(column, values);
    return values;
  }

  /** The columns whose cells all pass `test`, among the unrecognised columns and those of the given `kinds`. */
  holding(test: (text: string) => boolean, ...kinds: Kind[]): Column[] {
    return this.of("other", ...kinds).filter(
      (column) => this.values(column).length > 0 && this.values(column).every(test),
    );
  }

  get listed(): string {
    return `Its columns are: ${this.#table.header.filter(Boolean).join(", ")}.`;
  }
}

export const cellOf = (cells: string[], column?: Column) => cells[column?.index ?? -1] ?? "";

export const sourceOf = ({ title, index }: Column) => `the column ${title ? quoted(title) : index + 1}`;

export const sameQuantity = (first: Column, second: Column) =>
  new Error(
    `the columns ${quoted(first.title)} and ${quoted(second.title)} hold the same quantity. Rename or remove one.`,
  );
