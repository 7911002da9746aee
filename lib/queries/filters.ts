import { CONSTELLATIONS, constellationOf, identify } from "../model/identity.ts";
import { parseCell } from "./cell-filter.ts";
import type { ColumnName, LayerQuantity } from "./columns/layout.ts";
import { type Conditions, noConditions, requireFlag } from "./conditions.ts";
import { parsePeriod } from "./dates.ts";
import { type BoundedDimension, DIMENSIONS } from "./dimensions.ts";
import { parameterError } from "./faults.ts";
import { type Criterion, F_REGION_RULES, FLAG, POSITIONS, SEASONS, seasonOf } from "./sounding.ts";
import {
  type Notation,
  parseChoice,
  parseCircle,
  parseCircularRange,
  parseList,
  parseMonth,
  parseQuantity,
  parseRange,
  parseRangeIn,
  parseSwitch,
} from "./typed-values.ts";

export type Question = "search" | "sporadic-e" | "absorption";

/** The filters as typed, by name, with the detection criterion and threshold. */
export type FilterValues = { criterion?: Criterion; threshold?: number; [name: string]: unknown };

/** A filter. Its API parameter, command-line option, OpenAPI entry and explorer field are generated from this. */
export interface Filter<Value = unknown, Questions extends Question = Question> {
  label: string;
  /** If the description starts with "true", the command-line option may be given without a value. */
  description: string;
  example?: string;
  /** For a menu: the label of each value, and in `unset` the label for no value. */
  choices?: Record<string, string>;
  unset?: string;
  takenBy: readonly Questions[];
  /** Throws if the text is invalid. */
  parse(text: string): Value;
  narrow(conditions: Conditions, value: Value, query: FilterValues): void;
}

const filter = <Value, Questions extends Question>(definition: Filter<Value, Questions>) => definition;

const ALL = ["search", "sporadic-e", "absorption"] as const;
const LAYERS = ["search", "sporadic-e"] as const;
const SEARCH = ["search"] as const;

const NOWHERE = { x: Float64Array.of(0), y: Float64Array.of(0), z: Float64Array.of(0) };

/** The spellings that a typed name matches, including its normalised form: C001 is cosmic1c1, and g2 is G02. */
function spellings(kind: "mission" | "receiver" | "transmitter", name: string): string[] {
  if (kind === "transmitter" && /^\d+$/.test(name)) {
    throw new Error(`Every constellation has a number ${name}. Put its letter first, as in G02.`);
  }
  const places = { receiverPositionKm: NOWHERE, transmitterPositionKm: NOWHERE };
  const stored = identify({ receiver: "", transmitter: "", [kind]: name, startGpsS: 0, ...places })[kind];
  return [name, name.replace(/[-_ ]/g, ""), stored].map((spelling) => spelling.toLowerCase());
}

const names = (kind: "mission" | "receiver" | "transmitter", label: string, example: string) =>
  filter({
    label,
    description: `One or more, such as ${example}`,
    example,
    takenBy: ALL,
    parse: (text) => parseList(text, (name) => spellings(kind, name)).flat(),
    narrow: (conditions, wanted) => conditions.names.push([kind, (name) => wanted.includes(name)]),
  });

function boundedRange(dimension: BoundedDimension, notation: Notation, description: string, example: string) {
  const { label, unit, extent, wraps, column } = DIMENSIONS[dimension];
  const [start, end] = extent;
  return filter({
    label: `${label} (${unit})`,
    description,
    example,
    takenBy: ALL,
    parse: (text) =>
      wraps ? parseCircularRange(text, notation, start, end - start) : parseRange(text, start, end, notation),
    narrow: (conditions, range) => conditions.ranges.push([column(conditions.position), range]),
  });
}

const valueRange = (column: ColumnName, label: string, description: string, example: string) =>
  filter({
    ...{ label, description, example, takenBy: SEARCH },
    parse: (text) => parseRange(text),
    narrow: (conditions, range) => conditions.ranges.push([column, range]),
  });

const driftRange = (name: "driftRatio" | "absDriftRatio", description: string, example: string) =>
  filter({ ...valueRange(name, DIMENSIONS[name].label, description, example), takenBy: ALL });

const layerRange = (quantity: LayerQuantity, label: string, description: string, example: string) =>
  filter({
    ...{ label, description, example, takenBy: LAYERS },
    parse: (text) => parseRangeIn(text, quantity === "inclination" ? "°" : "km"),
    narrow: (conditions, range) => conditions.layer.push([quantity, range]),
  });

const flagged = (flag: number) => ({
  parse: parseSwitch,
  narrow: (conditions: Conditions, wanted: boolean | "any") => requireFlag(conditions, flag, wanted),
});

const YES_OR_NO = { choices: { true: "Yes", false: "No" }, unset: "Any" };

