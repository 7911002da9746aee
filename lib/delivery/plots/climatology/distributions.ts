import * as Plot from "@observablehq/plot";
import type { SporadicEAnswer } from "../../../queries/answers.ts";
import { upperEdge } from "../../../queries/dimensions.ts";
import { cellRows } from "../../tables/statistics.ts";
import { COLOUR, frame, type Key, type Panel, strokeOf } from "../panel.ts";
import { counted } from "../words.ts";

const APPARENT: Key = { label: "Apparent", colour: "#b8bfc8", shape: "area" };
const CORRECTED: Key = { label: "True", colour: COLOUR.blue, shape: "line" };

const NONE_LOCATED = "No detected layer is located with these filters and this threshold.";

function histogram(answer: SporadicEAnswer, dimension: "height" | "inclination") {
  const size = answer.bins[dimension] ?? 1;
  const bars = answer.cells.flatMap(({ [dimension]: low, detected }) =>
    typeof low === "number" && detected > 0 ? [{ low, high: upperEdge(dimension, low, size), count: detected }] : [],
  );
  return { size, bars: bars.sort((a, b) => a.low - b.low) };
}

const COMPACT = new Intl.NumberFormat("en-US", { notation: "compact", maximumFractionDigits: 2 });

const total = (bars: { count: number }[]) => bars.reduce((sum, { count }) => sum + count, 0);

function countAxis(label: string, bars: { count: number }[]): Plot.ScaleOptions {
  const most = Math.max(...bars.map(({ count }) => count));
  return {
    label,
    grid: true,
    domain: [0, Math.max(4, 1.05 * most)],
    ...(most < 10 && { interval: 1 }),
    tickFormat: most < 10_000 ? "d" : (count: number) => (count === 0 ? "0" : COMPACT.format(count)),
  };
}

/** Apparent beside true heights, from two answers by height that hold the same located layers. */
export function heightPanel(apparentAnswer: SporadicEAnswer, correctedAnswer: SporadicEAnswer): Panel {
  const { size, bars: apparent } = histogram(apparentAnswer, "height");
  const { bars: corrected } = histogram(correctedAnswer, "height");
  const all = [...apparent, ...corrected];
  const panel = {
    name: "heights",
    title: "Heights of the located layers",
    rows: [apparentAnswer, correctedAnswer].flatMap(cellRows),
  };
  if (all.length === 0) return { ...panel, legend: [], chart: NONE_LOCATED };
  // An outline that returns to zero wherever a bin is empty.
  const outline = corrected.flatMap(({ low, high, count }, i) => [
    ...(corrected[i - 1]?.high === low ? [] : [[0, low]]),
    [count, low],
    [count, high],
    ...(corrected[i + 1]?.low === high ? [] : [[0, high]]),
  ]);
  const domain = [
    Math.min(90, ...all.map(({ low }) => low - size)),
    Math.max(110, ...all.map(({ high }) => high + size)),
  ];
  return {
    ...panel,
    legend: [
      { ...APPARENT, label: `${APPARENT.label} (${counted(total(apparent), "layer")})` },
      { ...CORRECTED, label: `${CORRECTED.label} (${counted(total(corrected), "layer")})` },
    ],
    chart: {
      x: countAxis(`Layers per ${size} km bin`, all),
      y: { label: "Height (km)", domain },
      marks: [
        Plot.rect(apparent, {
          x1: 0,
          x2: "count",
          y1: "low",
          y2: "high",
          fill: APPARENT.colour,
          shapeRendering: "crispEdges",
        }),
        Plot.line(outline, strokeOf(CORRECTED, 2)),
        frame(),
      ],
    },
  };
}

export function inclinationPanel(answer: SporadicEAnswer): Panel {
  const { size, bars } = histogram(answer, "inclination");
  const panel = { name: "inclinations", title: "Layer inclination", rows: cellRows(answer) };
  if (bars.length === 0) return { ...panel, legend: [], chart: NONE_LOCATED };
  const reach = Math.max(2, ...bars.flatMap(({ low, high }) => [-low, high])) + size;
  const key: Key = {
    label: `${counted(total(bars))} located; positive rises toward the transmitter`,
    colour: COLOUR.blue,
    shape: "area",
  };
  return {
    ...panel,
    legend: [key],
    chart: {
      x: { label: "Inclination along the ray (°)", domain: [-reach, reach] },
      y: countAxis(`Layers per ${size}° bin`, bars),
      marks: [
        Plot.rect(bars, {
          x1: "low",
          x2: "high",
          y1: 0,
          y2: "count",
          fill: key.colour,
          insetLeft: 0.5,
          insetRight: 0.5,
        }),
        frame(),
      ],
    },
  };
}
