import { readFile } from "node:fs/promises";
import { UsageError } from "../model/errors.ts";
import { nativePath, shownPath } from "../storage/file-names.ts";
import type { Validation } from "../use-cases/validate/compare.ts";
import type { Grouping } from "../use-cases/validate/groups.ts";
import type { Pair } from "../use-cases/validate/pairing.ts";
import type { QUERY_PARAMETERS } from "../use-cases/validate/settings.ts";
import { checkOptions, isPath, isRecord, parsed, textsOf } from "./arguments.ts";
import { type Catalog, checkCatalog, openCatalog, type SporadicEQuery } from "./catalog.ts";

/** What a table may fail to state about itself. */
export interface TableOptions {
  /** `[latitude, longitude]` in degrees north and east, or the same as text. */
  station?: readonly number[] | string;
  /** Hours east of UTC, such as 9, 5.5 or "+05:30". */
  timeZone?: number | string;
  /** The order of day, month and year in dates such as 01/02/2023. */
  dateOrder?: "dmy" | "mdy" | "ymd";
}

/** The path of an ionosonde's table, alone or with what the table does not state. */
export type IonosondeTable = string | ({ path: string } & TableOptions);

/** The settings of the comparison, and the criterion and filters of the statistics. */
export interface ValidateOptions extends Pick<SporadicEQuery, (typeof QUERY_PARAMETERS)[number]> {
  /** The greatest distance of a sounding from the station. The default is 170. */
  radiusKm?: number;
  /** The greatest time between a sounding and its reading. The default is 30. */
  windowMin?: number;
  /** The frequency to compare with. The default is foEs, or fbEs where the tables give only that. */
  against?: "foEs" | "fbEs";
  /** The value of that frequency from which a reading is a layer. The default is 3. */
  foEsMHz?: number;
  /** What a row without sporadic E means. The default is "skip". */
  missing?: "skip" | "no-layer";
  /** Leaves out readings with a lower confidence score, or with none. */
  minConfidence?: number;
  /** The standard deviation of h′Es. By default it is estimated from successive readings. */
  heightScatterKm?: number;
  groupBy?: Grouping | readonly Grouping[] | `${string},${string}`;
  /** The size of a group of local time, in hours. The default is 6. */
  localTimeBin?: number;
  /** The size of a group of |driftRatio|. By default the edges are 0.6 and 1.3. */
  driftRatioBin?: number;
}

/** What `limbscan validate --json` prints. */
export interface ValidationReport extends Validation {
  /** The parameters of the statistics that were given, as text. */
  query: Record<string, string>;
  pairs: Pair[];
}

type Parsers = Record<string, (text: string) => unknown>;
type Parsed<Table extends Parsers> = { [Name in keyof Table]?: ReturnType<Table[Name]> };

function parseAll<Table extends Parsers>(parsers: Table, values: object): Parsed<Table> {
  const known = Object.entries(values).filter(([name]) => Object.hasOwn(parsers, name));
  return Object.fromEntries(known.map(([name, value]) => [name, parsed(name, value, parsers[name])])) as Parsed<Table>;
}

async function readTable(path: string): Promise<{ name: string; bytes: Uint8Array }> {
  const bytes = await readFile(nativePath(path)).catch((error: NodeJS.ErrnoException) => {
    if (error.code === "EISDIR") throw new UsageError(`${path} is a folder. Name the tables in it.`);
    throw error.code === "ENOENT" ? new Error(`There is no file ${path}. Check the path.`) : error;
  });
  return { name: shownPath(path), bytes };
}

/** Compares the detections, strengths and heights in a catalogue with the readings of ionosondes. */
export async function validate(
  catalog: Catalog | string,
  tables: IonosondeTable | readonly IonosondeTable[],
  options: ValidateOptions = {},
): Promise<ValidationReport> {
  const [{ QUERY_PARAMETERS, SETTING_PARSERS, TABLE_PARSERS }, { validateTables }] = await Promise.all([
    import("../use-cases/validate/settings.ts"),
    import("../use-cases/validate/validate.ts"),
  ]);
  const source = isPath(catalog) ? await openCatalog(catalog) : catalog;
  checkCatalog(source, "validate takes a catalogue's folder, or the awaited result of openCatalog, first.");
  const misplaced = Object.keys(TABLE_PARSERS).find((name) => isRecord(options) && name in options);
  if (misplaced) throw new UsageError(`"${misplaced}" describes one table. Give that as { path, ${misplaced} }.`);
  checkOptions("validate", options, [...Object.keys(SETTING_PARSERS), ...QUERY_PARAMETERS]);
  const settings = parseAll(SETTING_PARSERS, options);
  const query = textsOf(Object.fromEntries(QUERY_PARAMETERS.map((name) => [name, options[name]])));

  const files = [];
  for (const table of [tables].flat()) {
    const described = isRecord(table) ? table : { path: table };
    if (!isPath(described.path)) throw new UsageError("An ionosonde table is a path, or an object with a path.");
    checkOptions("A table", described, ["path", ...Object.keys(TABLE_PARSERS)]);
    files.push({ ...parseAll(TABLE_PARSERS, described), ...(await readTable(described.path)) });
  }
  const { validation, pairs } = await validateTables(source, files, { ...settings, query });
  return { ...validation, query, pairs };
}
