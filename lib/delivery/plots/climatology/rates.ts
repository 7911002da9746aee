import { UsageError } from "../../../model/errors.ts";
import type { SporadicEAnswer, SporadicECell } from "../../../queries/answers.ts";
import { isOfLayer } from "../../../queries/dimensions.ts";
import { rateOf } from "../../../queries/statistics/estimates.ts";
import { rangeOf } from "../occultation/common.ts";
import { frame, type Panel } from "../panel.ts";
import { counted, exact } from "../words.ts";
import { type Axis, extentOf, splitBy } from "./axes.ts";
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

/** Rates with their intervals along `axis`, upright if that is height. Each group along `others` is a series. */
export function ratePanel(cells: SporadicECell[], axis: Axis, others: Axis[], label: string): Panel {
  const series = seriesOf(splitBy(cells, others), axis, ({ rate, rateLow, rateHigh, eligible }) =>
    rate === null
      ? null
      : { value: 100 * rate, low: 100 * (rateLow ?? 0), high: 100 * (rateHigh ?? 1), count: eligible },
  );
  const top = rangeOf(reachOf(series), [0, 0.01])[1];
  const rates = { label, grid: true, domain: [0, Math.min(100, 1.05 * top)], inset: 4 };
  const upright = axis.dimension === "height";
  return {
    ...{ name: axis.dimension, title: "", rows: [] },
    legend: seriesLegend(series, "Rate and 95% interval"),
    chart: {
      marginRight: 20,
      x: upright ? rates : axis.scale,
      y: upright ? axis.scale : rates,
      marks: [seriesMarks(series, upright ? "y" : "x"), frame()],
    },
  };
}
