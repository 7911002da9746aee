import { DENSITY_QUANTITIES, type Profile } from "../../model/profile.ts";
import { type CsvCell, csvLine, csvTime } from "./csv.ts";
import { shortFloat } from "./json.ts";
import { type Column, profileTables } from "./profile-tables.ts";

interface Part {
  table: string;
  columns: Column[];
  /** The layer that a row belongs to, counted from 0. */
  layerOf?: (row: number) => number;
}

/**
 * Every table of the profile under one header, with no comment lines, so that any CSV reader takes it as it is. The
 * first column names a row's table, and the columns of the other tables are empty. Short tables come first, since many
 * readers guess the type of a column from its first rows.
 */
export function profileToCsv(profile: Profile): string {
  const { summary, bands, layers, samples, displacement, densities } = profileTables(profile);
  const parts: Part[] = [
    { table: "summary", columns: summary },
    { table: "layers", columns: layers, layerOf: (row) => row },
    { table: "bands", columns: bands },
    { table: "displacement", columns: displacement },
    ...densities.map((columns, layer) => ({ table: "densities", columns, layerOf: () => layer })),
    { table: "samples", columns: samples },
  ];
  // The same header for every profile, whether or not it has layers, so that files can be concatenated.
  const seriesNames = [...samples, ...displacement].map(({ name }) => name);
  const otherNames = [...bands, ...layers, ...summary].map(({ name }) => name);
  const leading = ["table", "id", "simulated", "layer"];
  const header = [...new Set([...leading, ...seriesNames, ...Object.keys(DENSITY_QUANTITIES), ...otherNames])];

  const lines = [csvLine(header)];
  for (const { table, columns, layerOf } of parts) {
    const places = columns.map(({ name }) => header.indexOf(name));
    for (let row = 0; row < columns[0].values.length; row++) {
      const cells: CsvCell[] = header.map(() => null);
      cells.splice(0, leading.length, table, profile.summary.id, profile.summary.simulated, layerOf?.(row));
      for (const [i, column] of columns.entries()) cells[places[i]] = cellOf(column, row);
      lines.push(csvLine(cells));
    }
  }
  return lines.join("");
}

function cellOf(column: Column, row: number): CsvCell {
  if (column.kind === "text" && column.name === "startTime") return csvTime(column.values[row]);
  return column.kind === "series" ? shortFloat(column.values[row]) : column.values[row];
}
