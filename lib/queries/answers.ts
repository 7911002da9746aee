import { z } from "zod";
import { summarySchema } from "../model/summary.ts";
import { ABSORPTION_VALUES, type CellValue, SPORADIC_E_VALUES, TILT_BASES, TILT_VALUES } from "./cell-values.ts";
import { DIMENSION_NAMES, type Dimension, isBounded, isOfLayer } from "./dimensions.ts";
import { REASONS } from "./reasons.ts";
import { COVERAGE_RULES, CRITERIA, F_REGION_RULES, HEIGHT_KINDS, POSITIONS, SEASONS } from "./sounding.ts";

const count = (description: string) => z.number().int().describe(description);
const measured = (description: string) => z.number().nullable().describe(description);
const edge = z.number().optional().describe("Lower edge of the bin");
const layerEdge = edge.nullable().describe("Lower edge of the bin; null for detections that lack the value");

const keysOf = <Name extends Dimension, Key>(names: readonly Name[], key: Key) =>
  Object.fromEntries(names.map((name) => [name, key])) as Record<Name, Key>;

const profileKeys = {
  ...keysOf(DIMENSION_NAMES.filter(isBounded), edge),
  ...keysOf(["driftRatio", "absDriftRatio"], edge.nullable().describe("Lower edge of the bin; null for older records")),
  month: z.number().int().optional().describe("1 to 12, in UTC"),
  season: z.enum(SEASONS).optional(),
  year: z.number().int().optional(),
  day: z.string().optional().describe("YYYY-MM-DD, in UTC"),
  ...keysOf(["mission", "receiver", "constellation", "geometry"], z.string().optional()),
};

const VALUE_SCHEMAS = {
  count: z.number().int(),
  number: z.number(),
  measured: z.number().nullable(),
  tiltBasis: z.enum(TILT_BASES).nullable(),
};

function schemaOf<Values extends Record<string, CellValue>>(values: Values) {
  const entries = Object.entries(values).map(([name, value]) => [
    name,
    VALUE_SCHEMAS[value.kind].describe(value.description),
  ]);
  const shape: { [Name in keyof Values]: (typeof VALUE_SCHEMAS)[Values[Name]["kind"]] } = Object.fromEntries(entries);
  return z.object(shape);
}

const tiltSchema = schemaOf(TILT_VALUES);
const sporadicEValuesSchema = schemaOf(SPORADIC_E_VALUES);
const absorptionValuesSchema = schemaOf(ABSORPTION_VALUES);

export const freshnessSchema = z.object({
  run: z.string(),
  answeredAt: z.string().describe("By the server's clock"),
  asOf: z.string().describe("Every file that was processed before this time is counted"),
  pending: z.boolean().describe("Later changes are waiting to be counted"),
});

const filters = z.record(z.string(), z.string()).describe("The filters that were applied, as they were typed");
const notes = z.array(z.string()).describe("Sentences to show with the numbers");

/** The detection criterion and the position that a query used, with every default filled in. */
const judgementSchema = z.object({
  criterion: z.enum(CRITERIA),
  threshold: z.number(),
  position: z.enum(POSITIONS),
  fRegion: z.enum(F_REGION_RULES).describe("Whether records that turbulence covers count as eligible"),
});

const matchSchema = z.object({
  eligible: z.boolean(),
  reason: z.enum(REASONS).nullable().describe("Why the record is not eligible"),
  detected: z.boolean().describe("The index reaches the threshold, whether or not the record is eligible"),
  index: measured("The criterion's index"),
  layer: z.number().int().nullable().describe("Place in the summary's `layers` of the layer that the row describes"),
  latitudeDeg: z.number().describe("At the position asked for"),
  longitudeDeg: z.number(),
  localTimeH: z.number(),
});

export const searchAnswerSchema = z.object({
  items: z.array(summarySchema),
  nextCursor: z.string().nullable().describe("Null after the last page. A page before it may be short or empty"),
  run: z.string(),
  ...judgementSchema.shape,
  filters,
  matches: z.array(matchSchema).describe("Each item as this search judged it, in the same order"),
  notes,
});

const common = {
  ...freshnessSchema.shape,
  filters,
  algorithmVersions: z.record(z.string(), z.number()).describe("How many of the profiles each version analysed"),
  groupBy: z.array(z.enum(DIMENSION_NAMES)),
  bins: z
    .partialRecord(z.enum(DIMENSION_NAMES), z.number())
    .describe("Bin size of each grouped dimension that has one"),
};

const sporadicECellSchema = z.object({
  ...profileKeys,
  ...keysOf(DIMENSION_NAMES.filter(isOfLayer), layerEdge),
  ...sporadicEValuesSchema.shape,
  bounds: z
    .partialRecord(z.enum(DIMENSION_NAMES), z.array(z.array(z.number()).length(2)))
    .describe("For each binned key, the spans of its bin that the filters leave. A wrapped range can leave two"),
  cut: z.array(z.enum(DIMENSION_NAMES)).describe("The keys of which a filter leaves out a part"),
  search: z.string().describe("The query of /v1/occultations that lists the cell's eligible records"),
  detectedSearch: z.string().describe("The query that lists its detections"),
});

export const sporadicEAnswerSchema = z.object({
  ...judgementSchema.shape,
  heightKind: z.enum(HEIGHT_KINDS).describe("Whether heights are those of the perigee, or true ones"),
  coverage: z.enum(COVERAGE_RULES).describe("Whether a record must cover a bin or range of height to count in it"),
  interval: z.literal("wilson-95").describe("The method and level of rateLow and rateHigh"),
  ...common,
  totals: sporadicEValuesSchema
    .pick({ profiles: true, eligible: true, detected: true, located: true, simulated: true })
    .describe("Of the whole selection, as it would be without a grouping"),
  tilt: tiltSchema.describe("The mean slope of the whole selection"),
  reasons: z.partialRecord(z.enum(REASONS), z.number()).describe("How many profiles are not eligible, by reason"),
  fallbacks: z.object({
    position: count("Profiles without an E-region place, for which the apparent one stands in"),
    topKm: count("Eligible profiles without a top, which are taken to cover every height asked for"),
  }),
  notes,
  cells: z.array(sporadicECellSchema),
});

const absorptionCellSchema = z.object({
  ...profileKeys,
  height: z.number().describe("Perigee height at the centre of the 1 km band"),
  ...absorptionValuesSchema.shape,
});

export const absorptionAnswerSchema = z.object({
  ...common,
  totals: z.object({
    profiles: count("Soundings with a valid band at any height"),
    simulated: count("How many of them are simulated"),
  }),
  cells: z.array(absorptionCellSchema),
});

export type Judgement = z.infer<typeof judgementSchema>;
export type Match = z.infer<typeof matchSchema>;
export type SearchAnswer = z.infer<typeof searchAnswerSchema>;
export type Tilt = z.infer<typeof tiltSchema>;
export type Freshness = z.infer<typeof freshnessSchema>;
export type SporadicECell = z.infer<typeof sporadicECellSchema>;
export type SporadicEAnswer = z.infer<typeof sporadicEAnswerSchema>;
export type AbsorptionCell = z.infer<typeof absorptionCellSchema>;
export type AbsorptionAnswer = z.infer<typeof absorptionAnswerSchema>;