/** Filters are applied in this order, so `position` must precede the place filters, whose columns it selects. */
export const FILTERS = {
  position: filter({
    label: "Layer position",
    description:
      "apparent: where the ray grazes the ground (the default of a search); e-region: its tangent point at 100 km " +
      "(the default of statistics); corrected: the main layer's own place and true height",
    choices: { apparent: "Apparent", "e-region": "E region", corrected: "Corrected" },
    unset: "Default",
    takenBy: LAYERS,
    parse: (text) => parseChoice(text, POSITIONS),
    narrow: (conditions, position) => Object.assign(conditions, { position }),
  }),
  from: filter({
    label: "From (UTC)",
    description: "Start, in UTC: a year, month, day or time",
    example: "2023-06-01",
    takenBy: ALL,
    parse: parsePeriod,
    narrow: (conditions, { startMs }) => Object.assign(conditions, { startMs }),
  }),
  to: filter({
    label: "To (UTC)",
    description: "End, included: 2023-06 reaches to the end of June",
    example: "2023-08-31",
    takenBy: ALL,
    parse: parsePeriod,
    narrow: (conditions, { endMs }) => Object.assign(conditions, { endMs }),
  }),
  month: filter({
    label: "Months",
    description: "A list of calendar months of any year, such as 6,7,8",
    example: "6,7,8",
    takenBy: ALL,
    parse: (text) => parseList(text, parseMonth),
    narrow(conditions, months) {
      conditions.months = conditions.months.filter((month) => months.includes(month));
    },
  }),
  season: filter({
    label: "Season",
    description: `One or more of ${SEASONS.join(", ")}`,
    choices: { DJF: "Dec–Feb", MAM: "Mar–May", JJA: "Jun–Aug", SON: "Sep–Nov" },
    unset: "All year",
    takenBy: ALL,
    parse: (text) => parseList(text, (season) => parseChoice(season, SEASONS)),
    narrow(conditions, seasons) {
      conditions.months = conditions.months.filter((month) => seasons.includes(seasonOf(month)));
    },
  }),
  localTime: boundedRange("localTime", "h", "first,last in hours of mean solar time; it wraps", "22,2"),
  universalTime: boundedRange("universalTime", "h", "first,last in hours of UTC, on any day; it wraps", "22,2"),
  latitude: boundedRange("latitude", "°N", "min,max in degrees", "30,50"),
  longitude: boundedRange("longitude", "°E", "west,east in degrees, -180 to 360; it wraps", "170,-170"),
  magneticLatitude: boundedRange("magneticLatitude", "°N", "min,max in degrees, about the centred dipole", "-10,10"),
  dipLatitude: boundedRange(
    "dipLatitude",
    "°N",
    "min,max in degrees, from the field's inclination at 100 km",
    "-10,10",
  ),
  near: filter({
    label: "Near (°N, °E, km)",
    description: "LAT,LON,KM: within that great-circle distance of a place",
    example: "41.8,12.5,170",
    takenBy: ALL,
    parse: parseCircle,
    narrow: (conditions, near) => Object.assign(conditions, { near }),
  }),
  mission: names("mission", "Mission", "cosmic1,cosmic2"),
  receiver: names("receiver", "Receiver", "cosmic1c1"),
  transmitter: names("transmitter", "Transmitter", "G02"),
  constellation: filter({
    label: "Constellation",
    description: `One or more of ${CONSTELLATIONS.join(", ")}`,
    example: "gps,glonass",
    takenBy: ALL,
    parse: (text) => parseList(text, (name) => parseChoice(name, CONSTELLATIONS)),
    narrow: (conditions, wanted) =>
      conditions.names.push(["transmitter", (name) => wanted.includes(constellationOf(name))]),
  }),
  geometry: filter({
    label: "Geometry",
    description: "rising or setting",
    choices: { rising: "Rising", setting: "Setting" },
    unset: "Both",
    takenBy: ALL,
    parse: (text) => parseChoice(text, ["rising", "setting"]),
    narrow: (conditions, geometry) => requireFlag(conditions, FLAG.rising, geometry === "rising"),
  }),
  driftRatio: driftRange("driftRatio", "min,max of the ray's sideways drift for each km that it sinks", "-0.6,0.6"),
  absDriftRatio: driftRange(
    "absDriftRatio",
    "min,max of the size of that drift; small ones give sharp heights",
    ",0.6",
  ),
  simulated: filter({
    label: "Origin",
    description: "true, false or any (the default)",
    choices: { false: "Measured", true: "Simulated" },
    unset: "Any",
    takenBy: ALL,
    ...flagged(FLAG.simulated),
  }),
  markedBad: filter({
    label: "Rejected by its centre",
    description:
      "true, false or any; the default is false in statistics and any in a search. Files of the public AWS archive never carry the mark",
    choices: { false: "Left out", any: "Included", true: "Only those" },
    unset: "Default",
    takenBy: ALL,
    ...flagged(FLAG.markedBad),
  }),
  fRegion: filter({
    label: "F-region turbulence",
    description: "exclude (the default), or include to take records that turbulence covers as eligible",
    choices: { include: "Included" },
    unset: "Screened out",
    takenBy: LAYERS,
    parse: (text) => parseChoice(text, F_REGION_RULES),
    narrow(conditions, rule) {
      if (rule === "include") conditions.eligibleMask |= FLAG.fRegion;
    },
  }),
  covers: filter({
    label: "Covers up to (km)",
    description: "A perigee height in km that the record's topKm must reach; records without a topKm pass",
    example: "120",
    takenBy: LAYERS,
    parse: (text) => parseQuantity(text, "km"),
    narrow: (conditions, coversKm) => Object.assign(conditions, { coversKm }),
  }),
  eligible: filter({
    label: "Eligible",
    description: "true or false: the record could have shown sporadic E",
    ...YES_OR_NO,
    takenBy: SEARCH,
    parse: parseSwitch,
    narrow(conditions, eligible) {
      if (eligible !== "any") conditions.eligible = eligible;
    },
  }),
  detected: filter({
    label: "Detected",
    description: "true or false: the criterion's index reaches the threshold, whether or not the record is eligible",
    ...YES_OR_NO,
    takenBy: SEARCH,
    parse: parseSwitch,
    narrow(conditions, wanted, { threshold }) {
      if (threshold === undefined) throw new Error("A test for detections needs the threshold of the question.");
      if (wanted !== "any") conditions.detected = { threshold, wanted };
    },
  }),
  duplicate: filter({
    label: "Second cut",
    description: "true or false: the statistics of sporadic E count another cut of this sounding",
    ...YES_OR_NO,
    takenBy: SEARCH,
    ...flagged(FLAG.duplicate),
  }),
  s4: valueRange("s4", "S4", "min,max of s4Max; an end may be left empty, as in 0.3,", "0.3,"),
  snrStd: valueRange("snrStd", "SNR std", "min,max of snrStdMax", "0.2,"),
  sigmaPhi: valueRange("sigmaPhi", "σφ (rad)", "min,max of sigmaPhiMaxRad", "0.3,"),
  tec: valueRange("tec", "TEC perturbation (TECU)", "min,max of tecPerturbationMaxTecu", "0.5,"),
  meanY: valueRange("meanY", "Mean Y", "min,max of the mean absorption ratio", ",0.95"),
  layerHeight: layerRange("correctedHeight", "True height (km)", "min,max of a layer's true height in km", "100,110"),
  perigeeHeight: layerRange(
    "apparentHeight",
    "Apparent height (km)",
    "min,max of a layer's apparent height in km",
    "90,105",
  ),
  inclination: layerRange("inclination", "Inclination (°)", "min,max of a layer's signed inclination in degrees", "2,"),
  layer: filter({
    label: "Layer to test",
    description: "any (the default), or main to test only the layer that statistics count",
    choices: { main: "Main layer" },
    unset: "Any layer",
    takenBy: SEARCH,
    parse: (text) => parseChoice(text, ["any", "main"]),
    narrow: (conditions, layer) => Object.assign(conditions, { layerTable: layer === "main" ? "layer" : "layers" }),
  }),
  within: filter({
    label: "Within the cell",
    description: "One cell of the statistics, as in latitude:30:35,month:6. A bin excludes its upper edge",
    example: "latitude:30:35,month:6",
    takenBy: SEARCH,
    parse: parseCell,
    narrow(conditions, keys) {
      for (const narrow of keys) narrow(conditions);
    },
  }),
};

