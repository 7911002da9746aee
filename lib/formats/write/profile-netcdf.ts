import { DENSITY_QUANTITIES, DISPLACEMENT_QUANTITIES, type Profile, type Quantity } from "../../model/profile.ts";
import { shortFloat } from "./json.ts";
import { type Netcdf4Attributes, type Netcdf4Variable, writeNetcdf4 } from "./netcdf4.ts";
import { type Column, profileTables } from "./profile-tables.ts";

const STANDARD_NAMES: Record<string, string> = { degrees_north: "latitude", degrees_east: "longitude" };

/** The fill value of a boolean that is null. */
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
  sigmaPhiMaxRad: "largest phase scintillation",
  tecPerturbationMaxTecu: "largest perturbation of the slant electron content",
  topKm: "top of the observed perigee heights",
  eRegionLatitudeDeg: "latitude in the E region",
  eRegionLongitudeDeg: "longitude in the E region",
  eRegionLocalTimeH: "local time in the E region",
  band_heightKm: "perigee height",
  band_sigmaDb: "loss sigma",
  layer_s4: "S4",
  layer_heightKm: "true height",
  layer_correlationKm: "displacement by correlation",
  layer_rmsRatioKm: "displacement by RMS ratio",
  layer_backPropagationKm: "displacement by back-propagation",
};

/** CF's `ancillary_variables`: the uncertainty and the validity flag of each value. */
const ANCILLARIES: Record<string, string> = {
  band_lossDb: "band_sigmaDb band_valid",
  layer_displacementKm: "layer_displacementSigmaKm layer_located",
  layer_heightKm: "layer_heightSigmaKm layer_located",
  layer_peakDensityPerM3: "layer_peakDensitySigmaPerM3",
  layer_focusKm: "layer_focusSigmaKm",
  displacement_correlationKm: "displacement_sigmaKm",
  layerDisplacement_correlationKm: "layerDisplacement_sigmaKm",
};

/**
 * Writes a profile as one NetCDF-4 group, so that xarray shows everything at once. Variables keep their JSON names,
 * prefixed by their table's name unless they are samples or describe the whole record. Text about the record goes into
 * global attributes.
 */
export function profileToNetcdf(profile: Profile): Uint8Array {
  const { summary, bands, layers, samples, displacement, densities, layerDisplacements } = profileTables(profile);
  const [levels, points] = [longest(densities), longest(layerDisplacements)];
  const curves = padded(DISPLACEMENT_QUANTITIES, layerDisplacements);
  const series = samples.filter(({ name }) => name !== "timeS");
  return writeNetcdf4({
    dimensions: {
      time: profile.samples.timeS.length,
      band: bands[0].values.length,
      layer: layers[0].values.length,
      level: levels,
      point: points,
      displacement: displacement[0].values.length,
    },
    attributes: globalAttributes(profile, summary),
    variables: [
      timeVariable(profile),
      ...indexVariables(profile, levels, points),
      ...summary.filter(({ kind }) => kind !== "text").map((column) => variableOf(column, "", [])),
      ...tableVariables(series, "", ["time"], "perigeeHeightKm"),
      ...tableVariables(bands, "band_", ["band"], "heightKm"),
      ...tableVariables(layers, "layer_", ["layer"], "perigeeHeightKm"),
      ...tableVariables(padded(DENSITY_QUANTITIES, densities), "density_", ["layer", "level"], "heightKm"),
      ...tableVariables(curves, "layerDisplacement_", ["layer", "point"], "perigeeHeightKm"),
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
    ...Object.fromEntries(texts.filter(([name, text]) => name !== "comment" || text)),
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

function coordinate(name: string, data: Netcdf4Variable["data"], attributes: Netcdf4Attributes): Netcdf4Variable {
  return { name, dimensions: [name], data, attributes };
}

const rowNumbers = (name: string, length: number, title: string) =>
  coordinate(
    name,
    Int32Array.from({ length }, (_, row) => row),
    { long_name: title },
  );

/** Every dimension has a coordinate, so that xarray selects by height and aligns the tables of many profiles. */
function indexVariables(
  { summary, displacement, provenance }: Profile,
  levels: number,
  points: number,
): Netcdf4Variable[] {
  const height = { long_name: "perigee height", units: "km", positive: "up" };
  const stepKm = provenance.parameters.displacementStepKm;
  // Algorithms 1 and 2 kept their rows a step or more apart, but not on its multiples.
  const onGrid = (km: number) => Number((Math.round(km / stepKm) * stepKm).toFixed(6));
  return [
    { name: "id", dimensions: [], data: [summary.id], attributes: { long_name: "id of the occultation" } },
    coordinate(
      "band",
      Float64Array.from(summary.absorption?.bands ?? [], (band) => band.heightKm),
      height,
    ),
    rowNumbers("layer", summary.layers.length, "rank of the layer, from 0 for the strongest"),
    rowNumbers("level", levels, "row of a layer's density profile, from 0 for the lowest"),
    rowNumbers("point", points, "row of a layer's displacement curve, from 0 for the lowest"),
    coordinate("displacement", Float64Array.from(displacement.perigeeHeightKm, onGrid), height),
  ];
}

const longest = (tables: Column[][]) => Math.max(0, ...tables.map(([first]) => first.values.length));

/** Stacks the tables of all layers into two-dimensional columns, each padded with NaN to the longest table. */
function padded(quantities: Record<string, Quantity>, tables: Column[][]): Column[] {
  const length = longest(tables);
  return Object.entries(quantities).map(([name, quantity], k) => {
    const values = new Float32Array(tables.length * length).fill(Number.NaN);
    for (const [layer, columns] of tables.entries()) values.set(columns[k].values as Float32Array, layer * length);
    return { name, ...quantity, kind: "series", values };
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

/**
 * `long_name` and `comment`. A series uses its description as `long_name`. A summary's field has a longer description,
 * which becomes the `comment`, so its `long_name` is derived from its name.
 */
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
