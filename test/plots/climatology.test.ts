import { parseHTML } from "linkedom";
import { describe, expect, it } from "vitest";
import { axisOf } from "../../lib/delivery/plots/climatology/axes.ts";
import { heightPanel } from "../../lib/delivery/plots/climatology/distributions.ts";
import { cellGrid, rateColouring } from "../../lib/delivery/plots/climatology/grid.ts";
import { drawChart } from "../../lib/delivery/plots/draw.ts";
import { sized } from "../../lib/delivery/plots/panel.ts";
import { pointsOf } from "../support/figures.ts";

const [latitudeAxis, longitudeAxis] = ["latitude", "longitude"].map(
  (name) => (step) => axisOf(name, { bins: { [name]: step }, cells: [] }),
);
const cell = (longitude, detected, eligible) => ({
  latitude: 0,
  longitude,
  detected,
  eligible,
  rate: eligible ? detected / eligible : null,
});
const draw = (chart) => drawChart({ ...sized(chart, 798, 408), document: parseHTML("<html></html>").document });

function tilesOf(cells) {
  const chart = draw(cellGrid(cells, [longitudeAxis(10), latitudeAxis(10)], rateColouring(cells)));
  return [...chart.querySelectorAll('[aria-description="cells"] rect')].map((tile) => ({
    fill: tile.getAttribute("fill"),
    widthPx: Math.round(Number(tile.getAttribute("width"))),
  }));
}

describe("a grid of rates", () => {
  it("leaves a cell with no eligible profile hatched, and gives a rate of zero the palest colour", () => {
    expect(tilesOf([cell(0, 0, 0), cell(10, 0, 50), cell(20, 50, 50)]).map(({ fill }) => fill)).toEqual([
      "rgb(255, 255, 217)",
      "rgb(35, 78, 160)",
    ]);
  });

  it("draws a cell smaller the fewer profiles it has", () => {
    // 720 px for 360°.
    expect(tilesOf([cell(0, 1, 10), cell(10, 1, 9), cell(20, 1, 3)]).map(({ widthPx }) => widthPx)).toEqual([
      20, 14, 8,
    ]);
  });

  it("does not stretch its colours for one detection in one profile, and says that they are exceeded", () => {
    expect(rateColouring([cell(0, 30, 200), cell(10, 1, 1)])).toMatchObject({
      domain: [0, 20],
      exceeded: [false, true],
    });
    expect(rateColouring([cell(0, 1, 200), cell(10, 3, 4)])).toMatchObject({
      domain: [0, 80],
      exceeded: [false, false],
    });
  });
});

it("draws an empty height bin as zero, and a detection with no height nowhere", () => {
  const answer = (...pairs) => ({
    ...{ groupBy: ["height"], bins: { height: 1 }, asOf: "2024-01-01T00:00:00Z" },
    cells: pairs.map(([height, detected]) => ({ height, detected })),
  });
  const chart = draw(heightPanel(answer([95, 30]), answer([103, 20], [100, 10], [null, 7])).chart);
  const outline = pointsOf(chart, chart.querySelector('[aria-label="line"] path'));
  expect(outline.map((point) => point.map((value) => Math.abs(Math.round(value))).join("@"))).toEqual([
    "0@100",
    "10@100",
    "10@101",
    "0@101",
    "0@103",
    "20@103",
    "20@104",
    "0@104",
  ]);
});
