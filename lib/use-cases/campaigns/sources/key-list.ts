import { isUtf8 } from "node:buffer";
import { parse } from "csv-parse/sync";
import { messageOf, UsageError } from "../../../model/errors.ts";

/** About a million keys. A list is read whole, to drop its repeats; a larger source is named by its prefix. */
export const LARGEST_LIST_BYTES = 100 * 2 ** 20;

/** Headings of the column that holds the keys, the likeliest first. */
const HEADINGS = [
  /^(s3|object|file)?keys?$/,
  /^(s3)?ur[il]s?$/,
  /^((s3|file)?paths?|(file|object)(s|names?)?|source|name)$/,
];
const DELIMITERS = ["\t", ";", ",", "|"];
/** A title and a note may stand above the header. */
const HEADER_WITHIN_LINES = 6;

export function checkListSize(bytes: number): void {
  if (bytes <= LARGEST_LIST_BYTES) return;
  throw new UsageError(`A key list has at most ${LARGEST_LIST_BYTES / 2 ** 20} MiB. Split it, or give a prefix.`);
}

/** The distinct keys and URLs of a list: one a line, or a table with a column headed "key" and perhaps "bucket". */
export function parseKeyList(bytes: Uint8Array): string[] {
  checkListSize(bytes.length);
  const text = decode(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length));
  const lines = text.split(/\r*\n|\r/);
  return [...new Set(tableKeys(lines) ?? plainKeys(lines))];
}

function decode(bytes: Buffer): string {
  const encoding = encodingOf(bytes);
  if (encoding === "utf-8" && !isUtf8(bytes) && !bytes.includes(0)) {
    const line =
      bytes
        .toString()
        .split("\n")
        .findIndex((text) => text.includes("\ufffd")) + 1;
    throw new UsageError(`Line ${line} of the key list is not UTF-8. Save the list as "CSV UTF-8" or "Unicode text".`);
  }
  const text = new TextDecoder(encoding).decode(bytes);
  if (text.includes("\0")) throw new UsageError("The key list is not text. Save a workbook as CSV first.");
  // Lists that were joined have a byte-order mark at each joint, and DOS tools end a file with Ctrl-Z.
  return text.replaceAll("\ufeff", "").replaceAll("\x1a", "");
}

function encodingOf([first, second]: Buffer): string {
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0)) return "utf-16be";
  return "utf-8";
}

const isBlank = (line: string) => /^[\s,;"]*$/.test(line);
const heading = (cell: string) => cell.toLowerCase().replace(/[\s"'_-]/g, "");

/** The keys of a list that is a table. Null if no line near the top is a header. */
function tableKeys(lines: string[]): string[] | null {
  for (let at = 0, seen = 0; at < lines.length && seen < HEADER_WITHIN_LINES; at++) {
    if (isBlank(lines[at])) continue;
    // A line that looks like a path is a key, not a title. Accepting a header below that line would drop the key.
    if (seen++ > 0 && lines.slice(0, at).some((line) => /^[^\s#]*\/\S*$/.test(line))) return null;
    const delimiter = DELIMITERS.find((each) => lines[at].includes(each));
    const cells = (delimiter ? lines[at].split(delimiter) : [lines[at]]).map(heading);
    const column = HEADINGS.map((pattern) => cells.findIndex((cell) => pattern.test(cell))).find((i) => i >= 0);
    if (column === undefined) continue;
    const body = lines.map((line, i) => (i <= at || line === lines[at] ? "" : line));
    return delimiter ? columnKeys(body, delimiter, column, cells) : body.flatMap(lineKey);
  }
  return null;
}

function columnKeys(lines: string[], delimiter: string, column: number, headings: string[]): string[] {
  const bucketColumn = headings.findIndex((cell) => /^(s3)?bucket(name)?$/.test(cell));
  return parseRows(lines.join("\n"), delimiter).flatMap((row) => {
    if (row.every((cell) => cell === "")) return [];
    // Limbscan's CSV files put an apostrophe before text that a spreadsheet would run as a formula.
    const [key, bucket] = [row[column]?.replace(/^'(?=\s*[=+\-@])/, ""), row[bucketColumn]];
    if (!key || row.slice(headings.length).some(Boolean)) {
      const fault = key ? "more cells than the header. Put quotes around a key that holds the separator" : "no key";
      throw new UsageError(`The key list's row "${row.join(delimiter).slice(0, 200)}" has ${fault}.`);
    }
    return [bucket && !/^s3:\/\//i.test(key) ? `s3://${bucket}/${key}` : key];
  });
}

function parseRows(text: string, delimiter: string): string[][] {
  try {
    return parse(text, { delimiter, trim: true, relax_column_count: true, relax_quotes: true, skip_empty_lines: true });
  } catch (error) {
    throw new UsageError(`The key list is not a valid table. ${messageOf(error)}`);
  }
}

function plainKeys(lines: string[]): string[] {
  const keys = lines.flatMap(lineKey);
  const readsAsKey = (key: string) => /[/.\d]/.test(key);
  const hasHeader = keys.length > 1 && !readsAsKey(keys[0]) && keys.slice(1).every(readsAsKey);
  return hasHeader ? keys.slice(1) : keys;
}

/** A line is one key, commas included. Surrounding quotes and a spreadsheet's trailing empty cells are removed. */
function lineKey(line: string, index: number): string[] {
  if (isBlank(line)) return [];
  const text = line.trim().replace(/[,;]+$/, "");
  const quoted = /^"((?:[^"]|"")*)"$/.exec(text);
  if (quoted) return [quoted[1].replaceAll('""', '"')];
  if (!/\t|^"|[,;]"/.test(text)) return [text];
  throw new UsageError(`Line ${index + 1} of the key list has several columns. Add a header that calls one "key".`);
}
