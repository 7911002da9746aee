/** The metadata that a query needs of every file before it reads rows: the run, and each row group's time range. */
import { relative } from "node:path";
import { SOFTWARE_VERSION } from "../../model/version.ts";
import { LAYOUT } from "../../queries/columns/layout.ts";
import { EXPORT_COLUMNS } from "../parquet/columns.ts";
import { type Attachments, type Footer, parseAttachment } from "../parquet/notes.ts";
import { type ParquetFile, RowGroup } from "../parquet/read.ts";
import { NEEDED_COLUMNS } from "../parquet/views.ts";
import { digest, type FolderCache } from "./cache.ts";
import { type DayNumber, dayNumberOf, exportedRunOf, type ListedFile, openFile, sourceOf } from "./files.ts";

export interface GroupDescription {
  index: number;
  size: number;
  firstMs: number;
  lastMs: number;
  days: DayNumber[];
}

interface Description {
  /** False for a table of another kind in a subfolder, such as a user's own results. */
  holdsRecords: boolean;
  runNames: string[];
  /** Each set of parameters that its rows or its footer record, as JSON. */
  parameterSets: string[];
  /** For rows without recorded parameters: the largest S4 of a non-detection, and the smallest S4 of a detection. */
  s4Bounds?: [number, number];
  algorithmVersions: string[];
  spans: Footer["spans"];
  /** The non-empty row groups. */
  groups: GroupDescription[];
}

export interface CatalogueFile extends ListedFile, Description {
  cache: FolderCache;
  /** Identifies this version of the file. It is the prefix of the cache entries derived from this file alone. */
  key: string;
}

const ENTRY = "descriptions";

/** Stands for infinity, which JSON cannot hold, as an upper bound on S4. */
export const NO_S4 = 1e9;

/**
 * Describes the listed files, opening only those that are not in the cache. Evicts the entries of files that are gone.
 */
export function describeFiles(root: string, listed: readonly ListedFile[], cache: FolderCache): CatalogueFile[] {
  const cached = cache.readJson<Record<string, Description>>(ENTRY, ENTRY) ?? {};
  const current: Record<string, Description> = {};
  const files = listed.map((file) => {
    const key = `file.${digest([LAYOUT, SOFTWARE_VERSION, relative(root, file.path), file.stamp].join("/"), 20)}`;
    current[key] = cached[key] ?? describe(file, file.folder !== root);
    return { ...file, ...current[key], cache, key };
  });
  if (Object.keys(current).join() !== Object.keys(cached).join()) {
    cache.removeWhere((entry) => !entry.startsWith("month.") && !(entry.split(".", 2).join(".") in current));
    cache.appendJson(ENTRY, ENTRY, current);
  }
  return files;
}

function describe(file: ListedFile, isInSubfolder: boolean): Description {
  const parquet = openFile(file);
  const lacking = NEEDED_COLUMNS.filter((name) => !parquet.columns.includes(name));
  if (lacking.length === 0) {
    checkTypes(parquet);
    return describeRecords(parquet, file.name);
  }
  if (isInSubfolder && lacking.includes("algorithm_version")) {
    return { holdsRecords: false, runNames: [], parameterSets: [], algorithmVersions: [], spans: {}, groups: [] };
  }
  throw parquet.source.wrapError(new Error(`it has no column "${lacking[0]}"`));
}

/**
 * A round trip through CSV, or a writer without nested types, turns columns into text. The text "false" would then
 * count as true, and a list of layers as empty.
 */
function checkTypes(parquet: ParquetFile): void {
  for (const [name, [type]] of Object.entries(EXPORT_COLUMNS)) {
    if (type === "string" || !parquet.isText(name)) continue;
    const expected = typeof type === "string" ? type : "list";
    throw parquet.source.wrapError(new Error(`its column "${name}" holds text, and should hold a ${expected}`));
  }
}

/**
 * The run in the rows takes precedence over the footer, which another program may have copied from a different file.
 */
function describeRecords(parquet: ParquetFile, name: string): Description {
  const { run, spans } = parquet.footer;
  const [names, sets, versions] = [new Set<string | null>(), new Set<string | null>(), new Set<string | null>()];
  const groups: GroupDescription[] = [];
  let s4Bounds: [number, number] | undefined;
  for (const [index, size] of parquet.groupSizes.entries()) {
    if (size === 0) continue;
    const group = new RowGroup(parquet, index);
    const distinct = (column: string) => distinctTexts(group.chunk(column)?.values ?? [null]);
    for (const text of distinct("run_name")) names.add(text ?? run?.name ?? exportedRunOf(name) ?? null);
    for (const text of distinct("algorithm_version")) versions.add(text);
    for (const text of distinct("run_parameters")) {
      if (text === null && !run) s4Bounds = narrowedS4Bounds(s4Bounds, group);
      else sets.add(text ?? JSON.stringify(run?.parameters));
    }
    groups.push({ index, size, ...extentOf(group.timesMs()) });
  }
  if (groups.length === 0 && run) {
    names.add(run.name);
    sets.add(JSON.stringify(run.parameters));
  }
  const [runNames, parameterSets, algorithmVersions] = [names, sets, versions].map((texts) =>
    [...texts].filter((text) => text !== null),
  );
  return { holdsRecords: true, runNames, parameterSets, s4Bounds, algorithmVersions, spans, groups };
}

function distinctTexts(values: ArrayLike<unknown>): Set<string | null> {
  const texts = new Set<string | null>();
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    if (row === 0 || value !== values[row - 1]) texts.add(typeof value === "string" ? value : null);
  }
  return texts;
}

function extentOf(timesMs: Float64Array): Omit<GroupDescription, "index" | "size"> {
  let [firstMs, lastMs] = [timesMs[0], timesMs[0]];
  const days = new Set<DayNumber>();
  for (const ms of timesMs) {
    firstMs = Math.min(firstMs, ms);
    lastMs = Math.max(lastMs, ms);
    days.add(dayNumberOf(ms));
  }
  return { firstMs, lastMs, days: [...days] };
}

function narrowedS4Bounds([missed, detected]: [number, number] = [0, NO_S4], group: RowGroup): [number, number] {
  for (let row = 0; row < group.size; row++) {
    const s4 = group.value("s4_max", row) as number | null;
    if (s4 === null || !group.value("eligible", row)) continue;
    if (group.value("detected", row)) detected = Math.min(detected, s4);
    else missed = Math.max(missed, s4);
  }
  return [missed, detected];
}

export function attachmentOf<Name extends keyof Attachments>(file: CatalogueFile, name: Name) {
  const span: [number, number] | undefined = file.spans[name];
  return span && parseAttachment<Name>(sourceOf(file).read(...span));
}

export const daysOf = (file: CatalogueFile) => file.groups.flatMap((group) => group.days);
