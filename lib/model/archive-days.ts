/** Chooses a layout for each day of the archive, and tracks which days have files. */
import { z } from "zod";
import { type ArchiveDays, addDays, countDays, dayOfKey } from "./archive.ts";

/** The files of one day, all in one layout. */
export interface DayListing<File> {
  day: string;
  prefix: string;
  files: File[];
}

type Keyed = { key: string };

/** Checksums and notes must not decide the choice of a layout. */
const dataFileCount = ({ files }: DayListing<Keyed>) => files.filter(({ key }) => /\.nc4?$/.test(key)).length;

async function* groupByDay<File extends Keyed>(prefix: string, pages: AsyncIterable<File[]>) {
  let current: DayListing<File> | undefined;
  for await (const page of pages) {
    for (const file of page) {
      const day = dayOfKey(prefix, file.key);
      if (day === null) continue;
      if (current && current.day !== day) yield current;
      if (current?.day !== day) current = { day, prefix, files: [] };
      current.files.push(file);
    }
  }
  if (current) yield current;
}

/**
 * The days that have files, in order. Each comes from the layout with more files on that day, or from the newer one if
 * both have as many. The layouts hold the same soundings, so reading both would double the work. `list` gives the files
 * under a prefix in the order of their keys.
 */
export async function* chooseByDay<File extends Keyed>(
  prefixes: readonly string[],
  list: (prefix: string) => AsyncIterable<File[]>,
): AsyncGenerator<DayListing<File>> {
  const layouts = prefixes.map((prefix) => groupByDay(prefix, list(prefix)));
  const advance = async (layout: number) => (await layouts[layout].next()).value ?? undefined;
  for (let heads = await Promise.all(layouts.map((_, layout) => advance(layout))); ; ) {
    const [chosen] = heads
      .filter((head) => head !== undefined)
      .sort(
        (a, b) => a.day.localeCompare(b.day) || dataFileCount(b) - dataFileCount(a) || b.files.length - a.files.length,
      );
    if (!chosen) return;
    yield chosen;
    heads = await Promise.all(heads.map((head, layout) => (head?.day === chosen.day ? advance(layout) : head)));
  }
}

/** Keeps a `Coverage` small enough for a cursor and for a line of text. */
const MOST_GAPS = 100;

export const coverageSchema = z.object({
  from: z.iso.date(),
  to: z.iso.date(),
  total: z.number().describe("Days from `from` to `to`"),
  listed: z.number().describe("Days listed so far; `total` once the listing is complete"),
  withFiles: z.number(),
  byVersion: z.record(z.string(), z.number()).describe("The days with files, by the layout in which they are read"),
  empty: z
    .array(z.object({ from: z.string(), to: z.string() }))
    .describe("The first 100 spans of days without files; both ends are included"),
});

export type Coverage = z.infer<typeof coverageSchema>;

export function emptyCoverage({ from, to }: Pick<ArchiveDays, "from" | "to">): Coverage {
  return { from, to, total: countDays(from, to), listed: 0, withFiles: 0, byVersion: {}, empty: [] };
}

/** Marks the first `listed` days as listed. Those that were not yet added are recorded as having no files. */
function emptyUpTo(coverage: Coverage, listed: number): Coverage {
  if (listed <= coverage.listed) return coverage;
  const gap = { from: addDays(coverage.from, coverage.listed), to: addDays(coverage.from, listed - 1) };
  return { ...coverage, listed, empty: [...coverage.empty, gap].slice(0, MOST_GAPS) };
}

/** Adds a day that has files. Days must be added in order. */
export function withDay(coverage: Coverage, { day, prefix }: Omit<DayListing<Keyed>, "files">): Coverage {
  const listed = countDays(coverage.from, day);
  const version = prefix.split("/")[1].slice(1);
  const byVersion = { ...coverage.byVersion, [version]: (coverage.byVersion[version] ?? 0) + 1 };
  return { ...emptyUpTo(coverage, listed - 1), listed, withFiles: coverage.withFiles + 1, byVersion };
}

/** The final coverage: all remaining days have no files. */
export const completed = (coverage: Coverage) => emptyUpTo(coverage, coverage.total);

/** As in "5 of 7 days have files (4 in layout 2.0, 1 in layout 1.1). No files on 2023-06-02, 2023-06-07." */
export function describeCoverage({ total, listed, withFiles, byVersion, empty }: Coverage): string {
  const layouts = Object.entries(byVersion).map(([version, days]) => `${days} in layout ${version}`);
  const days = listed < total ? `the first ${listed} of ${total} days` : `${total} ${total === 1 ? "day" : "days"}`;
  const head = `${withFiles} of ${days} ${withFiles === 1 ? "has" : "have"} files`;
  const gaps = empty.map(({ from, to }) => (from === to ? from : `${from} to ${to}`));
  const unnamed = empty.reduce((left, { from, to }) => left - countDays(from, to), listed - withFiles);
  if (unnamed > 0) gaps.push(`and ${unnamed} later days`);
  return `${head}${layouts.length > 0 ? ` (${layouts.join(", ")})` : ""}.${gaps.length > 0 ? ` No files on ${gaps.join(", ")}.` : ""}`;
}
