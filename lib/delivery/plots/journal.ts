import { UsageError } from "../../model/errors.ts";
import { heightOfPx, panelLetter, type Sheet } from "./figure.ts";
import type { Panel, Section } from "./panel.ts";
import { capital, sentence } from "./words.ts";

/** 230 mm, the height of the type area in most journals. */
const PAGE_HEIGHT_PX = 1150;
/** A shorter chart would be mostly axes. */
const LOWEST_CHART_PX = 130;

export interface JournalFigure {
  sheet: Sheet;
  /** One paragraph with all the words that the figure leaves out. */
  caption: string;
}

const isDrawn = ({ chart }: Panel) => typeof chart !== "string";

/** Splits a figure into one page of charts and its caption. A mark of simulated data stays in the figure. */
export function journalFigure(sheet: Sheet): JournalFigure {
  const drawn = sheet.sections.flatMap(({ panels }) => panels.filter(isDrawn));
  const sectionWords = ({ title, caption, panels }: Section) => [
    title,
    ...panels.map((panel) => {
      if (typeof panel.chart === "string") return panel.chart;
      return panel.title && (drawn.length > 1 ? `(${panelLetter(drawn.indexOf(panel))}) ${panel.title}` : panel.title);
    }),
    ...caption.split("\n"),
  ];
  const words = sheet.sections.flatMap(sectionWords).filter(Boolean).map(sentence);
  if (drawn.length === 0) throw new UsageError(["The figure would be empty.", ...words].join(" "));
  const bare: Sheet = {
    ...{ ...sheet, notes: "", credit: "", heading: capital(sheet.simulated ?? "") },
    sections: sheet.sections
      .map((section) => ({
        ...{ ...section, title: "", caption: "" },
        panels: section.panels.filter(isDrawn).map((panel) => ({ ...panel, title: panel.shortTitle ?? panel.title })),
      }))
      .filter(({ panels }) => panels.length > 0),
  };
  const caption = [`${sheet.title}.`, sheet.notes, ...words, sheet.credit].filter(Boolean).join(" ");
  return { sheet: onOnePage(bare), caption };
}

/** Reduces the height of the charts until the sheet fits on one page. */
function onOnePage(sheet: Sheet): Sheet {
  for (let tallestPx = 600; tallestPx >= LOWEST_CHART_PX; tallestPx -= 5) {
    const lowered = { ...sheet, layout: { ...sheet.layout, tallestChartPx: tallestPx } };
    if (heightOfPx(lowered) <= PAGE_HEIGHT_PX) return lowered;
  }
  const count = sheet.sections.flatMap(({ panels }) => panels).length;
  throw new UsageError(`The ${count} panels do not fit on one page. Choose fewer, or leave out --journal.`);
}
