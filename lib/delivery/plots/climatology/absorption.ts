import * as Plot from "@observablehq/plot";
import type { AbsorptionAnswer, AbsorptionCell } from "../../../queries/answers.ts";
import { cellRows } from "../../tables/statistics.ts";
import { padded, rangeOf, zeroLine } from "../occultation/common.ts";
import { COLOUR, frame, type Key, type Panel, strokeOf } from "../panel.ts";
import { type Axis, axisOf, splitBy } from "./axes.ts";
import { excessLossDb } from "./grid.ts";
import { linePicker } from "./picker.ts";
import { lossWords } from "./readout.ts";
import { reachOf, seriesLegend, seriesMarks, seriesOf } from "./series.ts";

const OXYGEN: Key = { label: "Oxygen model", colour: COLOUR.ink, shape: "dashed" };
const SPREAD: Key = { label: "± 1 standard deviation", colour: "#cfe6f5", shape: "area" };

export const ABSORPTION_NOTE =
  "Means are of the valid 1 km bands, and bars are ±1 standard error. " +
  "The oxygen model is the dry-air loss of ITU-R P.676 for the same profiles.";

/** A band is named by its centre, where other bins are named by their lower edge. */
export function bandAxis({ cells }: AbsorptionAnswer): Axis {
  const edgeOf = ({ height }: { height?: unknown }) => Number(height) - 0.5;
  const axis = axisOf("height", { bins: { height: 1 }, cells: cells.map((cell) => ({ height: edgeOf(cell) })) });
  return {
    ...axis,
    edgeOf,
    describe: (edge) => `${edge + 0.5} km`,
    scale: { ...axis.scale, label: "Perigee height (km)" },
  };
}

/** The oxygen model at each height: the mean over the groups, weighted by their numbers of profiles. */
function oxygenCurve(cells: AbsorptionCell[], heights: Axis) {
  return splitBy(cells, [heights]).map(({ cells: band }) => {
    const known = band.filter(({ oxygenLossDb }) => oxygenLossDb !== null);
    const sum = (of: (cell: AbsorptionCell) => number) => known.reduce((all, cell) => all + cell.count * of(cell), 0);
    return { height: band[0].height, lossDb: sum((cell) => cell.oxygenLossDb ?? 0) / sum(() => 1) };
  });
}

/** Loss against height beside the oxygen model, and the difference. Each group along `others` is a series. */
export function absorptionPanels(answer: AbsorptionAnswer, others: Axis[]): Panel[] {
  const { cells } = answer;
  const heights = bandAxis(answer);
  const groups = splitBy(cells, others);
  const measuredBy = (lossOf: (cell: AbsorptionCell) => number | null) =>
    seriesOf(groups, heights, (cell) => {
      const [value, errorDb] = [lossOf(cell), cell.lossStandardErrorDb];
      if (value === null) return null;
      const [low, high] = [-1, 1].map((side) => (errorDb === null ? null : value + side * errorDb));
      return { value, low, high, count: cell.count };
    });
  const [loss, excess] = [measuredBy((cell) => cell.lossMeanDb), measuredBy(excessLossDb)];
  const oxygen = oxygenCurve(cells, heights);
  const spreads = (groups.length === 1 ? cells : []).flatMap(({ height, lossMeanDb, lossStdDb }) =>
    lossStdDb === null
      ? []
      : [{ x1: lossMeanDb - lossStdDb, x2: lossMeanDb + lossStdDb, y1: height - 0.5, y2: height + 0.5 }],
  );
  const drawn = (
    label: string,
    lossOf: (cell: AbsorptionCell) => number | null,
    alsoDb: number[],
    under: Plot.Markish,
  ) => {
    const series = measuredBy(lossOf);
    const values = padded(rangeOf([...reachOf(series), ...alsoDb.filter(Number.isFinite)]));
    const ticks = oxygen.length < 8 && { ticks: oxygen.map(({ height }) => height), tickFormat: "d" };
    const plotted = (cell: AbsorptionCell) => lossOf(cell) ?? undefined;
    return {
      chart: {
        x: { label, domain: values },
        y: { ...heights.scale, inset: 4, ...ticks },
        marks: [under, seriesMarks(series, "y"), frame()],
      },
      picker: linePicker({ groups, axis: heights, along: "y", values, plotted }, lossWords),
    };
  };
  const rows = cellRows(answer);
  const box = { x1: "x1", x2: "x2", y1: "y1", y2: "y2", fill: SPREAD.colour, shapeRendering: "crispEdges" };
  // One band gives only one point, so the model is drawn from the band's bottom to its top.
  const model = oxygen.length > 1 ? oxygen : [-0.5, 0.5].map((km) => ({ ...oxygen[0], height: oxygen[0].height + km }));
  return [
    {
      ...{ name: "loss", title: "Mean loss", rows },
      legend: [...seriesLegend(loss, "Mean"), ...(spreads.length > 0 ? [SPREAD] : []), OXYGEN],
      ...drawn(
        "Loss along the ray (dB)",
        (cell) => cell.lossMeanDb,
        [0, ...oxygen.map(({ lossDb }) => lossDb), ...spreads.flatMap(({ x1, x2 }) => [x1, x2])],
        [Plot.rect(spreads, box), zeroLine(), Plot.line(model, { x: "lossDb", y: "height", ...strokeOf(OXYGEN) })],
      ),
    },
    {
      ...{ name: "excess", title: "Less the oxygen model", rows: [] },
      legend: seriesLegend(excess, "Mean less model"),
      ...drawn("Loss less the model (dB)", excessLossDb, [-0.05, 0.05], Plot.ruleX([0], strokeOf(OXYGEN))),
    },
  ];
}
