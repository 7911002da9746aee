import type { AbsorptionCell, SporadicECell } from "../../../queries/answers.ts";
import { type Axis, binName, type Interval } from "./axes.ts";

export type AnyCell = SporadicECell | AbsorptionCell;

/** One bin of a chart, as a pointer or the keyboard selects it. */
export interface Spot {
  /** Its column and row, for `move`. */
  index: [column: number, row: number];
  /** Its extent in the chart's own units. */
  box: [x: Interval, y: Interval];
  /** The name of the bin, or of the part of it that the filters allow. */
  name: string;
  /** The cell's values in a sentence. */
  readout: string;
  /** The answer's cell, if it has one here. */
  cell?: AnyCell;
}

/** Finds the cells of a chart. Coordinates are in the chart's own units. */
export interface CellPicker {
  /** Null outside the chart. */
  at(x: number, y: number): Spot | null;
  /** The cell with the most profiles. */
  first(): Spot;
  /** The spot so many bins to the right and up. It stops at the edges. */
  move(spot: Spot, right: number, up: number): Spot;
}

type Read<Cell> = (cell: Cell | undefined) => string;

const profilesIn = (cell: AnyCell) => ("eligible" in cell ? cell.eligible : cell.count);
const fullest = <Cell extends AnyCell>(cells: Cell[]) =>
  cells.reduce<Cell | undefined>(
    (best, cell) => (best && profilesIn(best) >= profilesIn(cell) ? best : cell),
    undefined,
  );
const clamped = (index: number, length: number) => Math.max(0, Math.min(length - 1, index));

/** The shown bins of an axis, from left to right or from the bottom up. */
function binsAlong(axis: Axis) {
  const bins = axis.edges().flatMap((edge) => axis.spans(edge).map((span) => ({ edge, span })));
  bins.sort((a, b) => a.span[0] - b.span[0]);
  return {
    bins,
    indexAt: (value: number) => (value > axis.domain[1] ? -1 : bins.findLastIndex(({ span }) => span[0] <= value)),
    indexOf: (cell: AnyCell | undefined) => bins.findIndex(({ edge }) => cell && edge === axis.edgeOf(cell)),
  };
}

function pickerOf(
  spotAt: (column: number, row: number) => Spot,
  indexAt: (x: number, y: number) => Spot["index"],
  firstIndex: () => Spot["index"],
): CellPicker {
  return {
    at(x, y) {
      const index = indexAt(x, y);
      return index.includes(-1) ? null : spotAt(...index);
    },
    first: () => spotAt(...firstIndex()),
    move: ({ index: [column, row] }, right, up) => spotAt(column + right, row + up),
  };
}

/** For a map or a heat map. */
export function gridPicker<Cell extends AnyCell>(cells: Cell[], [x, y]: Axis[], read: Read<Cell>): CellPicker {
  const [across, up] = [binsAlong(x), binsAlong(y)];
  const spotAt = (wantedColumn: number, wantedRow: number): Spot => {
    const index: Spot["index"] = [clamped(wantedColumn, across.bins.length), clamped(wantedRow, up.bins.length)];
    const [column, row] = [across.bins[index[0]], up.bins[index[1]]];
    const cell = cells.find((each) => x.edgeOf(each) === column.edge && y.edgeOf(each) === row.edge);
    const name = `${binName(y, row.edge)}, ${binName(x, column.edge)}`;
    return { index, box: [column.span, row.span], name, readout: read(cell), cell };
  };
  return pickerOf(
    spotAt,
    (atX, atY) => [across.indexAt(atX), up.indexAt(atY)],
    () => [across.indexOf(fullest(cells)), up.indexOf(fullest(cells))],
  );
}

/** Series of values along one axis. */
export interface Lines<Cell> {
  groups: { name: string; cells: Cell[] }[];
  axis: Axis;
  /** The direction of `axis`. */
  along: "x" | "y";
  /** The range of the other direction, which shows the values. */
  values: Interval;
  plotted(cell: Cell): number | undefined;
}

/** For a line chart. The pointer selects the nearest series, and arrow keys across the axis change the series. */
export function linePicker<Cell extends AnyCell>(lines: Lines<Cell>, read: Read<Cell>): CellPicker {
  const { groups, axis, along, values, plotted } = lines;
  const { bins, indexAt, indexOf } = binsAlong(axis);
  /** Turns [along the axis, across it] into [x, y], and back. */
  const turned = <T>(first: T, second: T): [T, T] => (along === "x" ? [first, second] : [second, first]);
  const cellAt = (bin: number, series: number) =>
    groups[series].cells.find((cell) => axis.edgeOf(cell) === bins[bin].edge);
  const spotAt = (column: number, row: number): Spot => {
    const [wantedBin, wantedSeries] = turned(column, row);
    const [bin, series] = [clamped(wantedBin, bins.length), clamped(wantedSeries, groups.length)];
    const cell = cellAt(bin, series);
    const name = [groups[series].name, binName(axis, bins[bin].edge)].filter(Boolean).join(", ");
    return { index: turned(bin, series), box: turned(bins[bin].span, values), name, readout: read(cell), cell };
  };
  const nearest = (x: number, y: number): Spot["index"] => {
    const [position, value] = turned(x, y);
    const bin = indexAt(position);
    if (bin < 0 || value < values[0] || value > values[1]) return [-1, -1];
    const distances = groups.map((_, series) => {
      const cell = cellAt(bin, series);
      return Math.abs(((cell && plotted(cell)) ?? Infinity) - value);
    });
    return turned(bin, distances.indexOf(Math.min(...distances)));
  };
  return pickerOf(spotAt, nearest, () => turned(indexOf(fullest(groups[0].cells)), 0));
}
