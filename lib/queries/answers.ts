import { z } from "zod";
import { DIMENSION_NAMES, type Dimension, isOfLayer, PLACE_DIMENSIONS } from "./dimensions.ts";
import { CRITERIA, F_REGION_RULES, POSITIONS, SEASONS } from "./sounding.ts";

const count = (description: string) => z.number().int().describe(description);
const measured = (description: string) => z.number().nullable().describe(description);
const edge = z.number().optional().describe("Lower edge of the bin");
const layerEdge = edge.nullable().describe("Lower edge of the bin; null for detections that lack the value");
const spread = measured("Sample standard deviation; null below two values");

const keysOf = <Name extends Dimension, Key>(names: readonly Name[], key: Key) =>
  Object.fromEntries(names.map((name) => [name, key])) as Record<Name, Key>;

const profileKeys = {
  ...keysOf(PLACE_DIMENSIONS, edge),
  month: z.number().int().optional().describe("1 to 12, in UTC"),
  season: z.enum(SEASONS).optional(),
  year: z.number().int().optional(),
  mission: z.string().optional(),
};

export const sporadicEValuesSchema = z.object({
  profiles: count("Soundings in the cell, eligible or not"),
  eligible: count("Those that could have shown a layer: the denominator"),
  detected: count("Eligible ones whose index reaches the threshold"),
  located: count("Detections whose layer has a true height, place and inclination"),
  simulated: count("How many of the eligible ones are simulated"),
  rate: measured("detected / eligible; null with no eligible profile"),
  rateLow: measured("Lower end of the 95% Wilson score interval"),
  rateHigh: measured("Its upper end"),
  heightMeanKm: measured("Of the detected layers, apparent or corrected as `position` says"),
  heightStdKm: spread,
  inclinationMeanDeg: measured("Signed, so opposite tilts cancel"),
  inclinationStdDeg: spread,
  absInclinationMeanDeg: measured("Mean size of the tilt"),
  s4Mean: measured("Of the detected layers"),
  s4Std: spread,
  densityMeanPerM3: measured("Peak of the electron density perturbation"),
  densityStdPerM3: spread,
  tiltCount: count(
    "Located detections whose ray has an azimuth. The errors of the tilt have two degrees of freedom fewer",
  ),
  tiltEastDeg: measured("Mean slope, positive where layers rise toward the east; null if the rays do not determine it"),
  tiltNorthDeg: measured("Likewise, toward the north"),
  tiltEastStandardErrorDeg: measured("From the scatter of the inclinations about the fit"),
  tiltNorthStandardErrorDeg: measured("Likewise"),
  tiltCorrelation: measured("Of those two errors"),
});

export const absorptionValuesSchema = z.object({
  count: count("Profiles with a valid band at this height"),
  simulated: count("How many of them are simulated"),
  lossMeanDb: z.number(),
  lossStdDb: spread,
  lossStandardErrorDb: measured("Of the mean, taking the profiles as independent"),
  oxygenLossDb: measured("Mean of the ITU-R P.676 dry-air loss for the same profiles"),
});

export const freshnessSchema = z.object({
  run: z.string(),
  answeredAt: z.string().describe("By the server's clock"),
  asOf: z.string().describe("Every file that was processed before this time is counted"),
  pending: z.boolean().describe("Later changes are waiting to be counted"),
});

const common = {
  ...freshnessSchema.shape,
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
});

export const sporadicEAnswerSchema = z.object({
  criterion: z.enum(CRITERIA),
  threshold: z.number(),
  position: z.enum(POSITIONS),
  fRegion: z.enum(F_REGION_RULES).describe("Whether records that turbulence covers count as eligible"),
  interval: z.literal("wilson-95").describe("The method and level of rateLow and rateHigh"),
  ...common,
  totals: sporadicEValuesSchema
    .pick({ profiles: true, eligible: true, detected: true, located: true, simulated: true })
    .describe("Over the whole answer, with each profile counted once"),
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

export type Freshness = z.infer<typeof freshnessSchema>;
export type SporadicECell = z.infer<typeof sporadicECellSchema>;
export type SporadicEAnswer = z.infer<typeof sporadicEAnswerSchema>;
export type AbsorptionCell = z.infer<typeof absorptionCellSchema>;
export type AbsorptionAnswer = z.infer<typeof absorptionAnswerSchema>;
