import * as Plot from "@observablehq/plot";
import type { ProfileJson } from "../../../model/profile.ts";
import { COLOUR, type Key, strokeOf } from "../panel.ts";

export type Range = [low: number, high: number];
export type Rows<Name extends string> = Record<Name, number | null>[];

export const XA: Key = { label: "Xa, amplitude", colour: COLOUR.blue, shape: "line" };
export const XP: Key = { label: "Xp, phase", colour: COLOUR.vermilion, shape: "line" };
export const NOT_VALID: Key = { label: "Not valid", colour: COLOUR.shade, shape: "area" };

export const ESTIMATES = { correlation: "Correlation (Eq. 15)", rmsRatio: "RMS ratio (Eq. 16)" };

export function rowsOf<Name extends string>(columns: Record<Name, (number | null)[]>): Rows<Name> {
  const entries = Object.entries<(number | null)[]>(columns);
  return entries[0][1].map((_, i) =>
    Object.fromEntries(entries.map(([name, column]) => [name, column[i]])),
  ) as Rows<Name>;
}

/** From the first to the last row within the heights. Rows between stay, so that a gap still breaks the curve. */
export function within<Row extends { perigeeHeightKm: number | null }>(rows: Row[], [lowKm, highKm]: Range): Row[] {
  const inside = ({ perigeeHeightKm: km }: Row) => km !== null && km >= lowKm && km <= highKm;
  return rows.slice(Math.max(0, rows.findIndex(inside)), rows.findLastIndex(inside) + 1);
}

export const measured = (values: (number | null)[]) => values.filter((value) => value !== null);

/** The smallest range that includes both the values and the range `least`. */
export function rangeOf(values: (number | null)[], least: Range = [Infinity, -Infinity]): Range {
  return measured(values).reduce(([low, high], value) => [Math.min(low, value), Math.max(high, value)], least);
}

export function padded([low, high]: Range, share = 0.06): Range {
  return [low - share * (high - low), high + share * (high - low)];
}

export const heightAxis = (domain: Range) => ({ label: "Perigee height (km)", domain });

export function curve<Name extends string>(rows: Rows<Name>, x: NoInfer<Name>, key: Key, strokeWidth?: number) {
  return Plot.line(rows, { x, y: "perigeeHeightKm", ...strokeOf(key, strokeWidth) });
}

export const isWithin = (km: number, [lowKm, highKm]: Range) => km >= lowKm && km <= highKm;

/** Each layer's number at the right edge, level with its perigee. Numbers that would overlap step to the left. */
export function layerNumbers({ summary }: ProfileJson, heights: Range): Plot.Markish {
  const layers = summary.layers
    .map(({ perigeeHeightKm }, i) => ({ perigeeHeightKm, number: String(i + 1) }))
    .filter(({ perigeeHeightKm }) => isWithin(perigeeHeightKm, heights));
  const style = { fontWeight: "bold", fill: COLOUR.ink, stroke: "white", ariaDescription: "layer numbers" };
  const apart = { anchor: "right", r: layers.length > 9 ? 9 : 6.5, padding: 0.5 } as const;
  return Plot.text(layers, Plot.dodgeX({ ...apart, y: "perigeeHeightKm", text: "number", ...style }));
}

export const zeroLine = (x = 0) => Plot.ruleX([x], { stroke: COLOUR.grey, strokeWidth: 0.6 });

export interface InvalidSpan {
  fromKm: number;
  toKm: number;
  reason: string | null;
}

/**
 * Runs of adjacent absorption bands that are invalid for the same reason. If the lowest band is invalid, its run
 * extends down to `floorKm`, since the samples below that band are no better.
 */
export function invalidSpans({ summary }: ProfileJson, floorKm = Infinity): InvalidSpan[] {
  const spans: InvalidSpan[] = [];
  for (const { heightKm, valid, reason } of summary.absorption?.bands ?? []) {
    if (valid) continue;
    const last = spans.at(-1);
    if (last?.reason === reason && last.toKm === heightKm - 0.5) last.toKm++;
    else spans.push({ fromKm: heightKm - 0.5, toKm: heightKm + 0.5, reason });
  }
  if (summary.absorption?.bands[0]?.valid === false) spans[0].fromKm = Math.min(spans[0].fromKm, floorKm);
  return spans;
}

/** A translucent shade over the curves at the heights of invalid bands. */
export function invalidShade(profile: ProfileJson, [lowKm, highKm]: Range): { marks: Plot.Markish; legend: Key[] } {
  const spans = invalidSpans(profile, lowKm).filter(({ fromKm, toKm }) => toKm > lowKm && fromKm < highKm);
  const style = { fill: NOT_VALID.colour, fillOpacity: 0.82, clip: true, shapeRendering: "crispEdges" };
  return {
    marks: Plot.rect(spans, { y1: "fromKm", y2: "toKm", ...style }),
    legend: spans.length > 0 ? [NOT_VALID] : [],
  };
}
