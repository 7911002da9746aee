/** The figures as standalone SVG documents. The drawing code is loaded when the first figure is drawn. */
import type { Sheet } from "../delivery/plots/figure.ts";
import { UsageError } from "../model/errors.ts";
import { type Parameters, resolveParameters } from "../model/parameters.ts";
import type { Profile, ProfileJson } from "../model/profile.ts";
import type { AbsorptionAnswer, SporadicEAnswer } from "../queries/answers.ts";
import { parseChoice, parseList, parseRange } from "../queries/typed-values.ts";
import { checkOptions, isRecord, parsed, pathList } from "./arguments.ts";
import { type Catalog, checkCatalog, type SporadicEQuery } from "./catalog.ts";
import type { ValidationReport } from "./validate.ts";

export interface Figure {
  svg: string;
  /** With `journal`: the sentences that the figure leaves out, as one paragraph. */
  caption?: string;
}

export interface OccultationFigure extends Figure {
  /** The occultations that are drawn. */
  ids: string[];
}

export interface OverlayFigureOptions {
  /** With paths: the occultations to draw, when the files hold others too. */
  id?: string | readonly string[];
  /** With paths: the parameters of the analysis that differ from the defaults. */
  parameters?: Partial<Parameters>;
  /** The range of the height axes, as `[min, max]` in km. */
  heights?: readonly number[] | string;
  /** Fits the figure on one page without sentences, and gives them as `caption`. */
  journal?: boolean;
}

export interface ProfileFigureOptions extends OverlayFigureOptions {
  /** Picks and orders the sections: signal, atmosphere, layer-1, layer-2, …, unlocated, focus. */
  sections?: readonly string[] | string;
  /** Adds the image of focus over displacement and perigee height. */
  focus?: boolean;
}

export interface StatisticsFigureOptions {
  /** For sporadic E: the value of each cell that is drawn. The default is "rate". */
  quantity?: "rate" | "height" | "s4" | "sigmaPhi" | "tec" | "density" | "focusSpread";
  /** Fits the figure on one page without sentences, and gives them as `caption`. */
  journal?: boolean;
}

/** Paths of files or bundles, or profiles as `processFile`, `analyse` or the API give them. */
type Records = string | Profile | ProfileJson | readonly string[] | readonly (Profile | ProfileJson)[];

const RECORD_OPTIONS = ["id", "parameters", "heights", "journal"];

export function parseHeights(text: string): [number, number] {
  const { min, max } = parseRange(text, -100, 2000);
  if (!Number.isFinite(max - min) || min === max) throw new Error("Give two different heights in km, as in 80,120.");
  return [min, max];
}

/** An id that is listed twice, in any letter case, is kept once. */
export const parseIds = (text: string) => [
  ...new Map(parseList(text, (id) => [id.toLowerCase(), id] as const)).values(),
];

export const parseSections = (text: string) => [...new Set(text.split(",").map((name) => name.trim().toLowerCase()))];

async function drawn(sheet: Sheet, journal = false): Promise<Figure> {
  const { sheetSvg } = await import("../delivery/plots/standalone.ts");
  if (!journal) return { svg: sheetSvg(sheet) };
  const page = (await import("../delivery/plots/journal.ts")).journalFigure(sheet);
  return { svg: sheetSvg(page.sheet), caption: page.caption };
}

const isProfile = (value: unknown): value is Profile | ProfileJson => isRecord(value) && isRecord(value.samples);
const isJson = (profile: Profile | ProfileJson): profile is ProfileJson => Array.isArray(profile.samples.timeS);

/** `checkCount` refuses a wrong number of records before any file is read. */
async function profilesOf(records: Records, options: OverlayFigureOptions, checkCount: (count: number) => void) {
  const { profileToJson } = await import("../formats/write/json.ts");
  const given: unknown[] = [records].flat();
  if (given.length === 0) throw new UsageError("Give at least one file or profile to draw.");
  if (given.every(isProfile)) {
    if (options.id || options.parameters) throw new UsageError('"id" and "parameters" go with paths, not profiles.');
    checkCount(given.length);
    return given.map((profile) => (isJson(profile) ? profile : profileToJson(profile)));
  }
  const paths = pathList(given, "Give the paths of files, or whole profiles. A summary holds no samples to draw.");
  const ids = parsed("id", options.id, parseIds);
  checkCount((ids ?? paths).length);
  const parameters = resolveParameters(options.parameters);
  const { onlyProfiles, profilesById } = await import("../use-cases/analyse-file/find-profiles.ts");
  return (await (ids ? profilesById(paths, ids, parameters) : onlyProfiles(paths, parameters))).map(profileToJson);
}

