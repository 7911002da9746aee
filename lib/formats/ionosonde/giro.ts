import { atLine, type Station, stationAt, type TextTable } from "./table.ts";

const COLUMN_LINE = /^#\s*(Time\s+CS\s.*)$/i;
const LOCATION_LINE = /^#\s*Location\s*:/i;
/** Both "GEO 33.43N 126.3E, URSI-Code JJ433 JEJU" and "GEO ( 50.0 N    14.6 E ), URSI-Code PQ052, PRUHONICE". */
const PLACE = /GEO[\s(]*(-?[\d.]+)\s*([NS])[\s,]*(-?[\d.]+)\s*([EW])(?:.*URSI-Code\s*(\w+))?/i;
const QUALIFIERS = /^[a-z/_]{1,2}$/i;

/** The tables of a GIRO (DIDBase) download, or of several that were joined; null for any other text. */
export function giroTables(lines: string[]): TextTable[] | null {
  const tables: TextTable[] = [];
  if (!lines.some((text) => COLUMN_LINE.test(text.trim()))) return null;
  let station: Station | undefined;
  let table: TextTable | undefined;
  for (const [index, untrimmed] of lines.entries()) {
    const [text, line] = [untrimmed.trim(), index + 1];
    const names = COLUMN_LINE.exec(text)?.[1];
    if (names) {
      table = { station, header: names.split(/\s+/), rows: [] };
      tables.push(table);
    } else if (LOCATION_LINE.test(text)) {
      station = atLine(line, () => stationOf(text));
      table = undefined;
    } else if (table && text !== "" && !/^(#|STATUS:|ERROR:)/i.test(text)) {
      const { header, rows } = table;
      rows.push({ line, cells: atLine(line, () => cellsOf(text, header)) });
    }
  }
  return tables;
}

function stationOf(text: string): Station {
  const [, north, hemisphere, east, side, code] = PLACE.exec(text) ?? [];
  if (!north) throw new Error('the station\'s place cannot be read. It should read like "GEO 50.0N 14.6E".');
  const signed = (degrees: string, letter: string) => (/[SW]/i.test(letter) ? -Math.abs(+degrees) : +degrees);
  return stationAt(signed(north, hemisphere), signed(east, side), code);
}

/** A missing value does not always have its qualifying letters after it. */
function cellsOf(text: string, header: string[]): string[] {
  const words = text.split(/\s+/);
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
