import type { z } from "zod";
import {
  DENSITY_QUANTITIES,
  DISPLACEMENT_QUANTITIES,
  type Profile,
  type Quantity,
  SAMPLE_QUANTITIES,
} from "../../model/profile.ts";
import { absorptionSchema, bandSchema, layerSchema, sporadicESchema, summarySchema } from "../../model/summary.ts";
import { ignoresCrossSlopes, OLD_HEIGHTS_NOTE } from "../../model/version.ts";

/** A column under its JSON name. Missing values are null, or NaN in a series. */
export type Column = { name: string; description: string } & (
  | { kind: "series"; units: string; values: Float32Array }
  | { kind: "number"; units: string; values: (number | null)[] }
  | { kind: "boolean"; isNullable: boolean; values: (boolean | null)[] }
  | { kind: "text"; values: (string | null)[] }
);

/** The summary's names end in their units. The first match counts. */
const UNITS: [RegExp, string][] = [
  [/latitudeDeg$/i, "degrees_north"],
  [/longitudeDeg$/i, "degrees_east"],
  [/Deg$/, "degree"],
  [/Km$/, "km"],
  [/Db$/, "dB"],
  [/Rad$/, "rad"],
  [/Tecu$/, "1e16 m-2"],
  [/PerM3$/, "m-3"],
  [/MHz$/, "MHz"],
  [/Hz$/, "Hz"],
  [/H$/, "h"],
];

/** A profile as flat tables, which is how NetCDF and CSV hold it. Columns follow the schemas, so none is left out. */
export function profileTables(profile: Profile) {
  const { summary } = profile;
  const { estimatesKm, ...layerFields } = layerSchema.shape;
  const estimates = summary.layers.map((layer) => layer.estimatesKm);
  // These two are taken from the provenance, which has them even where an older summary does not.
  const { softwareVersion, sourceSha256, ...summaryFields } = summarySchema.shape;
  return {
    /** One row. */
    summary: [
      ...fieldColumns(summaryFields, [summary]),
      ...fieldColumns(absorptionSchema.shape, [summary.absorption]),
      ...fieldColumns(sporadicESchema.shape, [summary.sporadicE]).map(withOwnName),
      ...recordColumns(profile),
    ],
    bands: fieldColumns(bandSchema.shape, summary.absorption?.bands ?? []),
    layers: [...fieldColumns(layerFields, summary.layers), ...fieldColumns(estimatesKm.shape, estimates, "Km")],
    samples: seriesColumns(SAMPLE_QUANTITIES, profile.samples),
    displacement: seriesColumns(DISPLACEMENT_QUANTITIES, profile.displacement),
    /** One table for each layer, with no rows where it has no density profile. */
    densities: profile.densities.map((table) => seriesColumns(DENSITY_QUANTITIES, table)),
    layerDisplacements: summary.layers.map((_, k) =>
      seriesColumns(DISPLACEMENT_QUANTITIES, profile.layerDisplacements?.[k] ?? null),
    ),
  };
}

/** Fields of `sporadicE` whose JSON names the summary or a layer also uses. */
const SPORADIC_E_NAMES: Record<string, string> = {
  reason: "ineligibleReason",
  latitudeDeg: "eRegionLatitudeDeg",
  longitudeDeg: "eRegionLongitudeDeg",
  localTimeH: "eRegionLocalTimeH",
};

const withOwnName = (column: Column): Column => ({ ...column, name: SPORADIC_E_NAMES[column.name] ?? column.name });

function seriesColumns<Name extends string>(
  quantities: Record<Name, Quantity>,
  table: Record<Name, Float32Array> | null,
): Column[] {
  const rows = table ? Object.values<Float32Array>(table)[0].length : 0;
  return (Object.keys(quantities) as Name[]).map((name) => ({
    name,
    ...quantities[name],
    kind: "series",
    values: table?.[name] ?? new Float32Array(rows).fill(Number.NaN),
  }));
}

/** The fields that hold one value each; lists and nested objects are tables of their own. */
function fieldColumns(shape: Record<string, z.ZodType>, rows: (object | null)[], unitSuffix = ""): Column[] {
  return Object.entries(shape).flatMap(([key, schema]): Column[] => {
    const name = key + unitSuffix;
    const heading = { name, description: schema.description ?? name };
    const values = <Value>() => rows.map((row) => (row as Record<string, Value> | null)?.[key] ?? null);
    const { type } = "innerType" in schema.def ? (schema.def.innerType as z.ZodType).def : schema.def;
    if (type === "number") return [numberColumn(name, heading.description, values())];
    if (type === "boolean")
      return [{ ...heading, kind: "boolean", isNullable: "innerType" in schema.def, values: values() }];
    return type === "string" || type === "enum" ? [{ ...heading, kind: "text", values: values() }] : [];
  });
}

function numberColumn(name: string, description: string, values: (number | null)[]): Column {
  const units = UNITS.find(([ending]) => ending.test(name))?.[1] ?? "1";
  return { name, description, kind: "number", units, values };
}

function recordColumns({ summary, provenance, ...profile }: Profile): Column[] {
  const comment = [
    ...(summary.simulated ? ["Simulated, not measured."] : []),
    ...(ignoresCrossSlopes(summary.algorithmVersion) ? [OLD_HEIGHTS_NOTE] : []),
  ].join(" ");
  const texts = {
    flags: summary.flags.join("\n"),
    sourceSha256: provenance.sourceSha256,
    layout: provenance.layout,
    softwareVersion: provenance.softwareVersion,
    parameters: JSON.stringify(provenance.parameters),
    comment,
    ...(profile.run !== undefined && { run: profile.run }),
  };
  return [
    numberColumn("curvatureRadiusKm", "Radius of curvature in the occultation plane", [profile.curvatureRadiusKm]),
    numberColumn("frequencyHz", "Carrier of the first signal", [profile.frequencyHz]),
    numberColumn("secondFrequencyHz", "Carrier of the second signal", [profile.secondFrequencyHz]),
    ...Object.entries(texts).map(([name, text]): Column => ({ name, description: name, kind: "text", values: [text] })),
  ];
}