/** The figure of one occultation: its signal, its atmosphere and each of its layers. */
export async function profileFigure(record: Records, options: ProfileFigureOptions = {}): Promise<OccultationFigure> {
  checkOptions("profileFigure", options, [...RECORD_OPTIONS, "sections", "focus"]);
  const { focus, journal } = options;
  const heights = parsed("heights", options.heights, parseHeights);
  const sections = parsed("sections", options.sections, parseSections);
  const [profile] = await profilesOf(record, options, (count) => {
    if (count > 1) throw new UsageError(`profileFigure draws one record, and ${count} were given. Use overlayFigure.`);
  });
  const { chosenSheet } = await import("../delivery/plots/occultation/choose.ts");
  const sheet = chosenSheet(profile, { sections, focus, heights, onePage: journal });
  return { ...(await drawn(sheet, journal)), ids: [profile.summary.id] };
}

/** The attenuation and absorption of up to six occultations on common axes. */
export async function overlayFigure(records: Records, options: OverlayFigureOptions = {}): Promise<OccultationFigure> {
  checkOptions("overlayFigure", options, RECORD_OPTIONS);
  const heights = parsed("heights", options.heights, parseHeights);
  const { checkOverlaid, overlaySheet } = await import("../delivery/plots/occultation/overlay.ts");
  const profiles = await profilesOf(records, options, checkOverlaid);
  const figure = await drawn(overlaySheet(profiles, heights), options.journal);
  return { ...figure, ids: profiles.map(({ summary }) => summary.id) };
}

/** The query that gave an answer. An answer repeats all of its parameters. */
function queryOf(answer: SporadicEAnswer | AbsorptionAnswer) {
  const bins = Object.entries(answer.bins).map(([name, size]) => [`${name}Bin`, size] as const);
  const { criterion, threshold, position, fRegion, heightKind, coverage }: Partial<SporadicEAnswer> =
    "criterion" in answer ? answer : {};
  return {
    ...{ ...answer.filters, ...Object.fromEntries(bins), groupBy: answer.groupBy.join() },
    ...{ criterion, threshold, position, fRegion, heightKind, coverage },
  };
}

/**
 * A map, heat map, height profile or line of a statistics answer, as its grouping suggests. `catalog` must be the one
 * that gave the answer: some figures ask it for more, such as the bins of height that hold no detection.
 */
export async function statisticsFigure(
  catalog: Catalog,
  answer: SporadicEAnswer | AbsorptionAnswer,
  options: StatisticsFigureOptions = {},
): Promise<Figure> {
  const expected = "statisticsFigure takes a catalogue, and then the awaited answer of its sporadicE or absorption.";
  checkCatalog(catalog, expected);
  if (!Array.isArray(answer?.cells)) throw new UsageError(expected);
  checkOptions("statisticsFigure", options, ["quantity", "journal"]);
  const [{ companionsOf }, { QUANTITY_NAMES }, { statisticsSheet }] = await Promise.all([
    import("../delivery/plots/climatology/companions.ts"),
    import("../delivery/plots/climatology/quantities.ts"),
    import("../delivery/plots/climatology/sheet.ts"),
  ]);
  const quantity = parsed("quantity", options.quantity, (text) => parseChoice(text, QUANTITY_NAMES));
  if (quantity && !("criterion" in answer)) throw new UsageError('"quantity" is for statistics of sporadic E.');
  const companions = await companionsOf(answer, queryOf(answer), (query) => catalog.sporadicE(query as SporadicEQuery));
  return drawn(statisticsSheet(answer, { quantity, ...companions }), options.journal);
}

/** The heights, detections and strengths of a validation report. */
export async function validationFigure(report: ValidationReport): Promise<Figure> {
  if (!Array.isArray(report?.pairs)) throw new UsageError("validationFigure takes the awaited result of validate.");
  const { validationSheet } = await import("../delivery/plots/validation.ts");
  return drawn(validationSheet(report, report.pairs, report.query ?? {}));
}
