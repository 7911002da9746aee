import type { z } from "zod";
import { DENSITY_QUANTITIES, DISPLACEMENT_QUANTITIES, type Profile, SAMPLE_QUANTITIES } from "./profile.ts";
import { absorptionSchema, bandSchema, layerSchema, type Summary, sporadicESchema, summarySchema } from "./summary.ts";

/* A field that is added to a summary must be nullable: that is all it takes for earlier records to open. */

function nullFiller(schema: z.ZodObject): (record: Record<string, unknown> | null) => void {
  const names = Object.keys(schema.shape).filter((name) => schema.shape[name].safeParse(null).success);
  return (record) => {
    if (record) for (const name of names) if (record[name] === undefined) record[name] = null;
  };
}

const fill = {
  summary: nullFiller(summarySchema),
  sporadicE: nullFiller(sporadicESchema),
  absorption: nullFiller(absorptionSchema),
  band: nullFiller(bandSchema),
  layer: nullFiller(layerSchema),
  estimates: nullFiller(layerSchema.shape.estimatesKm),
};

/** Adds, as null, the fields that a summary from an earlier release lacks. Changes and returns its argument. */
export function completeSummary(summary: Summary): Summary {
  fill.summary(summary);
  fill.sporadicE(summary.sporadicE);
  fill.absorption(summary.absorption);
  for (const band of summary.absorption?.bands ?? []) fill.band(band);
  for (const layer of summary.layers) {
    fill.layer(layer);
    fill.estimates(layer.estimatesKm);
  }
  return summary;
}

function fillTable(table: Record<string, Float32Array>, quantities: object): void {
  const { length } = Object.values(table)[0];
  for (const name of Object.keys(quantities)) table[name] ??= new Float32Array(length).fill(Number.NaN);
}

/** The same for a profile. A series that the profile lacks is filled with NaN. */
export function completeProfile(profile: Profile): Profile {
  completeSummary(profile.summary);
  fillTable(profile.samples, SAMPLE_QUANTITIES);
  fillTable(profile.displacement, DISPLACEMENT_QUANTITIES);
  for (const density of profile.densities) if (density) fillTable(density, DENSITY_QUANTITIES);
  return profile;
}
