import * as Plot from "@observablehq/plot";
import type { Estimate } from "../../use-cases/validate/jackknife.ts";
import { padded, type Range, rangeOf } from "./occultation/common.ts";
import { COLOUR, frame, type Key, type Panel, strokeOf } from "./panel.ts";

/** The marks that the panels of the validation figure share. */

export const dotsFor = (count: number) => (count > 400 ? { r: 1.1, opacity: 0.45 } : { r: 1.9, opacity: 0.8 });

export const guideKey = (label: string): Key => ({ label, colour: COLOUR.ink, shape: "dashed" });

/** From zero to a little beyond the greatest value. */
export const upTo = (values: number[]): Range => [0, 1.06 * rangeOf(values)[1]];

/** The line y = x + offset. */
export const diagonal = (domain: Range, key: Key, offset = 0) =>
  Plot.line(
    domain.map((x) => [x, x + offset]),
    strokeOf(key),
  );

const LETTER_PX = 6.5;

/** One row for each label, with a value and its interval where there is one. `reference` is marked by a line. */
export function intervalChart(
  rows: { label: string; estimate?: Estimate }[],
  axis: string,
  reference: number,
): Panel["chart"] {
  const known = rows.flatMap(({ label, estimate }) => (estimate ? { label, ...estimate } : []));
  if (known.length === 0) return "Too few pairs.";
  const ends = known.flatMap(({ low, high }) => [low, high]);
  return {
    marginLeft: Math.min(150, 16 + LETTER_PX * Math.max(...rows.map(({ label }) => label.length))),
    x: { label: axis, domain: padded(rangeOf([...ends, reference, reference + 0.1])), grid: true, tickSpacing: 48 },
    y: { label: null, type: "point", domain: rows.map(({ label }) => label), tickSize: 0 },
    marks: [
      Plot.ruleX([reference], strokeOf(guideKey(""))),
      Plot.ruleY(known, { y: "label", x1: "low", x2: "high", stroke: COLOUR.blue, strokeWidth: 1.4 }),
      Plot.dot(known, { y: "label", x: "value", r: 3, fill: COLOUR.blue }),
      frame(),
    ],
  };
}
