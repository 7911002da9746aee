import { DENSITY_QUANTITIES, type Profile } from "../../model/profile.ts";
import { csvField, csvTime } from "./csv.ts";
import { shortFloat } from "./json.ts";
import { type Column, profileTables } from "./profile-tables.ts";

interface Part {
  table: string;
  columns: Column[];
  /** The layer that a row belongs to, counted from 0. */
  layerOf?: (row: number) => number;
}

/**
 * The first columns of every profile. Programs may read these by position, so the list is fixed. Every other column of
 * the profile's tables follows them.
 */
const FIXED_COLUMNS = `
  table id simulated layer timeS straightLineHeightKm impactHeightKm perigeeHeightKm bendingRad phaseM secondPhaseM
  ionosphereFreePhaseM accelerationMPerS2 xa xp xpExact xExponential s4 correlationKm rmsRatioKm heightKm densityPerM3
  gradientPerM3Km valid reason lossDb sigmaDb firstOrderLossDb secondSignalLossDb gainCorrectionDb oxygenLossDb located
  sheet displacementKm displacementSigmaKm heightSigmaKm inclinationDeg latitudeDeg longitudeDeg thicknessKm
  peakDensityPerM3 peakDensitySigmaPerM3 plasmaFrequencyMHz backPropagationKm source mission receiver transmitter
  startTime geometry localTimeH azimuthDeg markedBad algorithmVersion meanY meanLossDb eligible detected fRegion s4Max
  snrStdMax curvatureRadiusKm frequencyHz secondFrequencyHz flags sourceSha256 layout softwareVersion parameters`
  .trim()
  .split(/\s+/);

/**
 * Every table of the profile under one header, with no comment lines, so that any CSV reader takes it as it is. The
 * first column names a row's table, and the columns of the other tables are empty. Short tables come first, since many
 * readers guess the type of a column from its first rows.
 */
export function profileToCsv(profile: Profile): string {
  const { summary, bands, layers, samples, displacement, densities, layerDisplacements } = profileTables(profile);
  const parts: Part[] = [
    { table: "summary", columns: summary },
    { table: "layers", columns: layers, layerOf: (row) => row },
    { table: "bands", columns: bands },
    { table: "displacement", columns: displacement },
    ...densities.map((columns, layer) => ({ table: "densities", columns, layerOf: () => layer })),
    ...layerDisplacements.map((columns, layer) => ({ table: "layerDisplacements", columns, layerOf: () => layer })),
    { table: "samples", columns: samples },
  ];
  // The same header for every profile, whether or not it has layers, so that files can be concatenated.
  const names = [...samples, ...displacement, ...bands, ...layers, ...summary].map(({ name }) => name);
  const header = [...new Set([...FIXED_COLUMNS, ...Object.keys(DENSITY_QUANTITIES), ...names])];

  const layerColumn = header.indexOf("layer");
  const lines = [header.join(",")];
  for (const { table, columns, layerOf } of parts) {
    const places = columns.map(({ name }) => header.indexOf(name));
    const texts = columns.map(fieldsOf);
    const fields = header.map((_, i) => csvField([table, profile.summary.id, profile.summary.simulated][i]));
    for (let row = 0; row < columns[0].values.length; row++) {
      fields[layerColumn] = csvField(layerOf?.(row));
      for (let i = 0; i < places.length; i++) fields[places[i]] = texts[i][row];
      lines.push(fields.join(","));
    }
  }
  return `${lines.join("\n")}\n`;
}

function fieldsOf(column: Column): string[] {
  if (column.kind === "text" && column.name === "startTime") return column.values.map(csvTime).map(csvField);
  if (column.kind !== "series") return column.values.map(csvField);
  // Faster than making each number a string on its own.
  return JSON.stringify(Array.from(column.values, shortFloat)).slice(1, -1).replaceAll("null", "").split(",");
}
