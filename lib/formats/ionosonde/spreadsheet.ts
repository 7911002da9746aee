import { parse } from "csv-parse/sync";
import { isOfTime, isQuantity, nameOf } from "./columns.ts";
import { giroStation } from "./giro.ts";
import type { Line, Note, Station, TextRow, TextTable } from "./table.ts";
import { quoted, splitJoinedLines } from "./text.ts";
import { zoneOfLabel, zoneOfTitle } from "./zones.ts";

/** A space stands for columns that are aligned by any number of spaces. */
const DELIMITERS = ["\t", ";", ",", "|", " "];
/** Titles and notes above the header may take this many lines. */
const HEAD_LINES = 200;

const OPTIONS = { relax_column_count: true, relax_quotes: true, trim: true, record_delimiter: "\n" };

function cellsOf(text: string, delimiter: string): string[] {
  // What stands in brackets belongs to the word before it, as in "foEs (MHz)" or "2022.01.13 (013)".
  if (delimiter === " ") return text.match(/(?:[^\s([]|[([][^)\]]*[)\]]|\s+(?=[([])|[([])+/g)?.map(unquoted) ?? [];
  if (!text.includes('"')) return text.split(delimiter).map((cell) => cell.trim());
  try {
    return (parse(text, { ...OPTIONS, delimiter })[0] ?? []).map((cell) => cell.trim());
  } catch {
    // A title may hold any quotes.
    return text.split(delimiter).map(unquoted);
  }
}

const unquoted = (cell: string) => cell.trim().replace(/^"(.*)"$/, "$1");
const isComment = (text: string) => /^\s*"?(#(?![nN]\/[aA])|%|\/\/|:\w)/.test(text);
const uncommented = (text: string) => text.replace(/^(\s*"?)(#+|%|\/\/)\s*/, "$1");

const DATE = /\d{8}|\d[-/.]\s?\w+[-/.]\s?\d|\d{4}\b.*\d:\d\d/;
const WORD_OF_A_DATE = /\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|mon|tue|wed|thu|fri|sat|sun)[a-z]*/gi;

/** A row has a number or a date in a cell of its own. A sentence, even with a date in it, is a note. */
function isRow(text: string, delimiter: string): boolean {
  if (isComment(text)) return false;
  const cells = cellsOf(text.normalize("NFKC"), delimiter);
  const isValue = (cell: string) =>
    /^[-+]?[\d.,]*\d$/.test(cell) || (DATE.test(cell) && !/^\W*\p{L}{3}/u.test(cell.replace(WORD_OF_A_DATE, "")));
  if (delimiter !== " ") return cells.some(isValue);
  const words = cells.filter((cell) => /^\p{L}{3}/u.test(cell) && !/^(nan|null|none)$/i.test(cell));
  return (
    cells.some(isValue) && (isValue(cells[0]) || (words.length <= 1 && cells.length > 2 && !cells[0].endsWith(":")))
  );
}

/**
 * Header scores: `NAMES_TIME` for a line that names a time and a quantity, and `FITS_ROWS` if the next row also fits
 * its columns.
 */
const [NAMES_TIME, FITS_ROWS] = [8, 10];

/**
 * How much a line looks like a header: 0 if it names no quantity. The share of its names that are known is added, so
 * that a header outranks a title that mentions the same quantities.
 */
function headerScore(lines: Line[], index: number, delimiter: string): number {
  const header = cellsOf(uncommented(lines[index].text), delimiter);
  const names = header.map(nameOf);
  const namesTime = names.some(({ kind }) => isOfTime(kind));
  if (header.filter(Boolean).length < 2 || !names.some(({ kind }) => isQuantity(kind))) return 0;
  if (!namesTime && isRow(lines[index].text, delimiter)) return 0;
  const next = lines.slice(index + 1, index + HEAD_LINES).find(({ text }) => isRow(text, delimiter));
  const isEqual = next && aligned(cellsOf(next.text, delimiter), header, delimiter).length === header.length;
  // A row with a delimiter may leave out its last cells, and a row aligned by spaces may not.
  const fit = delimiter === " " ? (isEqual ? 2 : 0) : isEqual ? 3 : next ? 2 : 0;
  return (namesTime ? NAMES_TIME : 0) + fit + names.filter(({ kind }) => kind !== "other").length / header.length;
}

function findHeader(lines: Line[]) {
  let best = { score: 0, index: -1, delimiter: "" };
  for (const index of lines.slice(0, HEAD_LINES).keys()) {
    if (best.score >= NAMES_TIME && isRow(lines[index].text, best.delimiter)) break;
    for (const delimiter of DELIMITERS) {
      const score = headerScore(lines, index, delimiter);
      // Of two equal candidates the later is the header, and the earlier a title that lists its names.
      if (score > best.score || (score === best.score && index > best.index)) best = { score, index, delimiter };
    }
  }
  // Split at spaces, any sentence that mentions foEs looks like a header, so a time must be named too.
  return best.score >= (best.delimiter === " " ? NAMES_TIME : Number.MIN_VALUE) ? best : null;
}

/** Joins a date and its time of day into one cell, where spaces separate the columns and both share one name. */
function aligned(cells: string[], header: string[], delimiter: string): string[] {
  const clock = cells.findIndex((cell, i) => i > 0 && /^\d\d?:\d\d/.test(cell));
  if (delimiter !== " " || cells.length !== header.length + 1 || clock < 0) return cells;
  const namesClock = nameOf(header[clock] ?? "").kind === "time";
  return namesClock ? cells : cells.toSpliced(clock - 1, 2, `${cells[clock - 1]} ${cells[clock]}`);
}

function rowOf({ line, text }: Line, header: string[], delimiter: string): TextRow {
  const cells = aligned(cellsOf(text, delimiter), header, delimiter);
  if (delimiter === " " && cells.length !== header.length) {
    const counts = `${cells.length} values for ${header.length} names`;
    throw new Error(`line ${line}: there are ${counts}. Between spaces, a missing value needs a mark such as ---.`);
  }
  if (!cells.slice(header.length).some(Boolean) && (header.at(-1) || !cells[header.length - 1])) return { line, cells };
  const cause = delimiter === "," ? " If it has decimal commas, save it with semicolons between the columns." : "";
  throw new Error(`line ${line}: there are more values than the header has names.${cause}`);
}

/** A quoted cell may hold line breaks. */
function joinQuoted(lines: Line[], delimiter: string): Line[] {
  const opensCell = new RegExp(`(^|[${delimiter}])\\s*"([^"]|"")*$`);
  const joined: Line[] = [];
  for (let i = 0; i < lines.length; i++) {
    const { line, text } = lines[i];
    const isOpen = (part: string) => part.split('"').length % 2 === 0;
    const opens = isOpen(text) && opensCell.test(text) && !isComment(text);
    const further = opens ? lines.slice(i + 1, i + 20).findIndex((next) => isOpen(next.text)) + 1 : 0;
    const parts = lines.slice(i, i + further + 1);
    joined.push({ line, text: parts.map((part) => part.text).join(" ") });
    i += further;
  }
  return joined;
}

/** The cells of a row of units, or null for a row of values or a line of prose. */
function unitsOf(text: string, header: string[], delimiter: string): string[] | null {
  const cells = cellsOf(uncommented(text), delimiter);
  const fits = delimiter === " " ? cells.length === header.length : cells.length <= header.length + 1;
  if (!fits || cells.some((cell) => DATE.test(cell) || /^(19|20)\d\d$/.test(cell))) return null;
  if (cells.some((cell) => /^\W*[\d.,\s]*([mk]hz|km)\W*$/i.test(cell))) return cells;
  if (cells.length === 1 && !isComment(text) && zoneOfLabel(text) && zoneOfTitle(text).zone === undefined) {
    throw new Error(
      `${quoted(text)} under the header may name the station or the time zone. Remove it, and give any zone with --time-zone.`,
    );
  }
  const isProse =
    cells.length === 1 ||
    cells.some((cell) => cell.split(/\s+/).length > 4 || /^(note|remark|source|comment)s?\b/i.test(cell));
  return isProse || delimiter === " " || isComment(text) || isRow(text, delimiter) ? null : cells;
}

/**
 * The tables in a text with named columns: a spreadsheet's CSV, SAO Explorer's export or an SWPC list. A header that
 * differs from the one before starts a new table. Every line that is neither a header nor a row is kept as a note.
 */
export function spreadsheetTables(fileLines: Line[]): TextTable[] {
  const filled = fileLines.filter(({ text }) => /[\p{L}\p{N}]/u.test(text));
  const found = findHeader(filled);
  if (!found) return [];
  const { delimiter } = found;
  const { line: headerLine, text: headerText } = filled[found.index];
  // The first line marks the start of a concatenated file, unless it recurs more often than the header. In that case it
  // is a station's name within the rows.
  const count = (part: string) => filled.filter(({ text }) => text.includes(part)).length;
  const title = count(filled[0].text) <= count(headerText) ? [filled[0].text] : [];
  const openings = [headerText, ...title, ...(delimiter === " " ? ["#", ":Product:", "yyyy."] : [])];
  const lines = joinQuoted(splitJoinedLines(filled, openings), delimiter);
  const lastRow = lines.findLastIndex(({ text }) => isRow(text, delimiter));

  const tables: TextTable[] = [];
  const notes: Note[] = [];
  let station: Station | undefined;
  let names: string[] = [];
  let rowsSinceHeader = 0;
  for (const [index, { line, text }] of lines.entries()) {
    const table = tables.at(-1);
    const units = table && rowsSinceHeader === 0 && unitsOf(text, names, delimiter);
    if (table && !units && isRow(text, delimiter)) {
      table.rows.push(rowOf({ line, text }, names, delimiter));
      rowsSinceHeader++;
      continue;
    }
    const isHeader = table
      ? rowsSinceHeader > 0 && headerScore(lines, index, delimiter) >= FITS_ROWS
      : line >= headerLine;
    if (isHeader) {
      const header = cellsOf(uncommented(text), delimiter);
      const repeats = table && header.join() === names.join() && station === table.station;
      names = header;
      rowsSinceHeader = 0;
      tables.push({ station, header: repeats ? table.header : header, rows: [], notes });
    } else if (units) {
      const titles = table.rows.length === 0 && table.header === tables.at(-2)?.header ? names : table.header;
      table.header = titles.map((title, i) =>
        /[\p{L}\p{N}°]/u.test(units[i] ?? "") ? `${title} (${units[i]})` : title,
      );
    } else {
      station = giroStation({ line, text }) ?? station;
      notes.push({ line, text, amidRows: index < lastRow && tables.some(({ rows }) => rows.length > 0) });
    }
  }
  return tables;
}
