import { SOFTWARE_VERSION } from "../../../model/version.ts";
import type { AbsorptionAnswer, SporadicEAnswer } from "../../../queries/answers.ts";
import type { Dimension } from "../../../queries/dimensions.ts";
import { HALF_PAGE_PX, type Sheet } from "../figure.ts";
import { type Asked, filterWords } from "../filter-words.ts";
import { CRITERION_NAMES, counted, mixedVersions, simulatedMark, utc } from "../words.ts";
import { ABSORPTION_NOTE, absorptionPanels, bandAxis } from "./absorption.ts";
import { type Body, byPrecedence, gridBody, isMap, sideBySide } from "./arrange.ts";
import { type Axis, axisOf, shownSpan } from "./axes.ts";
import { heightPanel, inclinationPanel } from "./distributions.ts";
import { lossColouring, rateColouring } from "./grid.ts";
import { COAST_CREDIT, mapOverlay } from "./map-overlay.ts";
import { layerDimensions, rateLabel, ratePanel, withEmptyBins } from "./rates.ts";
import { fitsAsLines } from "./series.ts";
import { tiltArrows } from "./tilt-arrows.ts";

/** What a figure needs beside the answer. */
export interface Context {
  query: Asked;
  /** For a map: that of its dip equator. */
  year?: number;
  /** For a profile of layer heights: the same question with the other position. */
  otherPosition?: SporadicEAnswer;
}

const POSITION_WORDS = {
  apparent: "Heights and places are apparent: those of the ray.",
  corrected: "Heights and places are corrected for the displacement of located layers.",
};

function nothing(why: string): Body {
  const layout = { columns: 1, columnPx: HALF_PAGE_PX, chartHeightPx: 0 };
  return { panels: [{ name: "empty", title: "", legend: [], rows: [], chart: why }], layout, note: "" };
}

function rateBody(answer: SporadicEAnswer, axes: Axis[], { year, otherPosition }: Context): Body {
  if (answer.totals.eligible === 0) return nothing("No eligible profile matches, so there is no rate.");
  const [cells, label] = [withEmptyBins(answer), rateLabel(answer)];
  if (cells.length === 0) return nothing(`No detection has a known ${layerDimensions(answer).join(" and ")}.`);
  const [first = wholeAxis(), ...others] = axes;
  if (first.dimension === "inclination" && others.length === 0)
    return sideBySide([{ ...inclinationPanel(answer), title: "" }], "");
  const named = others.length === 1 && ["season", "mission", "year"].includes(others[0].dimension);
  if (others.length === 0 || (named && fitsAsLines(cells, others))) {
    const note = "Bars are 95% Wilson intervals.";
    if (!otherPosition) return sideBySide([ratePanel(cells, first, others, label)], note);
    const [apparent, corrected] = answer.position === "apparent" ? [answer, otherPosition] : [otherPosition, answer];
    const counts = heightPanel(apparent, corrected);
    const heights = typeof counts.chart === "string" ? first : { ...first, scale: { ...counts.chart.y } };
    const profile = { ...ratePanel(cells, heights, [], label), title: `Rate by ${answer.position} height` };
    return sideBySide([profile, counts], note);
  }
  return gridBody(cells, axes, rateColouring(cells, label), "eligible profiles", (plane) => {
    const [map, arrows] = [mapOverlay(plane, year), tiltArrows(cells, plane)];
    const marks = (group: typeof cells) => [map.marks, arrows.marks(group)];
    return { legend: [...map.legend, ...arrows.legend], note: arrows.note, marks };
  });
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
  const body = gridBody(cells, axes, lossColouring(cells), "profiles", (plane) => {
    const { legend, marks } = mapOverlay(plane, year);
    return { legend, note: "", marks: () => marks };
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
  const nouns = new Intl.ListFormat("en-GB").format(axes.map(({ noun }) => noun));
  const sizes = axes.flatMap(({ size }) => size ?? []);
  const versions = Object.keys(algorithmVersions);
  const notes = [
    ...words.facts,
    sizes.length > 0 && `Bins of ${sizes.join(" × ")}.`,
    filterWords(query),
    note,
    mixedVersions(algorithmVersions),
  ];
  const credit = [
    `Run ${run}${versions.length === 1 ? `, algorithm ${versions[0]}` : ""}, as of ${utc(asOf).slice(0, 16)} UTC.`,
    `Limbscan ${SOFTWARE_VERSION}.`,
    isMap(groupBy) && body.scale && COAST_CREDIT,
  ];
  return {
    ...body,
    title: words.subject + (nouns && ` by ${nouns}`) + (mark ? ` (${mark})` : ""),
    notes: notes.filter(Boolean).join(" "),
    sections: [{ name: "statistics", title: "", caption: "", panels }],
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
      : axisOf(name, answer, shownSpan(name, context.query));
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
  return sheetOf(answer, context, words, axes, rateBody(answer, axes, context));
}
