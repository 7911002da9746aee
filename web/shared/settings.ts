import { DIMENSION_NAMES, DIMENSIONS, type Dimension, isBinned } from "../../lib/queries/dimensions.ts";
import { FILTERS, type Filter, filtersOf, type Question } from "../../lib/queries/filters.ts";

/** The setting that holds the bin size of a dimension. */
export const binSetting = (dimension: Dimension) => `${dimension}Bin`;

const BINNED = DIMENSION_NAMES.filter(isBinned);
export const BIN_SETTINGS = BINNED.map(binSetting);

function binLabel(dimension: Dimension): string {
  const { label, unit } = DIMENSIONS[dimension];
  return `${label} bin${unit ? ` (${unit})` : ""}`;
}

const LABELS = new Map(
  Object.entries({
    ...Object.fromEntries(Object.entries<Filter>(FILTERS).map(([name, { label }]) => [name, label])),
    ...Object.fromEntries(BINNED.map((dimension) => [binSetting(dimension), binLabel(dimension)])),
    run: "Run",
    criterion: "Criterion",
    threshold: "Threshold",
    cell: "Cell size",
    quantity: "Quantity",
    heightKind: "Heights",
    groupBy: "Group by",
    by: "Compare by",
    height: "Perigee height (km)",
    status: "Status",
    page: "Page",
  }),
);

/** What the page calls a setting, at its field and in any message about it. */
export const labelOf = (name: string) => LABELS.get(name) ?? name;

/** The layer position that `route` uses when a request gives none. */
export const defaultPositionOf = (route: Question) => (route === "search" ? "apparent" : "e-region");

/** The filters whose meaning depends on the layer position. */
export const PLACE_FILTERS = ["latitude", "longitude", "localTime", "magneticLatitude", "dipLatitude", "near"];

/**
 * The settings that are passed unchanged to `route`: the run, the detection criterion and threshold, and the filters.
 */
export const settingsOf = (route: Question) => [
  "run",
  ...(route === "absorption" ? [] : ["criterion", "threshold"]),
  ...filtersOf(route).map(([name]) => name),
];
