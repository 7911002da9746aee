import { QUANTITY_NAMES, type Quantity } from "../../lib/delivery/plots/climatology/quantities.ts";
import { messageOf } from "../../lib/model/errors.ts";
import type { SporadicEAnswer } from "../../lib/queries/answers.ts";
import type { Dimension } from "../../lib/queries/dimensions.ts";
import { parseChoice, parseNumber } from "../../lib/queries/typed-values.ts";
import { wrongSetting } from "../shared/api.ts";
import type { Query } from "../shared/location.ts";
import { groupingQuery } from "../statistics/grouping.tsx";
import { askRates, type Drawing, loadDrawing } from "../statistics/load.ts";

export const CELL_SIZES_DEG = [2.5, 5, 10, 15, 20, 30];
const CELL_RANGE_DEG = [1, 90] as const;
/** The automatic size is the finest with this many eligible profiles in an average cell. */
const PROFILES_PER_CELL = 20;

/** The grouping of each figure that is always shown. */
const GROUPINGS = {
  map: ["latitude", "longitude"],
  localTime: ["latitude", "localTime"],
  month: ["latitude", "month"],
  dip: ["dipLatitude"],
  inclination: ["inclination"],
  height: ["height"],
};

/** These figures are distributions of the layers, so they ignore the chosen quantity. */
const DISTRIBUTIONS = ["inclination", "height"];

export interface Climatology {
  /** The API parameters that all the figures share, including the name of the run that answered. */
  query: Query;
  quantity: Quantity;
  cellDeg: number;
  /** The whole selection as a single cell. */
  whole: SporadicEAnswer;
  /** Null when no profile is eligible. */
  figures: Record<keyof typeof GROUPINGS, Drawing> | null;
  /** When the counts were last seen to change, by this browser's clock. */
  changedMs: number;
}

function readSetting<Value>(name: string, text: string | undefined, parse: (text: string) => Value): Value | undefined {
  try {
    return text ? parse(text) : undefined;
  } catch (error) {
    throw wrongSetting(name, messageOf(error));
  }
}

function automaticCellDeg(eligible: number): number {
  return CELL_SIZES_DEG.find((size) => size >= 5 && eligible >= (PROFILES_PER_CELL * 180 * 360) / size ** 2) ?? 30;
}

/** A bin size that suits a map with cells of `cellDeg`. Undefined leaves the size to the API's default. */
export function defaultBinSize(dimension: Dimension, cellDeg: number): number | undefined {
  const [latitudes, hours] = cellDeg <= 10 ? [5, 1] : [10, 2];
  const sizes: Partial<Record<Dimension, number>> = {
    latitude: cellDeg,
    longitude: cellDeg,
    dipLatitude: latitudes,
    magneticLatitude: latitudes,
    localTime: hours,
    universalTime: hours,
    inclination: 0.5,
  };
  return sizes[dimension];
}

/**
 * Loads the totals first, because they set the cell size. If they equal `previous`, the figures are not loaded again.
 */
export async function loadClimatology(
  settings: Query,
  signal: AbortSignal,
  previous?: Climatology,
): Promise<Climatology> {
  const { cell: typedCell, quantity: typedQuantity, ...filters } = settings;
  const quantity = readSetting("quantity", typedQuantity, (text) => parseChoice(text, QUANTITY_NAMES)) ?? "rate";
  const chosenDeg = readSetting("cell", typedCell, (text) => parseNumber(text, ...CELL_RANGE_DEG));
  const whole = await askRates(filters, signal);
  const counts = ({ run, cells, algorithmVersions }: SporadicEAnswer) =>
    JSON.stringify([run, cells, algorithmVersions]);
  if (previous && counts(previous.whole) === counts(whole)) return { ...previous, whole };

  // The run is named, so that a promotion between two requests cannot mix runs.
  const query = { ...filters, run: whole.run };
  const cellDeg = chosenDeg ?? automaticCellDeg(whole.totals.eligible);
  const common = { query, quantity, cellDeg, whole, changedMs: previous ? Date.now() : 0 };
  if (whole.totals.eligible === 0) return { ...common, figures: null };
  const figures = Object.entries(GROUPINGS).map(async ([name, dimensions]) => {
    const grouping = groupingQuery(dimensions, {}, (dimension) => defaultBinSize(dimension, cellDeg));
    const shown = DISTRIBUTIONS.includes(name) ? "rate" : quantity;
    return [name, await loadDrawing("sporadic-e", { ...query, ...grouping }, signal, shown)];
  });
  return { ...common, figures: Object.fromEntries(await Promise.all(figures)) };
}
