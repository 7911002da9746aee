import { SOFTWARE_VERSION } from "../../../model/version.ts";
import type { AbsorptionAnswer, SporadicEAnswer, SporadicECell } from "../../../queries/answers.ts";
import type { Dimension } from "../../../queries/dimensions.ts";
import { HALF_PAGE_PX, type Sheet } from "../figure.ts";
import { type Asked, filterWords } from "../filter-words.ts";
import type { Panel } from "../panel.ts";
import { CRITERION_NAMES, counted, mixedVersions, simulatedMark, utc } from "../words.ts";
import { ABSORPTION_NOTE, absorptionPanels, bandAxis } from "./absorption.ts";
import { type Body, byPrecedence, gridBody, isMap, sideBySide } from "./arrange.ts";
import { type Axis, axisOf, extentOf } from "./axes.ts";
import type { Companions } from "./companions.ts";
import { answerRows, heightComparison, inclinationPanel } from "./distributions.ts";
import { lossColouring, meanColouring, rateColouring } from "./grid.ts";
import { COAST_CREDIT, mapOverlay } from "./map-overlay.ts";
import { QUANTITIES, type Quantity } from "./quantities.ts";
import { layerDimensions, linePanel, noValueWords, type Shown, shownOf, withEmptyBins } from "./rates.ts";
import { lossWords, tiltWords } from "./readout.ts";
import { fitsAsLines } from "./series.ts";
import { shownSpan } from "./shown-span.ts";
import { tiltArrows } from "./tilt-arrows.ts";

/** What a figure needs beside the answer. */
export interface Context extends Companions {
  query: Asked;
  /** What a figure of sporadic E shows of each cell. The rate, if absent. */
  quantity?: Quantity;
}

const POSITION_WORDS = {
  apparent: "Heights are those of the ray's perigee, and places those of the ray at the ground.",
  "e-region": "Heights are those of the ray's perigee, and places those of the ray at 100 km.",
  corrected: "Heights and places are corrected for the displacement of located layers.",
};

/** A second dimension of these gets a line for each value, where few enough. */
const AS_SERIES = ["season", "year", "mission", "receiver", "constellation", "geometry"];

const listed = (axes: Axis[]) => new Intl.ListFormat("en-GB").format(axes.map(({ noun }) => noun));

function nothing(why: string): Body {
  const layout = { columns: 1, columnPx: HALF_PAGE_PX, chartHeightPx: 0 };
  return { panels: [{ name: "empty", title: "", legend: [], rows: [], chart: why }], layout, note: "" };
}

function sporadicEBody(answer: SporadicEAnswer, axes: Axis[], context: Context): Body {
  if (answer.totals.eligible === 0) return nothing("No eligible profile matches, so there is no rate.");
  const shown = shownOf(answer, context.quantity ?? "rate");
  const cells = withEmptyBins(answer).filter((cell) => axes.every((axis) => axis.edgeOf(cell) !== null));
  if (cells.length === 0) return nothing(`No detection has a known ${listed(axes)}.`);
  if (!cells.some(shown.of)) return nothing(noValueWords(shown));
  const [first = wholeAxis(), ...others] = axes;
  const asLines = others.length === 1 && AS_SERIES.includes(others[0].dimension) && fitsAsLines(cells, others);
  return others.length === 0 || asLines
    ? lineBody(answer, cells, [first, ...others], shown, context)
    : cellBody(cells, axes, shown, context);
}

function lineBody(answer: SporadicEAnswer, cells: SporadicECell[], axes: Axis[], shown: Shown, context: Context): Body {
  const [axis, ...others] = axes;
  const { note, bars } = QUANTITIES[shown.quantity];
  const words = `${note} ${bars}`.trim();
  const line = linePanel(cells, axis, others, shown);
  if (shown.quantity !== "rate") return sideBySide([line], words);
  if (axes.length === 1 && axis.dimension === "inclination")
    return sideBySide([{ ...inclinationPanel(answer), title: "" }], "");
  if (!context.bothHeights) return sideBySide([line], words);
  const comparison = heightComparison(context.bothHeights);
  const title = `Rate by ${answer.position === "corrected" ? "true" : "apparent"} height`;
  return sideBySide(onOneHeightAxis([{ ...line, title }, comparison]), words);
}

function onOneHeightAxis(panels: Panel[]): Panel[] {
  const domain = extentOf(
    panels.flatMap(({ chart }) => (typeof chart === "string" ? [] : [...(chart.y?.domain ?? [])])),
  );
  return panels.map(({ chart, ...panel }) => ({
    ...panel,
    chart: typeof chart === "string" ? chart : { ...chart, y: { ...chart.y, domain } },
  }));
}

