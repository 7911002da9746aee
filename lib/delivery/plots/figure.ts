import type { PlotOptions } from "@observablehq/plot";
import { flagCode, flagExplanation } from "../../model/flags.ts";
import type { ProfileJson } from "../../model/profile.ts";
import { METHOD_CREDIT } from "./occultation/sections.ts";
import { COLOUR, FONT, type Key, type Panel, type Section, sized, swatchOf } from "./panel.ts";
import { element, escapeXml, flow, text, textWidthPx, wrap } from "./svg-text.ts";
import { sentence, whereAndWhen } from "./words.ts";

/** Draws a chart and returns its `<svg>` as XML, by way of whichever DOM is at hand. */
export type DrawChart = (options: PlotOptions) => string;

/** Two journal columns. The lettering then comes out at about 7 pt. */
const WIDTH_MM = 180;
const COLUMNS = 3;
const COLUMN_PX = 296;
const MARGIN_PX = 6;
const WIDTH_PX = COLUMNS * COLUMN_PX + 2 * MARGIN_PX;
const CHART_HEIGHT_PX = 236;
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

function paragraph(words: string, style = {}, widthPx = COLUMNS * COLUMN_PX): Block {
  const lines = words.split("\n").flatMap((part) => wrap(part, widthPx));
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

const columnsOf = (panel: Panel) => (panel.wide ? 2 : 1);

/** The charts of a row start at one height, whatever their legends take. */
function panelRow(panels: Panel[], letterOf: (panel: Panel) => string, draw: DrawChart): Block {
  const heads = panels.map((panel) =>
    stacked([
      paragraph(`(${letterOf(panel)}) ${panel.title}`, BOLD),
      legend(panel.legend, columnsOf(panel) * COLUMN_PX),
    ]),
  );
  const headPx = Math.max(...heads.map(({ heightPx }) => heightPx));
  const cells = panels.map((panel, i) => {
    const widthPx = columnsOf(panel) * COLUMN_PX - 6;
    const body =
      typeof panel.chart === "string"
        ? moved(INDENT_PX, 8, paragraph(panel.chart, { fill: COLOUR.grey }, widthPx - 2 * INDENT_PX).svg)
        : draw({ ...sized(panel.chart, widthPx, CHART_HEIGHT_PX), ariaLabel: panel.title });
    const column = panels.slice(0, i).reduce((sum, before) => sum + columnsOf(before), 0);
    return moved(column * COLUMN_PX, 0, heads[i].svg + moved(0, headPx, body));
  });
  return { svg: cells.join("\n"), heightPx: headPx + CHART_HEIGHT_PX + 8 };
}

/** Sections of one occultation as a standalone SVG document, which needs no style sheet, script or font file. */
export function figureSvg({ summary, provenance }: ProfileJson, sections: Section[], draw: DrawChart): string {
  const panels = sections.flatMap((section) => section.panels);
  const letterOf = (panel: Panel) => {
    const index = panels.indexOf(panel);
    return String.fromCharCode(97 + (index % 26)).repeat(1 + Math.floor(index / 26));
  };
  const title = summary.id + (summary.simulated ? " (simulated data)" : "");
  const notes = summary.flags
    .filter((flag) => flagCode(flag) !== "simulated")
    .map(flagExplanation)
    .map(sentence);
  const made = `Limbscan ${provenance.softwareVersion}, algorithm ${summary.algorithmVersion}. ${METHOD_CREDIT}`;
  const { svg, heightPx } = stacked([
    paragraph(title, { ...BOLD, "font-size": 15 }),
    gap(3),
    paragraph([`${whereAndWhen(summary)}.`, ...notes].join(" ")),
    ...sections.flatMap((section) => [
      gap(8),
      {
        svg: element("path", { d: `M0 0H${COLUMNS * COLUMN_PX}`, stroke: COLOUR.grey, "stroke-width": 0.5 }),
        heightPx: 6,
      },
      paragraph(section.title, { ...BOLD, "font-size": 13 }),
      paragraph(section.caption),
      gap(8),
      ...flow(section.panels, columnsOf, COLUMNS).map((row) => panelRow(row, letterOf, draw)),
    ]),
    paragraph(made, { fill: COLOUR.grey }),
  ]);
  const fullHeightPx = heightPx + 2 * MARGIN_PX;
  const root = {
    xmlns: "http://www.w3.org/2000/svg",
    width: `${WIDTH_MM}mm`,
    height: `${((WIDTH_MM * fullHeightPx) / WIDTH_PX).toFixed(1)}mm`,
    viewBox: `0 0 ${WIDTH_PX} ${fullHeightPx}`,
    "font-family": FONT.family,
    "font-size": FONT.sizePx,
    color: COLOUR.ink,
    fill: COLOUR.ink,
  };
  const paper = element("rect", { width: WIDTH_PX, height: fullHeightPx, fill: "white" });
  const content = element("title", {}, escapeXml(title)) + paper + moved(MARGIN_PX, MARGIN_PX, svg);
  return `<?xml version="1.0" encoding="UTF-8"?>\n${element("svg", root, content)}\n`;
}
