import type { PlotOptions } from "@observablehq/plot";
import { COLOUR, chartHeightPx, FONT, type Key, type Panel, type Section, sized, swatchOf } from "./panel.ts";
import { element, escapeXml, flow, text, textWidthPx, wrap } from "./svg-text.ts";

/** Draws a chart and returns its `<svg>` as XML, with either the browser's DOM or a stand-in. */
export type DrawChart = (options: PlotOptions) => string;

/** How panels are set on a sheet. */
export interface Layout {
  columns: number;
  columnPx: number;
  /** For a panel that has no height of its own. */
  chartHeightPx: number;
  tallestChartPx?: number;
}

/** A figure with all its words. */
export interface Sheet {
  title: string;
  /** Printed in place of the title, which stays in the document's metadata. */
  heading?: string;
  /** How much of the data is simulated, if any is. The title says so too. */
  simulated?: string | null;
  /** Printed under the title. May contain line breaks. */
  notes: string;
  layout: Layout;
  /** A section without a title gets no heading. */
  sections: Section[];
  /** What the colours and symbols of all the panels mean. */
  scale?: { bar: PlotOptions; legend: Key[] };
  /** Small print at the foot. */
  credit: string;
}

/** A sheet of 900 px fills two journal columns. The lettering then comes out at about 7 pt. */
const MM_PER_PX = 180 / 900;
export const PAGE_PX = 888;
/** One journal column, 88 mm with the margins. */
export const HALF_PAGE_PX = 428;
const MARGIN_PX = 6;
const SMALL_PX = 10;
const BAR_PX = 260;
const LINE_PX = 15;
const INDENT_PX = 24;
const BOLD = { "font-weight": "bold" };

/** Markup whose top is at y = 0. */
interface Block {
  svg: string;
  heightPx: number;
}

const moved = (x: number, y: number, svg: string) => element("g", { transform: `translate(${x} ${y})` }, svg);
const gap = (heightPx: number): Block => ({ svg: "", heightPx });

function stacked(blocks: Block[]): Block {
  const add = (above: Block, { svg, heightPx }: Block) => ({
    svg: above.svg + (svg && `${moved(0, above.heightPx, svg)}\n`),
    heightPx: above.heightPx + heightPx,
  });
  return blocks.reduce(add, gap(0));
}

function paragraph(words: string, widthPx: number, style = {}): Block {
  const lines = words.split("\n").flatMap((part) => (part === "" ? [] : wrap(part, widthPx)));
  return {
    svg: lines.map((line, i) => text(0, FONT.sizePx + i * LINE_PX, line, style)).join(""),
    heightPx: lines.length * LINE_PX,
  };
}

function legend(keys: Key[], widthPx: number): Block {
  const keyWidthPx = ({ label }: Key) => 30 + textWidthPx(label);
  const line = (row: Key[]): Block => {
    const leftOf = (i: number) => row.slice(0, i).reduce((sum, key) => sum + keyWidthPx(key), INDENT_PX);
    const entry = (key: Key) => element("path", swatchOf(key)) + text(21, 9, key.label);
    return { svg: row.map((key, i) => moved(Math.round(leftOf(i)), 4, entry(key))).join(""), heightPx: LINE_PX };
  };
  return stacked(flow(keys, keyWidthPx, widthPx - INDENT_PX).map(line));
}

/** Bold and large letters are wider than `wrap` expects. */
function heading(words: string, widthPx: number, sizePx: number = FONT.sizePx): Block {
  return paragraph(words, (0.92 * widthPx * FONT.sizePx) / sizePx, { ...BOLD, "font-size": sizePx });
}

const columnsOf = (panel: Panel) => panel.columns ?? 1;

