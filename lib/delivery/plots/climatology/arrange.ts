import { UsageError } from "../../../model/errors.ts";
import type { Dimension } from "../../../queries/dimensions.ts";
import { HALF_PAGE_PX, type Layout, PAGE_PX, type Sheet } from "../figure.ts";
import type { Panel } from "../panel.ts";
import { type Axis, type Keyed, splitBy } from "./axes.ts";
import { type Colouring, cellGrid, colourBar, GRID_MARGINS, type Overlay, tileKeys } from "./grid.ts";

/** The panels of a figure, and what their arrangement adds to its caption. */
export type Body = Pick<Sheet, "layout" | "scale"> & { panels: Panel[]; note: string };

/** Those that come first get an axis, and the others part the figure into panels. */
const PRECEDENCE: Dimension[] = [
  ...(["height", "latitude", "dipLatitude", "magneticLatitude", "longitude", "inclination"] as const),
  ...(["localTime", "month", "year", "season", "mission"] as const),
];
const UPRIGHT: Dimension[] = ["height", "latitude", "dipLatitude", "magneticLatitude"];
const MOST_PANELS = 60;

export const isMap = (dimensions: Dimension[]) => dimensions.includes("latitude") && dimensions.includes("longitude");

export function byPrecedence(axes: Axis[]): Axis[] {
  const first: Dimension[] = isMap(axes.map(({ dimension }) => dimension)) ? ["latitude", "longitude"] : [];
  const rank = ({ dimension }: Axis) => [...first, ...PRECEDENCE].indexOf(dimension);
  return axes.toSorted((a, b) => rank(a) - rank(b));
}

/** One panel in one journal column, or two in two. */
export function sideBySide(panels: Panel[], note: string): Body {
  const columnPx = panels.length > 1 ? PAGE_PX / 2 : HALF_PAGE_PX;
  return { panels, note, layout: { columns: panels.length, columnPx, chartHeightPx: 310 } };
}

/** A degree of latitude is as long as one of longitude. A narrow region gets wider margins. */
function mapFrame([x, y]: Axis[], columnPx: number, tallestPx: number) {
  const shape = (y.domain[1] - y.domain[0]) / (x.domain[1] - x.domain[0]);
  const fullPx = columnPx - 6 - GRID_MARGINS.marginLeft - GRID_MARGINS.marginRight;
  const heightPx = Math.max(40, Math.min(tallestPx, shape * fullPx));
  const widthPx = Math.max(Math.min(fullPx, 120), Math.min(fullPx, heightPx / shape));
  return { heightPx: Math.round(heightPx) + 48, marginRight: GRID_MARGINS.marginRight + Math.round(fullPx - widthPx) };
}

/** Coloured cells along the first two of `axes`, with a panel for each group along the others and one scale for all. */
export function gridBody<Cell extends Keyed>(
  cells: Cell[],
  axes: Axis[],
  colouring: Colouring<Cell>,
  counted: string,
  overlayOf: (plane: Axis[]) => Overlay<Cell>,
): Body {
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
  const map = overlay && mapFrame(plane, columnPx, columns === 1 ? 480 : 300);
  const layout: Layout = { columns, columnPx, chartHeightPx: map?.heightPx ?? (columns < 3 ? 300 : 220) };
  const panels = groups.map(({ name, cells: group }) => ({
    ...{ name, title: name, legend: [], rows: [] },
    chart: {
      ...cellGrid(group, plane, colouring, overlay?.marks(group)),
      ...(map && { marginRight: map.marginRight }),
    },
  }));
  const legend = [...tileKeys(counted), ...(overlay?.legend ?? [])];
  return { panels, layout, scale: { bar: colourBar(colouring), legend }, note: overlay?.note ?? "" };
}
