import { UsageError } from "../../../model/errors.ts";
import type { SporadicEAnswer, SporadicECell } from "../../../queries/answers.ts";
import { isOfLayer } from "../../../queries/dimensions.ts";
import { rateOf } from "../../../queries/statistics/estimates.ts";
import { rangeOf } from "../occultation/common.ts";
import { frame, type Panel } from "../panel.ts";
import { counted, exact } from "../words.ts";
import { type Axis, extentOf, type Span, splitBy } from "./axes.ts";
import { linePicker } from "./picker.ts";
import { type Measured, QUANTITIES, type Quantity } from "./quantities.ts";
import { rateWords, valueWords } from "./readout.ts";
import { reachOf, seriesLegend, seriesMarks, seriesOf } from "./series.ts";

/** Each is a rectangle of about 100 bytes. */
const MOST_CELLS = 200_000;
const LAYER_UNITS = { height: " km", inclination: "°" };

export const layerDimensions = ({ groupBy }: SporadicEAnswer) => groupBy.filter(isOfLayer);

/** A bin of height or inclination holds a part of its profiles' rate, so its size belongs in the label. */
export function rateLabel(answer: SporadicEAnswer): string {
  const sizes = layerDimensions(answer).map((name) => exact(answer.bins[name] ?? 1) + LAYER_UNITS[name]);
  return sizes.length > 0 ? `Occurrence rate (% per ${sizes.join(" × ")} bin)` : "Occurrence rate (%)";
}

/**
 * An answer lists only those bins of height and inclination that hold a detection. The profiles could have shown a
 * layer in the others too, so these have a rate of zero, and are not without data.
 */
export function withEmptyBins(answer: SporadicEAnswer): SporadicECell[] {
  return layerDimensions(answer).reduce((cells, name) => {
    const step = answer.bins[name] ?? 1;
    const [low, high] = extentOf(cells.flatMap((cell) => cell[name] ?? []));
    const others = answer.groupBy.filter((other) => other !== name);
    const rows = new Map<string, SporadicECell[]>();
    for (const cell of cells) {
      const key = others.map((other) => cell[other]).join();
      if (rows.get(key)?.push(cell) === undefined) rows.set(key, [cell]);
    }
    const bins = Math.max(0, Math.round((high - low) / step) + 1);
    if (rows.size * bins > MOST_CELLS) {
      throw new UsageError(
        `The figure would have over ${counted(MOST_CELLS)} cells. Choose wider bins or fewer dimensions.`,
      );
    }
    return [...rows.values()].flatMap((row) => {
      const byBin = new Map(row.map((cell) => [Math.round(((cell[name] ?? Number.NaN) - low) / step), cell]));
      const none = { ...row[0], detected: 0, located: 0, ...rateOf(0, row[0].eligible) };
      return Array.from(
        { length: bins },
        (_, bin) => byBin.get(bin) ?? { ...none, [name]: Number((low + bin * step).toFixed(6)) },
      );
    });
  }, answer.cells);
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
  const kind = answer.position === "corrected" ? "true" : "apparent";
  const label = quantity === "height" ? `Mean ${kind} height` : definition.label;
  return {
    ...{ quantity, of },
    label: definition.unit ? `${label} (${definition.unit})` : label,
    read: (cell) => (cell?.eligible ? valueWords({ ...definition, label }, of(cell)) : "No eligible profile."),
  };
}

function valueRange(quantity: Quantity, values: number[]): Span {
  if (quantity === "rate") return [0, Math.min(100, 1.05 * rangeOf(values, [0, 0.01])[1])];
  const [low, high] = rangeOf(values, QUANTITIES[quantity].fromZero ? [0, 0] : undefined);
  const margin = 0.06 * (high - low) || Math.abs(high) / 20 || 1;
  return [low === 0 ? 0 : low - margin, high + margin];
}

/** Values with their error bars along `axis`, upright if that is a height. Each group along `others` is a series. */
export function linePanel(cells: SporadicECell[], axis: Axis, others: Axis[], shown: Shown): Panel {
  const { quantity, label, of, read } = shown;
  const { counts, legend } = QUANTITIES[quantity];
  const groups = splitBy(cells, others);
  const series = seriesOf(groups, axis, of);
  const panel = { name: quantity === "rate" ? axis.dimension : `${axis.dimension}-${quantity}`, title: "", rows: [] };
  if (series.every(({ points }) => points.length === 0)) return { ...panel, legend: [], chart: noValueWords(shown) };
  const values = valueRange(quantity, reachOf(series));
  const scale = { label, grid: true, domain: values, inset: 4 };
  const along = /height/i.test(axis.dimension) ? "y" : "x";
  return {
    ...panel,
    legend: seriesLegend(series, legend, counts),
    chart: {
      marginRight: 20,
      ...(along === "y" ? { x: scale, y: axis.scale } : { x: axis.scale, y: scale }),
      marks: [seriesMarks(series, along), frame()],
    },
    picker: linePicker({ groups, axis, along, values, plotted: (cell) => of(cell)?.value }, read),
  };
}

export const noValueWords = ({ label }: Shown) => `No cell has a value for "${label}".`;

export const ratePanel = (cells: SporadicECell[], axis: Axis, others: Axis[], label: string) =>
  linePanel(cells, axis, others, {
    ...{ quantity: "rate", label, read: rateWords },
    of: (cell) => QUANTITIES.rate.of(cell, { position: "apparent" }),
  });
