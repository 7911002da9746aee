import { UsageError } from "../../../model/errors.ts";
import type { ProfileJson } from "../../../model/profile.ts";
import { PAGE_PX, type Sheet } from "../figure.ts";
import type { Key, Panel, Section } from "../panel.ts";
import { fixed } from "../words.ts";
import { type Range, rangeOf, XA, XP } from "./common.ts";
import { FOCUS, focusSection } from "./focus.ts";
import { layerSections } from "./layer.ts";
import { occultationSections } from "./sections.ts";
import { occultationSheet } from "./sheet.ts";

export interface OccultationChoices {
  /** Picks and orders the sections, by name. */
  sections?: readonly string[];
  /** Adds the focus image. */
  focus?: boolean;
  /** The range of the height axes, in km. Sections with nothing in that range are left out. */
  heights?: Range;
  /** Keeps to as many panels as `journalFigure` can set on one page. */
  onePage?: boolean;
}

/** The figure of one occultation. */
export function chosenSheet(profile: ProfileJson, choices: OccultationChoices = {}): Sheet {
  const sections = chosenSections(profile, choices);
  return choices.onePage ? onePageSheet(profile, sections, !choices.sections) : occultationSheet(profile, sections);
}

function chosenSections(profile: ProfileJson, { sections: names, focus, heights }: OccultationChoices): Section[] {
  const { id } = profile.summary;
  const [lowKm, highKm] = rangeOf(profile.samples.perigeeHeightKm);
  const range = heights ? ` from ${heights[0]} to ${heights[1]} km` : "";
  if (heights && (heights[0] >= highKm || heights[1] <= lowKm)) {
    throw new UsageError(`${id} has no sample${range}. It covers ${fixed(lowKm, 1)} to ${fixed(highKm, 1)} km.`);
  }
  const all = occultationSections(profile, heights);
  // Layers take the whole range only if no other section is drawn. Otherwise they keep their zoom, since they would
  // repeat the curves of the whole record.
  const widened = heights && names?.every((name) => isOfLayers({ name })) ? layerSections(profile, heights, true) : [];
  const wanted = new Set([...(names ?? all.map(({ name }) => name)), ...(focus ? [FOCUS.name] : [])]);
  return [...wanted].map((name) => {
    if (name === FOCUS.name) return focusSection(profile, heights);
    const section = [...widened, ...all].find((each) => each.name === name);
    if (section) return section;
    const known = [...all, FOCUS].map((each) => each.name).join(", ");
    throw new UsageError(`The figure of ${id}${range} has no section "${name}". It has: ${known}.`);
  });
}

/** A page holds this many rows of charts that can still be read. */
const MOST_ROWS = 5;
/** Twelve columns divide into rows of three or four panels. */
const COLUMNS = 12;
/** Panels that are dropped when a layer gets only one row. Those of the paper's Fig. 5 are kept. */
const EXTRA_PANELS = ["sketch", "estimates"];

const SHORT_LABELS = new Map([
  [XA, "Xa"],
  [XP, "Xp"],
]);
const shortened = (key: Key): Key => ({ ...key, label: SHORT_LABELS.get(key) ?? key.label });
const SYMBOLS_NOTE = "Xa is the refractive attenuation from the amplitude, and Xp that from the phase.";

const isOfLayers = ({ name }: Pick<Section, "name">) => name.startsWith("layer-") || name === "unlocated";
const drawnPanels = ({ panels }: Section) => panels.filter(({ chart }) => typeof chart !== "string");
const rowCount = (sections: Section[], across: (section: Section) => number) =>
  sections.reduce((sum, section) => sum + Math.ceil(drawnPanels(section).length / across(section)), 0);

/**
 * Fits the sections on one page. If space is short, each layer gets one row. If that is not enough and `mayOmit` is
 * set, the last layer sections are dropped.
 */
function onePageSheet(profile: ProfileJson, sections: Section[], mayOmit: boolean): Sheet {
  const isTight = rowCount(sections, () => 3) >= MOST_ROWS;
  const across = (section: Section) => (isTight && isOfLayers(section) ? 4 : 3);
  const kept = sections.map((section) => {
    const columns = (panel: Panel) => (panel.columns === 3 ? COLUMNS : across(section) === 4 ? 3 : 4);
    const panels = section.panels.filter(({ name }) => !(isTight && EXTRA_PANELS.includes(name)));
    return {
      ...section,
      panels: panels.map(
        (panel): Panel => ({ ...panel, columns: columns(panel), legend: panel.legend.map(shortened) }),
      ),
    };
  });
  const omitted: Section[] = [];
  while (mayOmit && rowCount(kept, across) > MOST_ROWS)
    omitted.unshift(...kept.splice(kept.findLastIndex(isOfLayers), 1));
  const names = omitted.map(({ name }) => (name === "unlocated" ? "the unlocated layers" : name.replace("-", " ")));
  const sheet = occultationSheet(profile, kept);
  return {
    ...sheet,
    notes: `${sheet.notes} ${SYMBOLS_NOTE}${names.length > 0 ? ` Not shown in detail: ${names.join(", ")}.` : ""}`,
    layout: { ...sheet.layout, columns: COLUMNS, columnPx: PAGE_PX / COLUMNS },
  };
}