function cellBody(cells: SporadicECell[], axes: Axis[], shown: Shown, { year }: Context): Body {
  const { quantity, label, of, read } = shown;
  const { counts, note } = QUANTITIES[quantity];
  const withTilt = isMap(axes.map(({ dimension }) => dimension));
  const body = gridBody(cells, axes, {
    colouring: quantity === "rate" ? rateColouring(cells, label) : meanColouring(cells, label, of),
    counts: `${counts}s`,
    read: (cell) => `${read(cell)} ${withTilt ? tiltWords(cell) : ""}`.trim(),
    overlayOf(plane) {
      const [map, arrows] = [mapOverlay(plane, year), tiltArrows(cells, plane)];
      const marks = (group: SporadicECell[]) => [map.marks, arrows.marks(group)];
      return { legend: [...map.legend, ...arrows.legend], note: arrows.note, marks };
    },
  });
  return { ...body, note: `${note} ${body.note}`.trim() };
}

/** For an answer that is not grouped. */
function wholeAxis(): Axis {
  const axis = axisOf("mission", { bins: {}, cells: [{ mission: "All profiles" }] });
  return { ...axis, edgeOf: () => axis.domain[0], scale: { ...axis.scale, label: null } };
}

function lossBody(answer: AbsorptionAnswer, axes: Axis[], { year }: Context): Body {
  const { cells, groupBy } = answer;
  if (cells.length === 0) return nothing("No occultation with a valid band matches.");
  const others = axes.filter(({ dimension }) => dimension !== "height");
  if (!isMap(groupBy) && fitsAsLines(cells, others)) {
    return sideBySide(absorptionPanels(answer, others), ABSORPTION_NOTE);
  }
  const body = gridBody(cells, axes, {
    ...{ colouring: lossColouring(cells), counts: "profiles", read: lossWords },
    overlayOf(plane) {
      const { legend, marks } = mapOverlay(plane, year);
      return { legend, note: "", marks: () => marks };
    },
  });
  return { ...body, note: "The oxygen model is the dry-air loss of ITU-R P.676 for the same profiles." };
}

function sheetOf(
  answer: SporadicEAnswer | AbsorptionAnswer,
  { query }: Context,
  words: { subject: string; of: number; facts: string[] },
  axes: Axis[],
  { panels, note, ...body }: Body,
): Sheet {
  const { run, asOf, totals, groupBy, algorithmVersions = {} } = answer;
  const mark = simulatedMark(totals.simulated, words.of);
  const nouns = listed(axes);
  const sizes = axes.flatMap(({ size }) => size ?? []);
  const versions = Object.keys(algorithmVersions);
  const notes = [
    ...words.facts,
    sizes.length > 0 && `Bins of ${sizes.join(" × ")}.`,
    filterWords(query),
    note,
    mixedVersions(algorithmVersions),
  ];
  const rows = "criterion" in answer ? answerRows(answer) : answer.cells.map((cell) => ({ ...cell, run, asOf }));
  const credit = [
    `Run ${run}${versions.length === 1 ? `, algorithm ${versions[0]}` : ""}, as of ${utc(asOf).slice(0, 16)} UTC.`,
    `Limbscan ${SOFTWARE_VERSION}.`,
    isMap(groupBy) && body.scale && COAST_CREDIT,
  ];
  return {
    ...body,
    title: words.subject + (nouns && ` by ${nouns}`) + (mark ? ` (${mark})` : ""),
    simulated: mark,
    notes: notes.filter(Boolean).join(" "),
    sections: [{ name: "statistics", title: "", caption: "", panels: [{ ...panels[0], rows }, ...panels.slice(1)] }],
    credit: credit.filter(Boolean).join(" "),
  };
}

/** Detections that a grouping by height or inclination cannot place. */
function leftOut(answer: SporadicEAnswer): string[] {
  const names = layerDimensions(answer);
  const unknown = answer.cells.filter((cell) => names.some((name) => cell[name] === null));
  const count = unknown.reduce((sum, { detected }) => sum + detected, 0);
  return count > 0 ? [`Not shown: ${counted(count, "detection")} of unknown ${names.join(" or ")}.`] : [];
}

/** The figure that an answer's grouping suggests: a line or profile with intervals, a heat map, or a map. */
export function statisticsSheet(answer: SporadicEAnswer | AbsorptionAnswer, context: Context): Sheet {
  const axisFor = (name: Dimension) =>
    name === "height" && !("criterion" in answer)
      ? bandAxis(answer)
      : axisOf(name, answer, shownSpan(name, context.query, "position" in answer ? answer.position : undefined));
  const axes = byPrecedence(answer.groupBy.map(axisFor));
  if (!("criterion" in answer)) {
    const { profiles } = answer.totals;
    const words = { subject: "Absorption", of: profiles, facts: [`${counted(profiles, "profile")}.`] };
    return sheetOf(answer, context, words, axes, lossBody(answer, axes, context));
  }
  const { criterion, threshold, position, totals } = answer;
  const counts = `${counted(totals.detected, "detection")} in ${counted(totals.eligible, "eligible profile")}`;
  const facts = [
    `${CRITERION_NAMES[criterion]} ≥ ${threshold}: ${counts}, ${counted(totals.located)} located.`,
    ...leftOut(answer),
    POSITION_WORDS[position],
  ];
  const words = { subject: "Sporadic E", of: totals.eligible, facts };
  return sheetOf(answer, context, words, axes, sporadicEBody(answer, axes, context));
}
