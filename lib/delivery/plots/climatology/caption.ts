import { SOFTWARE_VERSION } from "../../../model/version.ts";
import type { AbsorptionAnswer, SporadicEAnswer } from "../../../queries/answers.ts";
import { isOfLayer } from "../../../queries/dimensions.ts";
import type { Sheet } from "../figure.ts";
import { filterWords } from "../filter-words.ts";
import { CRITERION_NAMES, counted, mixedVersions, simulatedMark, utc } from "../words.ts";
import { type Body, isMap } from "./arrange.ts";
import { type Axis, type Keyed, splitBy } from "./axes.ts";
import { COAST_CREDIT } from "./map-overlay.ts";
import { QUANTITIES, type Quantity } from "./quantities.ts";

/** The words that differ between figures of sporadic E and of absorption. */
interface Subject {
  /** Begins the title. */
  subject: string;
  /** The number of profiles behind the figure. */
  profiles: number;
  /** Sentences that begin the caption. */
  facts: string[];
  /** Sentences that end it. */
  notes?: string[];
}

const PLACE_WORDS = {
  apparent: "Places are where the ray grazes the ground.",
  "e-region": "Places are those of the ray's tangent point at 100 km.",
  corrected: "Places are those of the located layers, and otherwise of the ray at 100 km.",
};
const HEIGHT_WORDS = {
  apparent: "Heights are apparent: those of the ray's perigee.",
  corrected: "Heights are the true heights of the located layers.",
};
const THRESHOLD_UNITS = { s4: "", "snr-std": "", "sigma-phi": " rad", tec: " TECU" };

/** As in "latitude and local time". */
export const listed = (axes: Axis[]) => new Intl.ListFormat("en-GB").format(axes.map(({ noun }) => noun));

/** The filters to name in a caption: all but `markedBad=false`, which statistics apply by default. */
function namedFilters({ markedBad, ...others }: Record<string, string> = {}) {
  return { ...others, ...(markedBad !== "false" && { markedBad }) };
}

/** Names the months, seasons and other categories that the filters cover only in part, which the axis cannot show. */
function cutWords(cells: Keyed[], axes: Axis[]): string {
  const names = axes.flatMap((axis) => {
    const cut = axis.size ? [] : cells.filter((cell) => cell.cut?.includes(axis.dimension));
    return splitBy(cut, [axis]).map(({ name }) => name);
  });
  return names.length > 0 ? `The filters leave only ${new Intl.ListFormat("en-GB").format(names)}.` : "";
}

/** Gives the panels of an answer their title, caption and credit. */
export function captioned(
  answer: SporadicEAnswer | AbsorptionAnswer,
  words: Subject,
  axes: Axis[],
  { panels, note, ...body }: Body,
): Sheet {
  const { run, asOf, totals, groupBy, algorithmVersions = {} } = answer;
  const mark = simulatedMark(totals.simulated, words.profiles);
  const nouns = listed(axes);
  const sizes = axes.flatMap(({ size }) => size ?? []);
  const versions = Object.keys(algorithmVersions);
  const notes = [
    ...words.facts,
    sizes.length > 0 && `Bins of ${sizes.join(" × ")}.`,
    filterWords(namedFilters(answer.filters)),
    cutWords(answer.cells, axes),
    note,
    ...(words.notes ?? []),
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
    simulated: mark,
    notes: notes.filter(Boolean).join(" "),
    sections: [{ name: "statistics", title: "", caption: "", panels }],
    credit: credit.filter(Boolean).join(" "),
  };
}

/**
 * Sentences that count what an axis cannot show: detections without the layer's value, and records without the field.
 */
function leftOut({ cells }: SporadicEAnswer, axes: Axis[]): string[] {
  return axes.flatMap(({ dimension, noun }) => {
    const count = cells.reduce((sum, cell) => sum + (cell[dimension] === null ? cell.detected : 0), 0);
    if (isOfLayer(dimension)) return count > 0 ? [`Not shown: ${counted(count, "detection")} of unknown ${noun}.`] : [];
    const isMissing = cells.some((cell) => cell[dimension] === null);
    return isMissing ? [`Not shown: records without a stored ${noun}, which hold ${counted(count, "detection")}.`] : [];
  });
}

export function sporadicESubject(answer: SporadicEAnswer, axes: Axis[], quantity: Quantity): Subject {
  const { criterion, threshold, position, heightKind, fRegion, totals, groupBy, notes } = answer;
  const counts = `${counted(totals.detected, "detection")} in ${counted(totals.eligible, "eligible profile")}`;
  const test = `${CRITERION_NAMES[criterion]} ≥ ${threshold}${THRESHOLD_UNITS[criterion]}`;
  const facts = [
    `${test}: ${counts}, ${counted(totals.located)} located.`,
    ...leftOut(answer, axes),
    PLACE_WORDS[position],
    quantity === "height" || groupBy.includes("height") ? HEIGHT_WORDS[heightKind] : "",
    fRegion === "include" ? "Records with F-region turbulence count as eligible." : "",
  ];
  const subject = quantity === "rate" ? "Sporadic E" : `${QUANTITIES[quantity].label} of sporadic E`;
  return { subject, profiles: totals.eligible, facts, notes };
}

export function absorptionSubject({ totals: { profiles }, cells }: AbsorptionAnswer, axes: Axis[]): Subject {
  const lacking = axes.filter(({ dimension }) => cells.some((cell: Keyed) => cell[dimension] === null));
  const leftOut = lacking.length > 0 ? [`Not shown: records without a stored ${listed(lacking)}.`] : [];
  return { subject: "Absorption", profiles, facts: [`${counted(profiles, "profile")}.`, ...leftOut] };
}
