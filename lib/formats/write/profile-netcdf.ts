import { DENSITY_QUANTITIES, type Profile } from "../../model/profile.ts";
import { shortFloat } from "./json.ts";
import { type Netcdf4Attributes, type Netcdf4Variable, writeNetcdf4 } from "./netcdf4.ts";
import { type Column, profileTables } from "./profile-tables.ts";

const STANDARD_NAMES: Record<string, string> = { degrees_north: "latitude", degrees_east: "longitude" };

/** Neither false nor true. */
const UNKNOWN = -1;

/** Plots label their axes with these, where the variable's own name would mislead. */
const TITLES: Record<string, string> = {
  meanY: "mean absorption factor Y",
  eligible: "eligible for sporadic-E statistics",
  detected: "sporadic E detected",
  fRegion: "ineligible through F-region turbulence",
  azimuthDeg: "azimuth of the ray",
  s4Max: "largest S4",
  snrStdMax: "largest relative deviation of the amplitude",
  band_heightKm: "perigee height",
  band_sigmaDb: "loss sigma",
  layer_s4: "S4",
  layer_heightKm: "true height",
  layer_correlationKm: "displacement by correlation",
  layer_rmsRatioKm: "displacement by RMS ratio",
  layer_backPropagationKm: "displacement by back-propagation",
};

/** CF's link from a value to its uncertainty and its verdict. */
const ANCILLARIES: Record<string, string> = {
  band_lossDb: "band_sigmaDb band_valid",
  layer_displacementKm: "layer_displacementSigmaKm layer_located",
  layer_heightKm: "layer_heightSigmaKm layer_located",
  layer_peakDensityPerM3: "layer_peakDensitySigmaPerM3",
};

/**
 * One group, so that xarray shows everything at once. Variables keep their JSON names, behind the name of their table
 * unless they are samples or belong to the whole record. Text about the record goes into global attributes.
 */
export function profileToNetcdf(profile: Profile): Uint8Array {
  const { summary, bands, layers, samples, displacement } = profileTables(profile);
  const levels = Math.max(0, ...profile.densities.map((table) => table?.heightKm.length ?? 0));
  const series = samples.filter(({ name }) => name !== "timeS");
  return writeNetcdf4({
    dimensions: {
      time: profile.samples.timeS.length,
      band: bands[0].values.length,
      layer: layers[0].values.length,
      level: levels,
      displacement: displacement[0].values.length,
    },
    attributes: globalAttributes(profile, summary),
    variables: [
      timeVariable(profile),
      ...indexVariables(profile),
      ...summary.filter(({ kind }) => kind !== "text").map((column) => variableOf(column, "", [])),
      ...tableVariables(series, "", ["time"], "perigeeHeightKm"),
      ...tableVariables(bands, "band_", ["band"], "heightKm"),
      ...tableVariables(layers, "layer_", ["layer"], "perigeeHeightKm"),
      ...tableVariables(paddedDensities(profile, levels), "density_", ["layer", "level"], "heightKm"),
      ...tableVariables(displacement, "displacement_", ["displacement"], "perigeeHeightKm"),
    ],
  });
}

/** CF gives `source` another meaning, so the summary's is `sourceFile` here. */
function globalAttributes({ summary, provenance }: Profile, columns: Column[]): Netcdf4Attributes {
  const texts = columns.flatMap((column) =>
    column.kind === "text" ? [[column.name === "source" ? "sourceFile" : column.name, column.values[0] ?? ""]] : [],
  );
  return {
    Conventions: "CF-1.8",
    title: `Absorption and ionospheric layers of ${summary.simulated ? "simulated " : ""}occultation ${summary.id}`,
    source: summary.simulated ? "Simulated GNSS radio occultation" : "GNSS radio occultation",
    history: `Analysed by Limbscan ${provenance.softwareVersion}, algorithm ${summary.algorithmVersion}`,
    references: "Equation numbers are those of Pavelyev et al. (2009), GPS Solutions",
    ...(summary.simulated && { comment: "Simulated, not measured." }),
    ...Object.fromEntries(texts),
  };
}

