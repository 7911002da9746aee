import { messageOf, UsageError } from "../../model/errors.ts";
import { Columns, cellOf, isQuantity } from "./columns.ts";
import { giroTables } from "./giro.ts";
import { nictTables } from "./nict.ts";
import { checkRemarks } from "./qualifiers.ts";
import { spreadsheetTables } from "./spreadsheet.ts";
import { stationFinder } from "./stations.ts";
import { atLine, type Line, QUANTITIES, type Reading, type Station, type TextTable } from "./table.ts";
import { linesOf } from "./text.ts";
import { type TimeOptions, timesOf } from "./time-columns.ts";
import { partsOf, type ScaledValue, valueReader } from "./values.ts";

export interface IonosondeOptions extends TimeOptions {
  /** For a table that does not give its own place. */
  station?: Station;
}

export interface IonosondeFile {
  readings: Reading[];
  /** Whether any reading takes its place from `options.station`. */
  usesStation: boolean;
  /** Sentences about the file that the user should see. */
  warnings: string[];
}

const NO_QUIET_ROWS =
  "it can hold no quiet times, because GIRO leaves out each row in which none of the requested values was scaled. " +
  "A quiet sounding is then dropped, or paired with a layer at another time. Download it again with foF2 or fmin too.";
const OWN_ZONE = "--time-zone is not used, because the table states another zone.";

/**
 * The readings in a table from GIRO, NICT, SAO Explorer, SWPC or a spreadsheet. The layout is told from the content.
 * `source` names the file in errors and warnings.
 */
export function readIonosonde(bytes: Uint8Array, source: string, options: IonosondeOptions = {}): IonosondeFile {
  try {
    const lines = linesOf(bytes);
    const tables = giroTables(lines) ?? nictTables(lines) ?? spreadsheetTables(lines);
    const filled = tables.filter(({ rows }) => rows.length > 0);
    if (filled.length === 0) throw new Error(whyEmpty(lines, tables.length > 0));
    const simulated = lines.some(({ text }) => /\bsimulated\b/i.test(text));
    const parts = filled.map((table) => readTable(table, simulated, options));
    return {
      readings: parts.flatMap(({ readings }) => readings),
      usesStation: parts.some(({ usesStation }) => usesStation),
      warnings: [...new Set(parts.flatMap(({ warnings }) => warnings))].map((warning) => `${source}: ${warning}`),
    };
  } catch (error) {
    throw new (error instanceof UsageError ? UsageError : Error)(`${source}: ${messageOf(error)}`);
  }
}

/** Why a file has no readings. The message quotes no line, since GIRO's header holds the requester's IP address. */
function whyEmpty(lines: Line[], hasHeader: boolean): string {
  const status = lines.find(({ text }) => /\b(STATUS|ERROR):/.test(text));
  if (status) return `it holds no readings. Line ${status.line} gives GIRO's reason.`;
  if (hasHeader) return "it has a header, but no readings.";
  if (lines.every(({ text }) => text.trim() === "")) return "it is empty.";
  const layouts = "Give a table from GIRO, NICT, SAO Explorer or SWPC as downloaded, or a CSV with such columns.";
  return `no header line names both a time and foEs, fbEs or h'Es. ${layouts}`;
}

/** Whether a cell of foF2, fmin or the like holds a value, and not a blank or a fill. */
const isScaled = (text: string) => /^[<>]?\s*\d/.test(text) && !/^(0*[.,]?0*|9{3,}[.,]?[90]*|99[.,]9+)$/.test(text);

function readTable(table: TextTable, simulated: boolean, options: IonosondeOptions): IonosondeFile {
  const { rows } = table;
  const columns = new Columns(table);
  if (!columns.all.some(({ kind }) => isQuantity(kind)))
    throw new Error(`it has no foEs, fbEs or h'Es. ${columns.listed}`);
  const { utcMs, overrulesOption } = timesOf(table, columns, options);
  checkRemarks(columns);
  const { stationOf, usesGiven } = stationFinder(table, columns, options.station);
  const [foEs, fbEs, heights] = QUANTITIES.map((quantity): ScaledValue[] | undefined => {
    const reader = valueReader(table, columns, quantity);
    const values = reader && rows.map(({ line, cells }) => atLine(line, () => reader.read(cells)));
    if (values) reader.checkUnit(values);
    return values ?? undefined;
  });
  const quantities = QUANTITIES.filter((quantity) => columns.of(quantity).length > 0);
  const others = columns.of("characteristic").filter((column) => columns.values(column).some(isScaled));
  const scores = columns.only("confidence");
  const readings = rows.map(({ line, cells }, row) =>
    atLine(line, (): Reading => {
      const confidence = partsOf("CS", cellOf(cells, scores))?.number ?? -1;
      return {
        ...{ station: stationOf(cells), utcMs: utcMs[row], quantities },
        foEsMHz: foEs?.[row].value ?? null,
        foEsBound: foEs?.[row].bound ?? null,
        fbEsMHz: fbEs?.[row].value ?? null,
        fbEsBound: fbEs?.[row].bound ?? null,
        virtualHeightKm: heights?.[row].bound ? null : (heights?.[row].value ?? null),
        otherValues: others.length > 0 ? others.some((column) => isScaled(cellOf(cells, column))) : null,
        confidence: confidence < 0 ? null : confidence,
        simulated,
      };
    }),
  );
  const showsEs = (_: unknown, row: number) => [foEs, fbEs, heights].some((values) => values?.[row].value);
  const asksOthers = columns.of("characteristic").some(({ note }) => !/es\b/.test(note));
  const lacksQuietRows = table.omitsBlankRows && !asksOthers && rows.every(showsEs);
  const warnings = [...(lacksQuietRows ? [NO_QUIET_ROWS] : []), ...(overrulesOption ? [OWN_ZONE] : [])];
  return { readings, usesStation: usesGiven, warnings };
}