/** One row of panels. Their charts are aligned at the top, whatever the heights of their legends. */
function panelRow(panels: Panel[], titleOf: (panel: Panel) => string, layout: Layout, draw: DrawChart): Block {
  const { columnPx } = layout;
  const widthOf = (panel: Panel) => columnsOf(panel) * columnPx - 6;
  const wantedPx = Math.max(...panels.map((panel) => chartHeightPx(panel, widthOf(panel), layout.chartHeightPx)));
  const heightPx = Math.min(wantedPx, layout.tallestChartPx ?? Infinity);
  const heads = panels.map((panel) =>
    stacked([
      paragraph(titleOf(panel), columnsOf(panel) * columnPx, BOLD),
      legend(panel.legend, columnsOf(panel) * columnPx),
    ]),
  );
  const headPx = Math.max(...heads.map(({ heightPx }) => heightPx));
  const cells = panels.map((panel, i) => {
    const widthPx = widthOf(panel);
    const body =
      typeof panel.chart === "string"
        ? moved(INDENT_PX, 8, paragraph(panel.chart, widthPx - 2 * INDENT_PX, { fill: COLOUR.grey }).svg)
        : draw({ ...sized(panel.chart, widthPx, heightPx), ariaLabel: panel.title });
    const column = panels.slice(0, i).reduce((sum, before) => sum + columnsOf(before), 0);
    return moved(column * columnPx, 0, heads[i].svg + moved(0, headPx, body));
  });
  const drawn = panels.some(({ chart }) => typeof chart !== "string");
  return { svg: cells.join("\n"), heightPx: headPx + (drawn ? heightPx : 5 * LINE_PX) + 8 };
}

/** The colour bar, with the legend beside it where there is room. */
function scaleRow({ bar, legend: keys }: NonNullable<Sheet["scale"]>, widthPx: number, draw: DrawChart): Block {
  const colours = { svg: moved(50, 0, draw(sized(bar, BAR_PX, 48))), heightPx: 54 };
  if (widthPx < PAGE_PX) return stacked([colours, legend(keys, widthPx), gap(8)]);
  const beside = legend(keys, widthPx - BAR_PX - 50);
  const heightPx = Math.max(colours.heightPx, beside.heightPx + 8);
  return { svg: colours.svg + moved(BAR_PX + 50, -3, beside.svg), heightPx };
}

/** a to z, then aa to zz, and so on. */
export const panelLetter = (index: number) => String.fromCharCode(97 + (index % 26)).repeat(1 + Math.floor(index / 26));

function contentOf(sheet: Sheet, draw: DrawChart): Block {
  const { title, notes, layout, sections, scale, credit } = sheet;
  const widthPx = layout.columns * layout.columnPx;
  const panels = sections.flatMap((section) => section.panels);
  const titleOf = (panel: Panel) =>
    panels.length > 1 ? `(${panelLetter(panels.indexOf(panel))}) ${panel.title}`.trim() : panel.title;
  const rule = element("path", { d: `M0 0H${widthPx}`, stroke: COLOUR.grey, "stroke-width": 0.5 });
  return stacked([
    sheet.heading === undefined ? heading(title, widthPx, 15) : heading(sheet.heading, widthPx),
    gap(3),
    paragraph(notes, widthPx),
    ...sections.flatMap((section) => [
      ...(section.title ? [gap(8), { svg: rule, heightPx: 6 }, heading(section.title, widthPx, 13)] : []),
      paragraph(section.caption, widthPx),
      legend(section.legend ?? [], widthPx),
      gap(8),
      ...flow(section.panels, columnsOf, layout.columns).map((row) => panelRow(row, titleOf, layout, draw)),
    ]),
    scale ? scaleRow(scale, widthPx, draw) : gap(0),
    paragraph(credit, (widthPx * FONT.sizePx) / SMALL_PX, { fill: COLOUR.grey, "font-size": SMALL_PX }),
  ]);
}

export const heightOfPx = (sheet: Sheet) => contentOf(sheet, () => "").heightPx + 2 * MARGIN_PX;

/** A standalone SVG document, which needs no style sheet, script or font file. */
export function figureSvg(sheet: Sheet, draw: DrawChart): string {
  const { title, layout } = sheet;
  const { svg, heightPx } = contentOf(sheet, draw);
  const [fullWidthPx, fullHeightPx] = [layout.columns * layout.columnPx + 2 * MARGIN_PX, heightPx + 2 * MARGIN_PX];
  const inMm = (px: number) => `${Number((px * MM_PER_PX).toFixed(1))}mm`;
  const root = {
    xmlns: "http://www.w3.org/2000/svg",
    width: inMm(fullWidthPx),
    height: inMm(fullHeightPx),
    viewBox: `0 0 ${fullWidthPx} ${fullHeightPx}`,
    "font-family": FONT.family,
    "font-size": FONT.sizePx,
    color: COLOUR.ink,
    fill: COLOUR.ink,
  };
  const paper = element("rect", { width: fullWidthPx, height: fullHeightPx, fill: "white" });
  const content = element("title", {}, escapeXml(title)) + paper + moved(MARGIN_PX, MARGIN_PX, svg);
  return `<?xml version="1.0" encoding="UTF-8"?>\n${element("svg", root, content)}\n`;
}
