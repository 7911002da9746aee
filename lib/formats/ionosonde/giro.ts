import { atLine, type Line, type Station, stationAt, type TextTable } from "./table.ts";
import { splitJoinedLines } from "./text.ts";

const COLUMN_LINE = /^#\s*(Time\s+CS\s.*)$/i;
/** Both "GEO 33.43N 126.3E, URSI-Code JJ433 JEJU" and "GEO ( 50.0 N    14.6 E ), URSI-Code PQ052, PRUHONICE". */
const PLACE = /GEO[\s(]*(-?[\d.]+)\s*([NS])[\s,]*(-?[\d.]+)\s*([EW])(?:.*URSI-Code\s*(\w+))?/i;
const QUALIFIERS = /^[a-z/_]{1,2}$/i;

/** The station in the "Location" line of GIRO's header, or undefined for any other line. */
export function giroStation({ line, text }: Line): Station | undefined {
  if (!/^\W*Location\s*:\s*GEO\b/i.test(text)) return undefined;
  return atLine(line, () => {
    const [, north, hemisphere, east, side, code] = PLACE.exec(text) ?? [];
    if (!north) throw new Error('the station\'s place cannot be read. It should read like "GEO 50.0N 14.6E".');
    const signed = (degrees: string, letter: string) => (/[SW]/i.test(letter) ? -Math.abs(+degrees) : +degrees);
    return stationAt(signed(north, hemisphere), signed(east, side), code);
  });
}

/**
 * The tables of a GIRO (DIDBase) download, or of several that were joined; null for any other text. The service fixes
 * the units and the zone, so its comments are not searched for them.
 */
export function giroTables(lines: Line[]): TextTable[] | null {
  if (!lines.some(({ text }) => COLUMN_LINE.test(text.trim()))) return null;
  const tables: TextTable[] = [];
  let station: Station | undefined;
  let table: TextTable | undefined;
  for (const { line, text: untrimmed } of splitJoinedLines(lines, ["#"])) {
    const text = untrimmed.trim();
    const names = COLUMN_LINE.exec(text)?.[1];
    const place = giroStation({ line, text });
    if (names) {
      table = { station, header: names.split(/\s+/), rows: [], notes: [], omitsBlankRows: true };
      tables.push(table);
    } else if (place) {
      [station, table] = [place, undefined];
    } else if (table && /\w/.test(text) && !/^(#|STATUS:|ERROR:)/i.test(text)) {
      const { header, rows } = table;
      rows.push({ line, cells: atLine(line, () => cellsOf(text, header)) });
    }
  }
  return tables;
}

/** A missing value does not always have its qualifying letters after it. */
function cellsOf(text: string, header: string[]): string[] {
  const words = text.replace(/^(\S+) (?=\d\d:\d\d)/, "$1T").split(/\s+/);
  if (words.length === header.length) return words;
  const cells: string[] = [];
  for (const name of header) {
    const omitted = name.toUpperCase() === "QD" && cells.at(-1) === "---" && !QUALIFIERS.test(words[0] ?? "");
    const cell = omitted ? "" : words.shift();
    if (cell === undefined) break;
    cells.push(cell);
  }
  if (cells.length === header.length && words.length === 0) return cells;
  throw new Error(`the row does not fit the columns "${header.join(" ")}". If the download was cut short, repeat it.`);
}
