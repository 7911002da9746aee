import { type Column, type Columns, cellOf, isQuantity, sourceOf } from "./columns.ts";
import { type Bound, QUANTITIES, type Quantity } from "./table.ts";
import { folded, quoted } from "./text.ts";

/** A URSI qualifying letter and a descriptive one, with "/" or another mark for none. */
const LETTERS = /^[a-z/_.-]{1,2}$|^[a-z] [a-z]$/;
const BELOW = /^(<=?|≤|lt|le)$|\b(less( than)?|below|upper (limit|bound)|at most)\b/;
const ABOVE = /^(>=?|≥|gt|ge)$|\b(greater( than)?|more than|above|lower (limit|bound)|at least)\b/;
const HARMLESS =
  /^([-_/=0]*|ok|no|n\/?a|nan|null|none|false|good|valid|exact|normal|manual|auto\w*|checked|uncertain|doubtful)$/;

/** Whether a qualifier makes its value a bound. Null if the value is exact; undefined if the qualifier is unknown. */
function boundOf(qualifier: string, quantity: Quantity): Bound | null | undefined {
  if (qualifier === "" || qualifier === "//") return null;
  const text = folded(qualifier);
  if (HARMLESS.test(text)) return null;
  if (BELOW.test(text)) return "below";
  if (ABOVE.test(text)) return "above";
  if (!LETTERS.test(text)) return undefined;
  // The letter A, "less than", is used for fbEs alone: the layer blankets everything, and fbEs is taken from foEs.
  return text[0] === "d" ? "above" : text[0] === "e" || (text[0] === "a" && quantity === "fbEs") ? "below" : null;
}

const holdsValues = (column?: Column) => !!column && (isQuantity(column.kind) || column.kind === "characteristic");

/** The columns that are named as qualifiers, and others that hold nothing but qualifying letters or inequalities. */
function qualifierColumns(columns: Columns): Column[] {
  const isMark = (text: string) => /^([A-Z/_]{1,2}|[<>≤≥=]=?|-+|(less|greater)( than)?|below|above|exact)$/i.test(text);
  const unnamed = columns
    .holding(isMark, "station", ...QUANTITIES)
    .filter(
      ({ kind, note }) =>
        (kind !== "station" || /ursi/.test(note)) && !(isQuantity(kind) && columns.of(kind).length === 1),
    )
    .filter(({ note }) => !/type|desc|hemi|dir|side|country|mode|scaler|operator|^\W*(\w+es\W*)?dl?\W*$/.test(note))
    .filter((column) =>
      columns.values(column).some((text) => /^([<>≤≥]|[de][a-z/]?$|less|greater|below|above)/i.test(text)),
    )
    .filter(({ index }) => !["latitude", "longitude"].includes(columns.all[index - 1]?.kind));
  return [...columns.of("qualifier"), ...unnamed];
}

/** Whether every second column is a qualifier with the same title, each after its value, as in GIRO's tables. */
function alternate(qualifiers: Column[], columns: Columns): boolean {
  const [first] = qualifiers;
  const before = qualifiers.map(({ index }) => columns.all[index - 1]);
  return (
    qualifiers.every(({ title, index }, i) => title === first.title && index === first.index + 2 * i) &&
    before.some(holdsValues) &&
    before.every((column) => holdsValues(column) || column?.kind === "other")
  );
}

/** The value columns that a qualifier without a quantity in its name may belong to. */
function ownersOf(qualifier: Column, all: Column[], columns: Columns): Column[] {
  const neighbour = (column: Column, side: number) => columns.all[column.index + side];
  const sides = [-1, 1].filter((side) => all.every((each) => holdsValues(neighbour(each, side))));
  const values = columns.all.filter(holdsValues);
  // A sign of inequality is written before its value, and letters after it.
  const isSign = columns.values(qualifier).some((text) => /^[<>≤≥]/.test(text));
  if (sides.length === 2 && isSign) return sides.map((side) => neighbour(qualifier, side));
  // A single qualifier after the last of several values may apply to the whole row.
  const followsEs = neighbour(qualifier, -1)?.kind !== "characteristic";
  const closesRow = all.length === 1 && followsEs && values.every(({ index }) => index < qualifier.index);
  if (sides.length > 0 && !closesRow) return [neighbour(qualifier, sides[0])];
  const followsOwner = holdsValues(neighbour(qualifier, -1)) || alternate(all, columns);
  return all.length > 1 && followsOwner ? [neighbour(qualifier, -1)] : values;
}

/** Returns a function that tells whether a row's value is a bound, from the row's qualifiers or the cell's own mark. */
export function qualifierFinder(columns: Columns, column: Column, quantity: Quantity) {
  const qualifiers = qualifierColumns(columns);
  const bare = qualifiers.filter(({ of }) => !of);
  const own = qualifiers.flatMap((qualifier) => {
    const owners = qualifier.of ? columns.of(qualifier.of).slice(0, 1) : ownersOf(qualifier, bare, columns);
    return owners.some(({ kind }) => kind === quantity) ? { qualifier, isShared: owners.length > 1 } : [];
  });
  return (cells: string[], mark: string): Bound | null => {
    const bounds = own.map(({ qualifier, isShared }) => {
      const text = cellOf(cells, qualifier);
      const bound = boundOf(text, quantity);
      const named = `the qualifier ${quoted(text)} in ${sourceOf(qualifier)}`;
      if (bound === undefined) {
        throw new Error(`${named} is not understood. Use URSI's letters, < or >, or remove the column.`);
      }
      if (bound && isShared) {
        throw new Error(`${named} may belong to ${column.title} or to another value. Name it as in "${quantity} QD".`);
      }
      return bound;
    });
    return boundOf(mark, quantity) ?? bounds.find(Boolean) ?? null;
  };
}

/** Remarks that invalidate a row's values, make them bounds, or give them another unit or time zone. */
const SIGNIFICANT_REMARK =
  /\b(bad|invalid|wrong|reject(ed)?|do not use|(upper|lower) (limit|bound)|(less|greater) than|local time|lt|jst|utc?\s*[-+]\s*[1-9]|tenths|x\s?10+|0[.,]0?1 ?mhz)\b/;

/** Refuses a table in which a column of remarks says something that could change a value. */
export function checkRemarks(columns: Columns): void {
  for (const column of columns.of("other").filter(({ note }) => /remark|comment|note|quality|status|qc/.test(note))) {
    const remark = columns.values(column).find((text) => SIGNIFICANT_REMARK.test(folded(text)));
    if (!remark) continue;
    const subject = "may qualify its row's values, or change their unit or time zone";
    throw new Error(`${quoted(remark)} in ${sourceOf(column)} ${subject}. Correct such rows, then remove the column.`);
  }
}
