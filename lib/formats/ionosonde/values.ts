import { type Column, type Columns, cellOf, isQuantity, sameQuantity, sourceOf } from "./columns.ts";
import { statementsOf } from "./notes.ts";
import { qualifierFinder } from "./qualifiers.ts";
import { agreedValue, type Bound, type Quantity, type Statement, type TextTable } from "./table.ts";
import { quoted } from "./text.ts";
import { fillsOf, scaleOfLabel, scaleOfTitle } from "./units.ts";

/** Dashes, the words of spreadsheets and data frames, and a URSI letter that gives the reason for a blank. */
const BLANK = /^([-–—_.?/*]*|#?n\/?[ad]|n\.a\.|<na>|nan|null|none|missing|[a-z])$/i;
/** A sign of inequality, the digits, and whatever follows them. */
const NUMBER = /^([<>≤≥]?)=?\s*([-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d+)?)\s*(\D*)$/i;

export const isBlankCell = (text: string) => BLANK.test(text);

/** The parts of a cell, or null for a blank one. A comma is the decimal mark. */
export function partsOf(name: string, text: string) {
  if (isBlankCell(text)) return null;
  const [, sign, digits, suffix] = NUMBER.exec(text.normalize("NFKC").replace("−", "-").replace(/^'/, "").trim()) ?? [];
  if (digits === undefined) throw notANumber(name, text);
  return { sign, number: Number(digits.replace(",", ".")), suffix };
}

export const notANumber = (name: string, text: string) =>
  new Error(`${name} ${quoted(text)} is not a number. Leave a missing value empty.`);

/** Conventional fill values. Zero, negative numbers and those that a note declares also mean "missing". */
const FILLS = [99.9, 99.99, 999, 999.9, 999.99, 9999, 99999];
/**
 * `least` and `most` bound each value. `usual` bounds a column's median, which a unit that is wrong by a factor of 10
 * moves out of that range.
 */
const FREQUENCY = { unit: "MHz", least: 0.1, most: 40, usual: [0.9, 16] };
const LIMITS = { foEs: FREQUENCY, fbEs: FREQUENCY, "h'Es": { unit: "km", least: 50, most: 500, usual: [50, 500] } };
/** A shorter column may be extreme by chance. */
const LEAST_FOR_MEDIAN = 5;

export interface ScaledValue {
  value: number | null;
  bound: Bound | null;
}

const NO_VALUE: ScaledValue = { value: null, bound: null };

/** Of columns such as "foEs", "foEs (error)" and "foEs (model)", the one that holds the scaled value. */
function valueColumn(columns: Columns, quantity: Quantity): Column | undefined {
  const all = columns.of(quantity);
  const understood = all.filter(({ note }) => scaleOfLabel(note, quantity) !== null);
  const plain = understood.filter(({ note }) => !/\p{L}/u.test(note.replace(/[mk]hz|km/g, "")));
  const [first, second] = plain.length > 0 ? plain : understood;
  if (second) throw sameQuantity(first, second);
  return first ?? all[0];
}

/** The title of a column of units. A scale height (GIRO's scaleF2) and an instrument's unit number are not units. */
const UNIT_TITLE = /^\W*(units?(?!\W*(id|no|number|serial)\b)|scale(?!\W*(f[12]|height)\b)|factor|multiplier)\b/;

/** The column that gives a quantity's unit row by row, if there is one. */
function unitColumn(columns: Columns, column: Column, quantity: Quantity): Column | undefined {
  const isNamed = ({ kind, note }: Column) => (kind === "other" || kind === quantity) && UNIT_TITLE.test(note);
  const suits = (text: string) => (quantity === "h'Es" ? /^[\d.,\s]*k?m$/i : /^[\d.,\s]*[mk]?hz$/i).test(text);
  const following = columns.all[column.index + 1];
  if (following && (isNamed(following) || columns.holding(suits).includes(following))) return following;
  const isBesideAnother = ({ index }: Column) => {
    const before = columns.all[index - 1]?.kind ?? "other";
    return isQuantity(before) || before === "characteristic";
  };
  const named = columns.all.filter((each) => isNamed(each) && (each.kind === quantity || !isBesideAnother(each)));
  return (
    named[0] ?? columns.holding(suits).find((each) => !isBesideAnother(each) && /hz/i.test(columns.values(each)[0]))
  );
}

/** Reads one quantity from a row, with all that the table says about its unit, its fill values and its qualifiers. */
export function valueReader(table: TextTable, columns: Columns, quantity: Quantity) {
  const column = valueColumn(columns, quantity);
  if (!column) return null;
  const { unit, least, most, usual } = LIMITS[quantity];
  const statement = (label: string, source: string): Statement[] => {
    const value = scaleOfLabel(label, quantity);
    return value === undefined ? [] : [{ value, source }];
  };
  const stated = [
    ...statement(column.note, sourceOf(column)),
    ...statementsOf(table.notes, (text) => scaleOfTitle(text, quantity), 1),
  ];
  const remedy = `Give the values in ${unit}, or name their unit as in "${quantity} (0.1 ${unit})".`;
  const scaleOf = (more: Statement[]) =>
    agreedValue([...stated, ...more], `the unit or meaning of ${quantity}`, remedy) ?? 1;
  const tableScale = scaleOf([]);
  const units = unitColumn(columns, column, quantity);
  const fills = [column.note, ...table.notes.map(({ text }) => text)].flatMap(fillsOf);
  const boundOf = qualifierFinder(columns, column, quantity);

  function read(cells: string[]): ScaledValue {
    const text = cellOf(cells, column);
    const parts = partsOf(quantity, text);
    if (!parts || parts.number <= 0 || fills.includes(parts.number)) return NO_VALUE;
    const letters = /^[ADEIJOTUZ/][A-Z/]?$/.test(parts.suffix) ? parts.suffix : "";
    const ownUnit = letters ? [] : statement(parts.suffix, quoted(text));
    if (parts.suffix && !letters && !ownUnit[0]?.value) throw notANumber(quantity, text);
    const unitText = cellOf(cells, units);
    const rowUnit = units && unitText ? statement(unitText, `${quoted(unitText)} in ${sourceOf(units)}`) : [];
    const scale = ownUnit.length + rowUnit.length > 0 ? scaleOf([...ownUnit, ...rowUnit]) : tableScale;
    if (scale < 1 && /^\d\d?[.,]\d{3}(?!\d)/.test(text)) {
      throw new Error(`${quantity} ${quoted(text)} is ambiguous in a unit this small: its mark may set off thousands.`);
    }
    const value = Number((parts.number * scale).toPrecision(12));
    const isInRange = value >= least && value <= most;
    // 99.9 km and 999 hundredths of a MHz are values.
    if (FILLS.includes(parts.number) && (!isInRange || parts.number >= 9999)) return NO_VALUE;
    if (!isInRange) {
      throw new Error(
        `${quantity} ${quoted(text)} is not between ${least} and ${most} ${unit}. Check the column's unit.`,
      );
    }
    return { value, bound: boundOf(cells, parts.sign || letters) };
  }

  /** Refuses a column whose values are each possible, but whose median shows that the unit is wrong. */
  function checkUnit(scaled: ScaledValue[]): void {
    const values = scaled.flatMap(({ value }) => value ?? []).sort((a, b) => a - b);
    const median = values[values.length >> 1];
    const hasRemark =
      stated.some(({ value }) => value !== 1) || /\p{L}/u.test(column?.note.replace(/mhz|km/, "") ?? "");
    if (column && (median < usual[0] || median > usual[1]) && (hasRemark || values.length >= LEAST_FOR_MEDIAN)) {
      throw new Error(`${sourceOf(column)} has a median of ${median} ${unit}, so its unit is in doubt. ${remedy}`);
    }
  }
  return { read, checkUnit };
}