export type FilterName = keyof typeof FILTERS;
export type FilterOf<Asked extends Question> = {
  [Name in FilterName]: Asked extends (typeof FILTERS)[Name]["takenBy"][number] ? Name : never;
}[FilterName];

const ENTRIES = Object.entries(FILTERS) as [FilterName, Filter][];

export function filtersOf<Asked extends Question>(question: Asked) {
  return ENTRIES.filter(([, { takenBy }]) => takenBy.includes(question)) as [FilterOf<Asked>, Filter][];
}

export function conditionsOf(query: FilterValues): Conditions {
  const conditions = { ...noConditions(), criterion: query.criterion ?? "s4" };
  for (const [name, { parse, narrow }] of ENTRIES) {
    const text = query[name];
    if (typeof text === "string") narrow(conditions, parse(text), query);
    if (name === "to" && conditions.startMs >= conditions.endMs) {
      throw parameterError("from", "It is later than the end.", 'Parameter "from" is later than parameter "to".');
    }
  }
  return conditions;
}

/** A query's filters as typed, without `position` and `fRegion`, which an answer reports separately. */
export function filtersIn(query: FilterValues): Record<string, string> {
  const names = ENTRIES.map(([name]) => name).filter((name) => name !== "position" && name !== "fRegion");
  return Object.fromEntries(names.flatMap((name) => (typeof query[name] === "string" ? [[name, query[name]]] : [])));
}
