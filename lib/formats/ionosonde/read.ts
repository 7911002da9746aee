import { messageOf, UsageError } from "../../model/errors.ts";
import { type Columns, columnsOf } from "./columns.ts";
import { giroTables } from "./giro.ts";
import { spreadsheetTable } from "./spreadsheet.ts";
import { atLine, type Reading, type Station, stationAt, type TextTable } from "./table.ts";
import { type DateOrder, readTimes } from "./times.ts";
import { numberOf, scaledValue } from "./values.ts";

export interface IonosondeOptions {
  /** For a table that does not give its own place. */
  station?: Station;
  dateOrder?: DateOrder;
}

/** The readings of a GIRO table or a CSV file, told apart by content. `source` names the file in an error. */
export function readIonosonde(bytes: Uint8Array, source: string, options: IonosondeOptions = {}): Reading[] {
  try {
    const lines = decode(bytes).split(/\r*\n|\r/);
    const tables = giroTables(lines) ?? [spreadsheetTable(lines) ?? []].flat();
    if (!tables.some(({ rows }) => rows.length > 0)) throw new Error(whyEmpty(lines, tables.length > 0));
    const simulated = lines.some((line) => /\bsimulated\b/i.test(line));
    return tables.flatMap((table) => readingsOf(table, simulated, options));
  } catch (error) {
    throw new (error instanceof UsageError ? UsageError : Error)(`${source}: ${messageOf(error)}`);
  }
}

/** Spreadsheets save UTF-8, UTF-16 or a Windows code page. The names and numbers that matter are ASCII in all. */
function decode(bytes: Uint8Array): string {
  const [first, second] = bytes;
  if ((first === 0x50 && second === 0x4b && bytes[2] === 3) || (first === 0xd0 && second === 0xcf)) {
    throw new Error("it is a workbook or a zip archive. Save the sheet as CSV.");
  }
  if (first === 0x1f && second === 0x8b) throw new Error("it is compressed. Unpack it with gunzip.");
  const encoding = first === 0xfe || first === 0 ? "utf-16be" : first === 0xff || second === 0 ? "utf-16le" : "utf-8";
  const text = new TextDecoder(encoding).decode(bytes);
  const whole = encoding === "utf-8" && text.includes("\ufffd") ? new TextDecoder("latin1").decode(bytes) : text;
  return whole.replaceAll("\ufeff", "");
}

/** It quotes nothing, since GIRO's header shows the address of whoever asked. */
function whyEmpty(lines: string[], hasHeader: boolean): string {
  const status = lines.findIndex((line) => /\b(STATUS|ERROR):/.test(line));
  if (status >= 0) return `it holds no readings. Line ${status + 1} gives GIRO's reason.`;
  if (hasHeader) return "it has a header, but no readings.";
  return "no header names foEs or h'Es. Give a GIRO table as downloaded, or a CSV with the columns Time, foEs and h'Es.";
}

/** A date and time in one piece, however many columns they take. */
function timeText(cell: (column?: number) => string, { date, time, year, month, day, hour, minute }: Columns): string {
  const dayText = date === undefined && day !== undefined ? [year, month, day].map(cell).join("-") : cell(date);
  // Without a column of minutes, the hour may be a clock time or a whole hour.
  const minutes = minute === undefined ? (cell(hour).includes(":") ? [] : ["00"]) : [cell(minute).padStart(2, "0")];
  const clock = time === undefined && hour !== undefined ? [cell(hour), ...minutes].join(":") : cell(time);
  if (/\d{4}\D\d|\d\D\d{4}\b/.test(clock)) return clock;
  // A spreadsheet may write a bare date as its midnight.
  const bareDay = clock === "" ? dayText : dayText.replace(/[T ]0?0:00(:00(\.0+)?)?Z?$/, "");
  return `${bareDay} ${clock.replace(/^(\d\d)(\d\d)$/, "$1:$2")}`.trim();
}

function readingsOf(table: TextTable, simulated: boolean, options: IonosondeOptions): Reading[] {
  const { header, rows } = table;
  const columns = columnsOf(header);
  const cellsOf = (cells: string[]) => (column?: number) => cells[column ?? -1] ?? "";
  const times = rows.map(({ line, cells }) => ({ line, text: timeText(cellsOf(cells), columns) }));
  const timesMs = readTimes(times, options.dateOrder);
  const stationOf = stationFinder(table, columns, options.station);
  const qualifiersOf = (column = -2) => (header[column + 1]?.toUpperCase().startsWith("QD") ? column + 1 : undefined);
  return rows.map(({ line, cells }, row) =>
    atLine(line, () => {
      const cell = cellsOf(cells);
      const foEs = scaledValue("foEs", cell(columns.foEs), cell(qualifiersOf(columns.foEs)));
      const height = scaledValue("h'Es", cell(columns.height), cell(qualifiersOf(columns.height)));
      const confidence = numberOf("CS", cell(columns.confidence)) ?? -1;
      return {
        station: stationOf(cell),
        utcMs: timesMs[row],
        foEsMHz: foEs.value,
        foEsBound: foEs.bound,
        virtualHeightKm: height.bound ? null : height.value,
        confidence: confidence < 0 ? null : confidence,
        simulated,
      };
    }),
  );
}

/** The table's own place comes first, so that GIRO tables and a CSV can be given together. */
function stationFinder({ station, rows }: TextTable, columns: Columns, given?: Station) {
  if (station) return () => station;
  if (columns.latitude !== undefined && columns.longitude !== undefined) {
    return (cell: (column?: number) => string) => {
      const degrees = (name: "latitude" | "longitude") => numberOf(name, cell(columns[name])) ?? Number.NaN;
      return stationAt(degrees("latitude"), degrees("longitude"), cell(columns.station));
    };
  }
  if (!given) throw new UsageError("it does not say where the station is. Give --station LAT,LON.");
  const names = [...new Set(rows.map(({ cells }) => cells[columns.station ?? -1]).filter(Boolean))];
  if (new Set(names.map((name) => name.toLowerCase())).size > 1) {
    const remedy = "Add the columns Latitude and Longitude.";
    throw new Error(`it names several stations, such as ${names[0]} and ${names[1]}, and --station is one. ${remedy}`);
  }
  const named = { ...given, name: names[0] ?? given.name };
  return () => named;
}
