export type CsvCell = string | number | boolean | null | undefined;

/** Spreadsheets run text that starts like this as a formula. */
const FORMULA_START = /^(?:[\t\r\n]|\s*[=+\-@])/;

/**
 * One RFC 4180 record, ended by a line feed. Missing values and numbers that are not finite are empty, and text that a
 * spreadsheet would run gets a leading apostrophe.
 */
export function csvLine(cells: readonly CsvCell[]): string {
  const line = cells.map(csvField).join(",");
  // Readers drop blank lines, which would lose a record of one empty field.
  return line === "" && cells.length === 1 ? '""\n' : `${line}\n`;
}

export function csvField(cell: CsvCell): string {
  if (cell === null || cell === undefined) return "";
  if (typeof cell === "number") return Number.isFinite(cell) ? String(cell) : "";
  if (typeof cell === "boolean") return String(cell);
  const text = FORMULA_START.test(cell) ? `'${cell}` : cell;
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** Always with milliseconds: pandas takes a column's format from its first time, and refuses any that differs. */
export function csvTime(isoTime: string | null | undefined): string | null {
  return isoTime ? new Date(isoTime).toISOString() : null;
}
