import { z } from "zod";
import { messageOf } from "../model/errors.ts";
import {
  BIN_UNITS,
  type BinnedDimension,
  DIMENSION_NAMES,
  DIMENSIONS,
  isBinned,
  isOfProfile,
  PROFILE_DIMENSIONS,
} from "./dimensions.ts";
import { type FilterOf, filtersOf, type Question } from "./filters.ts";
import { COVERAGE_RULES, CRITERIA, HEIGHT_KINDS } from "./sounding.ts";
import {
  parseChoice,
  parseFormat,
  parseList,
  parseNumber,
  parseQuantity,
  parseRangeIn,
  parseSwitch,
} from "./typed-values.ts";

const SMALLEST_BIN = 0.1;
const UNIT_WORDS = { "°": "degrees", h: "hours", km: "km" };

/** An optional text parameter. `parse` converts it, and throws if it is invalid. */
function typed<T>(description: string, parse: (text: string) => T) {
  const read = (text: string, context: z.RefinementCtx) => {
    try {
      return parse(text.trim());
    } catch (error) {
      context.addIssue(messageOf(error));
      return z.NEVER;
    }
  };
  return z.string().max(2000).transform(read).optional().describe(description);
}

type Typed<T> = ReturnType<typeof typed<T>>;

export const runParameter = z.string().min(1).max(64).optional().describe("The run to read; the default run if absent");

export const pagingParameters = {
  limit: z.coerce.number().int().min(1).max(1000).default(100).describe("The most items in a page"),
  cursor: z.string().max(2000).optional().describe("The nextCursor of the page before"),
};

function filterParameters<Asked extends Question>(question: Asked) {
  // A filter is validated here but kept as text, because the answer echoes it.
  const entries = filtersOf(question).map(([name, { description, parse }]) => {
    const checked = (text: string) => {
      parse(text);
      return text;
    };
    return [name, typed(description, checked)];
  });
  const filters: Record<FilterOf<Asked>, Typed<string>> = Object.fromEntries(entries);
  return { run: runParameter, ...filters };
}

function groupBy<Name extends string>(dimensions: readonly Name[]) {
  return typed(`Any of ${dimensions.join(", ")}, with commas between them`, (text) => {
    const names = text === "" ? [] : parseList(text, (name) => parseChoice(name, dimensions));
    const twice = names.find((name, i) => names.indexOf(name) < i);
    if (twice) throw new Error(`${twice} is named twice.`);
    return names;
  });
}

function binParameters<Name extends BinnedDimension>(dimensions: readonly Name[]): Record<`${Name}Bin`, Typed<number>> {
  const entries = dimensions.map((name: BinnedDimension) => {
    const { unit, defaultBin, extent = [0, 0], largestBin = extent[1] - extent[0] } = DIMENSIONS[name];
    const parse = (text: string) => {
      const size = parseQuantity(text, unit, SMALLEST_BIN, largestBin);
      if (name === "dayOfYear" && !Number.isInteger(size)) throw new Error(`${text} is not a whole number of days.`);
      return Math.round(BIN_UNITS * size) / BIN_UNITS;
    };
    return [
      `${name}Bin`,
      typed(`Size of a bin${unit ? ` in ${UNIT_WORDS[unit]}` : ""} (default: ${defaultBin})`, parse),
    ];
  });
  return Object.fromEntries(entries);
}

const cellFormat = typed("json (the default), csv or geojson", parseFormat);

const detectionParameters = {
  criterion: typed("s4 (the default), snr-std, sigma-phi or tec", (text) => parseChoice(text, CRITERIA)),
  threshold: typed("The index from which a profile is a detection (default: the run's for the criterion)", (text) =>
    parseNumber(text, 0, 1000),
  ),
};

export const searchQuerySchema = z.object({
  ...detectionParameters,
  ...filterParameters("search"),
  format: typed("json (the default), or csv or geojson with a flat record for each summary", parseFormat),
  ...pagingParameters,
});

export const sporadicEQuerySchema = z.object({
  groupBy: groupBy(DIMENSION_NAMES),
  ...detectionParameters,
  heightKind: typed(
    "apparent or corrected: the height that is binned and averaged (default: corrected only for that position)",
    (text) => parseChoice(text, HEIGHT_KINDS),
  ),
  coverage: typed(
    "require (the default), or ignore to count every layer, also above its record's top; rates by height are then biased",
    (text) => parseChoice(text, COVERAGE_RULES),
  ),
  emptyBins: typed(
    "true also lists the bins of height and inclination that hold no detection, each with its denominator",
    (text) => parseSwitch(text) === true,
  ),
  ...binParameters(DIMENSION_NAMES.filter(isBinned)),
  format: cellFormat,
  ...filterParameters("sporadic-e"),
});

export const absorptionQuerySchema = z.object({
  groupBy: groupBy([...PROFILE_DIMENSIONS, "height"]),
  height: typed("min,max of the bands' centres in km", (text) => {
    parseRangeIn(text, "km");
    return text;
  }),
  ...binParameters(DIMENSION_NAMES.filter(isBinned).filter((name) => isOfProfile(name))),
  format: cellFormat,
  ...filterParameters("absorption"),
});

export const exportsQuerySchema = searchQuerySchema.pick({ run: true, from: true, to: true });

export type SearchQuery = z.output<typeof searchQuerySchema>;
export type SporadicEQuery = z.output<typeof sporadicEQuerySchema>;
export type AbsorptionQuery = z.output<typeof absorptionQuerySchema>;
