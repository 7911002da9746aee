import { parse } from "csv-parse/sync";
import { namesATime, namesAValue } from "./columns.ts";
import type { TextRow, TextTable } from "./table.ts";

const DELIMITERS = ["\t", ";", ",", "|"];
/** Titles and notes above the header may take this many lines. */
const HEAD_LINES = 200;

const OPTIONS = { relax_column_count: true, relax_quotes: true, trim: true, record_delimiter: "\n" };

function cellsOf(line: string, delimiter: string): string[] {
  try {
    return parse(line, { ...OPTIONS, delimiter })[0] ?? [];
  } catch {
    // A title may hold any quotes.
    return [];
  }
}

/** The first line that names foEs or h′Es, and if possible a time too, as a title may not. It shows the delimiter. */
function findHeader(lines: string[]) {
  const candidates = lines
    .slice(0, HEAD_LINES)
    .flatMap((line, index) => DELIMITERS.map((delimiter) => ({ index, delimiter, header: cellsOf(line, delimiter) })))
    .filter(({ header }) => header.filter(Boolean).length > 1 && header.some(namesAValue));
  return candidates.find(({ header }) => header.some(namesATime)) ?? candidates.at(0);
}

/** A table as a spreadsheet saves it, with any title rows, empty rows, notes and repeated headers left out. */
export function spreadsheetTable(lines: string[]): TextTable | null {
  const found = findHeader(lines);
  if (!found) return null;
  const { index, delimiter, header } = found;
  const isData = (cells: string[]) =>
    cells.some((cell) => /\d/.test(cell)) && !cells[0].startsWith("#") && !cells.some(namesAValue);
  const rows: TextRow[] = [];
  // Blank lines stand in for those above, so that the parser counts as an editor does.
  parse(lines.map((line, i) => (i > index && !line.startsWith("#") ? line : "")).join("\n"), {
    ...OPTIONS,
    delimiter,
    on_record(cells: string[], { lines: line }) {
      if (isData(cells)) rows.push({ line, cells });
      return null;
    },
  });
  const long = rows.find(({ cells }) => cells.slice(header.findLastIndex(Boolean) + 1).some(Boolean));
  if (!long) return { header, rows };
  const cause = delimiter === "," ? " If it has decimal commas, save it with semicolons between the columns." : "";
  throw new Error(`line ${long.line}: there are more values than the header has names.${cause}`);
}
