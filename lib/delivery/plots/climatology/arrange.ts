import { UsageError } from "../../../model/errors.ts";
import type { Dimension } from "../../../queries/dimensions.ts";
import { HALF_PAGE_PX, type Layout, PAGE_PX, type Sheet } from "../figure.ts";
import type { Panel } from "../panel.ts";
import { type Axis, splitBy } from "./axes.ts";
import { type Colouring, cellGrid, colourBar, type Overlay, tileKeys } from "./grid.ts";
import { type AnyCell, gridPicker } from "./picker.ts";

/** The panels of a figure, and what their arrangement adds to its caption. */
export type Body = Pick<Sheet, "layout" | "scale"> & { panels: Panel[]; note: string };

/** Dimensions that go on the vertical axis. */
const UPRIGHT: Dimension[] = ["height", "latitude", "dipLatitude", "magneticLatitude"];
/** The first two dimensions of a grouping, in this order, become the axes. All others become series or panels. */
const PRECEDENCE = [
  ...UPRIGHT,
  ...["longitude", "inclination", "driftRatio", "absDriftRatio", "localTime", "universalTime"],
  ...["day", "dayOfYear", "month", "year", "season", "receiver"],
];
const MOST_PANELS = 60;

export const isMap = (dimensions: Dimension[]) => dimensions.includes("latitude") && dimensions.includes("longitude");

export function byPrecedence(axes: Axis[]): Axis[] {
  const order = isMap(axes.map(({ dimension }) => dimension)) ? ["latitude", "longitude", ...PRECEDENCE] : PRECEDENCE;
  const rank = ({ dimension }: Axis) => (order.includes(dimension) ? order.indexOf(dimension) : order.length);
  return axes.toSorted((a, b) => rank(a) - rank(b));
}

/** One panel in one journal column, or two in two. */
export function sideBySide(panels: Panel[], note: string): Body {
  const columnPx = panels.length > 1 ? PAGE_PX / 2 : HALF_PAGE_PX;
  return { panels, note, layout: { columns: panels.length, columnPx, chartHeightPx: 310 } };
}

/** How the cells of a grid are shown. */
export interface GridStyle<Cell> {
  colouring: Colouring<Cell>;
  /** What the size of a tile counts, in the plural. */
  counts: string;
  read(cell: Cell | undefined): string;
  /** Called only for a map. */
  overlayOf(plane: Axis[]): Overlay<Cell>;
}

/** Coloured cells along the first two of `axes`, with a panel for each group along the others and one scale for all. */
export function gridBody<Cell extends AnyCell>(cells: Cell[], axes: Axis[], style: GridStyle<Cell>): Body {
  const { colouring, counts, read, overlayOf } = style;
  const [first, second, ...others] = axes;
  const plane = UPRIGHT.includes(first.dimension) ? [second, first] : [first, second];
  const groups = splitBy(cells, others);
  if (groups.length > MOST_PANELS) {
    const by = others.map(({ noun }) => noun).join(" and ");
    const remedy = "Choose wider bins, a narrower range, or fewer dimensions.";
    throw new UsageError(`The figure would have ${groups.length} panels by ${by}, and ${MOST_PANELS} fit. ${remedy}`);
  }
  const overlay = isMap([first.dimension, second.dimension]) ? overlayOf(plane) : null;
  const columns = groups.length === 1 ? 1 : groups.length <= 4 || (overlay && groups.length <= 8) ? 2 : 3;
  const wide = overlay && plane[0].domain[1] - plane[0].domain[0] > 1.3 * (plane[1].domain[1] - plane[1].domain[0]);
  const columnPx = groups.length === 1 && !wide ? HALF_PAGE_PX : PAGE_PX / columns;
  const layout: Layout = { columns, columnPx, chartHeightPx: columns < 3 ? 300 : 220 };
  const panels = groups.map(({ name, cells: group }) => ({
    ...{ name: name || "cells", title: name, legend: [], rows: [] },
    ...(overlay && columns > 1 && { heightPx: 300 }),
    // On a map, a degree of latitude is as long as one of longitude.
    chart: { ...cellGrid(group, plane, colouring, overlay?.marks(group)), ...(overlay && { aspectRatio: 1 }) },
    picker: gridPicker(group, plane, read),
  }));
  const legend = [...tileKeys(counts), ...(overlay?.legend ?? [])];
  return { panels, layout, scale: { bar: colourBar(colouring), legend }, note: overlay?.note ?? "" };
}
