import * as Plot from "@observablehq/plot";
import type { SporadicEAnswer, SporadicECell } from "../../../queries/answers.ts";
import { isOfLayer } from "../../../queries/dimensions.ts";
import { rangeOf } from "../occultation/common.ts";
import { COLOUR, frame, type Key, type Panel, strokeOf } from "../panel.ts";
import { exact } from "../words.ts";
import { type Axis, type Interval, splitBy } from "./axes.ts";
import { linePicker } from "./picker.ts";
import { type Measured, QUANTITIES, type Quantity } from "./quantities.ts";
import { rateWords, valueWords } from "./readout.ts";
import { placeAlong, reachOf, seriesLegend, seriesMarks, seriesOf } from "./series.ts";

const LAYER_UNITS = { height: " km", inclination: "°" };

export const layerDimensions = ({ groupBy }: SporadicEAnswer) => groupBy.filter(isOfLayer);

/** A rate per bin of height or inclination depends on the bin's size, so the label gives that size. */
function rateLabel(answer: SporadicEAnswer): string {
  const sizes = layerDimensions(answer).map((name) => exact(answer.bins[name] ?? 1) + LAYER_UNITS[name]);
  return sizes.length > 0 ? `Occurrence rate (% per ${sizes.join(" × ")} bin)` : "Occurrence rate (%)";
}

/** What a line chart or a grid shows of each cell. */
export interface Shown {
  quantity: Quantity;
  /** For an axis or a colour bar, with the unit. */
  label: string;
  of(cell: SporadicECell): Measured | null;
  read(cell: SporadicECell | undefined): string;
}

export function shownOf(answer: SporadicEAnswer, quantity: Quantity): Shown {
  const definition = QUANTITIES[quantity];
  const of = (cell: SporadicECell) => definition.of(cell, answer);
  if (quantity === "rate") return { quantity, label: rateLabel(answer), of, read: rateWords };
  const kind = answer.heightKind === "corrected" ? "true" : "apparent";
  const label = quantity === "height" ? `Mean ${kind} height` : definition.label;
  return {
    ...{ quantity, of },
    label: definition.unit ? `${label} (${definition.unit})` : label,
    read: (cell) => (cell?.eligible ? valueWords({ ...definition, label }, of(cell)) : "No eligible profile."),
  };
}

function valueRange(quantity: Quantity, values: number[]): Interval {
  if (quantity === "rate") return [0, Math.min(100, 1.05 * rangeOf(values, [0, 0.01])[1])];
  const [low, high] = rangeOf(values, QUANTITIES[quantity].fromZero ? [0, 0] : undefined);
  const margin = 0.06 * (high - low) || Math.abs(high) / 20 || 1;
  return [low === 0 ? 0 : low - margin, high + margin];
}

/** Values with their error bars along `axis`, upright if that is a height. Each group along `others` is a series. */
export function linePanel(cells: SporadicECell[], axis: Axis, others: Axis[], shown: Shown): Panel {
  const { quantity, label, of, read } = shown;
  const { counts, legend, floor } = QUANTITIES[quantity];
  const groups = splitBy(cells, others);
  const series = seriesOf(groups, axis, of);
  const panel = { name: quantity === "rate" ? axis.dimension : `${axis.dimension}-${quantity}`, title: "", rows: [] };
  if (series.every(({ points }) => points.length === 0)) return { ...panel, legend: [], chart: noValueWords(shown) };
  const [{ points: floors = [] } = {}] =
    floor && groups.length === 1
      ? seriesOf(groups, axis, (cell) => {
          const value = floor.of(cell);
          return value === null || !of(cell) ? null : { value, low: null, high: null, count: 0 };
        })
      : [];
  const floorKey: Key = { label: floor?.label ?? "", colour: COLOUR.grey, shape: "dashed" };
  const values = valueRange(quantity, [...reachOf(series), ...floors.map(({ value }) => value)]);
  const scale = { label, grid: true, domain: values, inset: 4 };
  const along = axis.dimension === "height" ? "y" : "x";
  return {
    ...panel,
    legend: [...seriesLegend(series, legend, counts), ...(floors.length > 1 ? [floorKey] : [])],
    chart: {
      marginRight: 20,
      ...(along === "y" ? { x: scale, y: axis.scale } : { x: axis.scale, y: scale }),
      marks: [Plot.line(floors, { ...placeAlong(along), ...strokeOf(floorKey) }), seriesMarks(series, along), frame()],
    },
    picker: linePicker({ groups, axis, along, values, plotted: (cell) => of(cell)?.value }, read),
  };
}

export const noValueWords = ({ label }: Shown) => `No cell has a value for "${label}".`;