function timeVariable({ summary, samples }: Profile): Netcdf4Variable {
  return {
    name: "time",
    dimensions: ["time"],
    data: Float64Array.from(samples.timeS, (timeS) => shortFloat(timeS) ?? Number.NaN),
    attributes: { standard_name: "time", units: `seconds since ${summary.startTime}`, calendar: "standard", axis: "T" },
  };
}

/** They let xarray select a band by its height, and align the bands and layers of many profiles. */
function indexVariables({ summary }: Profile): Netcdf4Variable[] {
  const heightsKm = Float64Array.from(summary.absorption?.bands ?? [], (band) => band.heightKm);
  const ranks = Int32Array.from(summary.layers.keys());
  return [
    {
      name: "band",
      dimensions: ["band"],
      data: heightsKm,
      attributes: { long_name: "perigee height", units: "km", positive: "up" },
    },
    {
      name: "layer",
      dimensions: ["layer"],
      data: ranks,
      attributes: { long_name: "rank of the layer, from 0 for the strongest" },
    },
  ];
}

/** One row a layer, filled out to the longest. */
function paddedDensities({ densities }: Profile, levels: number): Column[] {
  return (Object.keys(DENSITY_QUANTITIES) as (keyof typeof DENSITY_QUANTITIES)[]).map((name) => {
    const values = new Float32Array(densities.length * levels).fill(Number.NaN);
    for (const [layer, table] of densities.entries()) values.set(table?.[name] ?? [], layer * levels);
    return { name, ...DENSITY_QUANTITIES[name], kind: "series", values };
  });
}

function tableVariables(columns: Column[], prefix: string, dimensions: string[], height: string): Netcdf4Variable[] {
  return columns.map((column) => {
    const role: Netcdf4Attributes = column.name === height ? { positive: "up" } : { coordinates: prefix + height };
    return variableOf(column, prefix, dimensions, role);
  });
}

function variableOf(column: Column, prefix: string, dimensions: string[], role?: Netcdf4Attributes): Netcdf4Variable {
  const [data, attributes] = encode(column);
  const name = prefix + column.name;
  const links: Netcdf4Attributes = name in ANCILLARIES ? { ancillary_variables: ANCILLARIES[name] } : {};
  return { name, dimensions, data, attributes: { ...labels(column, TITLES[name]), ...attributes, ...role, ...links } };
}

/** A series has a title for a description. The summary's fields have remarks, so their titles come from their names. */
function labels({ kind, name, description }: Column, title?: string): Netcdf4Attributes {
  if (kind === "series") return { long_name: description };
  const words = name
    .replace(/(?:Km|Deg|Db|PerM3|M?Hz|H)$/, "")
    .replace(/[A-Z]/g, (capital) => ` ${capital.toLowerCase()}`);
  return { long_name: title ?? words, ...(description !== name && { comment: description }) };
}

function encode(column: Column): [Netcdf4Variable["data"], Netcdf4Attributes] {
  switch (column.kind) {
    case "series":
      return [column.values, { units: column.units, _FillValue: Float32Array.of(Number.NaN) }];
    case "number": {
      const { units, values } = column;
      const standardName = STANDARD_NAMES[units];
      return [
        Float64Array.from(values, (value) => value ?? Number.NaN),
        { units, _FillValue: Float64Array.of(Number.NaN), ...(standardName && { standard_name: standardName }) },
      ];
    }
    case "boolean":
      return [
        Int8Array.from(column.values, (value) => Number(value ?? UNKNOWN)),
        {
          flag_values: Int8Array.of(0, 1),
          flag_meanings: "false true",
          ...(column.isNullable && { _FillValue: Int8Array.of(UNKNOWN) }),
        },
      ];
    case "text":
      return [column.values.map((text) => text ?? ""), {}];
  }
}
