import type { AbsorptionAnswer, SporadicEAnswer, SporadicECell } from "../../../queries/answers.ts";
import type { Dimension } from "../../../queries/dimensions.ts";
import { HALF_PAGE_PX, type Sheet } from "../figure.ts";
import type { Panel } from "../panel.ts";
import { ABSORPTION_NOTE, absorptionPanels, bandAxis } from "./absorption.ts";
import { type Body, byPrecedence, gridBody, isMap, sideBySide } from "./arrange.ts";
import { type Axis, axisOf, extentOf } from "./axes.ts";
import { absorptionSubject, captioned, listed, sporadicESubject } from "./caption.ts";
import type { Companions } from "./companions.ts";
import { heightPanel, inclinationPanel } from "./distributions.ts";
import { lossColouring, meanColouring, rateColouring } from "./grid.ts";
import { mapOverlay } from "./map-overlay.ts";
import { QUANTITIES, type Quantity } from "./quantities.ts";
import { layerDimensions, linePanel, noValueWords, type Shown, shownOf } from "./rates.ts";
import { lossWords, tiltWords } from "./readout.ts";
import { fitsAsLines } from "./series.ts";
import { shownSpan } from "./shown-span.ts";
import { tiltArrows } from "./tilt-arrows.ts";

/** What a figure needs beside the answer. */
export interface Context extends Companions {
  /** What a figure of sporadic E shows of each cell. The rate, if absent. */
  quantity?: Quantity;
}

/** As a second dimension, each of these is drawn as one line per value, if the lines are few enough. */
const AS_SERIES: Dimension[] = ["season", "year", "mission", "receiver", "constellation", "geometry"];

function nothing(why: string): Body {
  const layout = { columns: 1, columnPx: HALF_PAGE_PX, chartHeightPx: 0 };
  return { panels: [{ name: "empty", title: "", legend: [], rows: [], chart: why }], layout, note: "" };
}

function sporadicEBody(answer: SporadicEAnswer, axes: Axis[], context: Context): Body {
  if (answer.totals.eligible === 0) return nothing("No eligible profile matches, so there is no rate.");
  const shown = shownOf(answer, context.quantity ?? "rate");
  const cells = (context.allBins ?? answer).cells.filter((cell) => axes.every((axis) => axis.edgeOf(cell) !== null));
  if (cells.length === 0)
    return nothing(`No ${layerDimensions(answer).length > 0 ? "detection" : "profile"} has a known ${listed(axes)}.`);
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
  if (axis.dimension === "driftRatio" || axis.dimension === "absDriftRatio") {
    const spread = linePanel(cells, axis, others, shownOf(answer, "focusSpread"));
    const { label, note, bars } = QUANTITIES.focusSpread;
    return sideBySide(
      [
        { ...line, title: QUANTITIES.rate.label },
        { ...spread, title: label },
      ],
      `${words} ${note} ${bars}`,
    );
  }
  if (!context.heights) return sideBySide([line], words);
  const title = `Rate by ${answer.heightKind === "corrected" ? "true" : "apparent"} height`;
  return sideBySide(onOneHeightAxis([{ ...line, title }, heightPanel(...context.heights)]), words);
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
  if (answer.cells.length === 0) return nothing("No occultation with a valid band matches.");
  const others = axes.filter(({ dimension }) => dimension !== "height");
  const cells = answer.cells.filter((cell) => others.every((axis) => axis.edgeOf(cell) !== null));
  if (cells.length === 0) return nothing(`No profile has a known ${listed(others)}.`);
  if (!isMap(answer.groupBy) && fitsAsLines(cells, others)) {
    return sideBySide(absorptionPanels({ ...answer, cells }, others), ABSORPTION_NOTE);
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

/** The figure that an answer's grouping suggests: a line or profile with error bars, a heat map, or a map. */
export function statisticsSheet(answer: SporadicEAnswer | AbsorptionAnswer, context: Context = {}): Sheet {
  if ("criterion" in answer) {
    const axisFor = (name: Dimension) => {
      const axis = axisOf(name, context.allBins ?? answer, shownSpan(name, answer.filters, answer.heightKind));
      const label = answer.heightKind === "corrected" ? "True height (km)" : "Apparent height (km)";
      return name === "height" ? { ...axis, scale: { ...axis.scale, label } } : axis;
    };
    const axes = byPrecedence(answer.groupBy.map(axisFor));
    const words = sporadicESubject(answer, axes, context.quantity ?? "rate");
    return captioned(answer, words, axes, sporadicEBody(answer, axes, context));
  }
  const axisFor = (name: Dimension) =>
    name === "height" ? bandAxis(answer) : axisOf(name, answer, shownSpan(name, answer.filters));
  const axes = byPrecedence(answer.groupBy.map(axisFor));
  return captioned(answer, absorptionSubject(answer, axes), axes, lossBody(answer, axes, context));
}
