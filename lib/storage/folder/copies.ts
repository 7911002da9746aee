/**
 * Finds the copies of an occultation in a catalogue's files, and chooses the best. A file has a row for the best copy
 * that it knew when it was written, and keeps the other copies, the runners-up, in an attachment.
 */
import { LRUCache } from "lru-cache";
import { compareCopies } from "../../model/best-copy.ts";
import { completeSummary } from "../../model/older-records.ts";
import type { Summary } from "../../model/summary.ts";
import { RowGroup } from "../parquet/read.ts";
import { summaryAt } from "../parquet/views.ts";
import { attachmentOf, type CatalogueFile, type GroupDescription } from "./descriptions.ts";
import { dayNumberOf, openFile } from "./files.ts";

export interface Copy {
  /** A lazy view of a row, or a runner-up from the file's attachment. */
  summary: Summary;
  file: CatalogueFile;
  /** The row's position in the file. Absent for a runner-up. */
  place?: { group: number; row: number };
}

export function mayHold({ firstMs, lastMs, days }: GroupDescription, startMs: number, endMs: number): boolean {
  if (firstMs >= endMs || lastMs < startMs) return false;
  return days.some((day) => day >= dayNumberOf(startMs) && day <= dayNumberOf(endMs - 1));
}

/**
 * Sorts copies best first, keeping only the newest result of each input. `copies` must be in the order of their files,
 * oldest first. File order gives the age only within one folder, so results from different folders are all kept and
 * compete on quality.
 */
export function ranked(copies: readonly Copy[]): Copy[] {
  if (copies.length < 2) return [...copies];
  const newest = new Map(copies.map((copy) => [`${copy.file.folder}\0${copy.summary.source}`, copy]));
  return [...newest.values()].sort((a, b) => compareCopies(a.summary, b.summary));
}

/** Reads copies through an LRU cache of row groups. A fully decoded row takes up to 4 kB. */
export class CopyReader {
  readonly #groups = new LRUCache<string, RowGroup>({
    maxSize: 20_000,
    sizeCalculation: (g) => Math.min(g.size, 8000),
  });
  readonly #attached = new LRUCache<string, Map<string, Copy[]>>({ max: 8 });

  group(file: CatalogueFile, index: number): RowGroup {
    const key = `${file.path}/${index}`;
    const group = this.#groups.get(key) ?? new RowGroup(openFile(file), index);
    this.#groups.set(key, group);
    return group;
  }

  row(file: CatalogueFile, group: number, row: number): Copy {
    return { summary: summaryAt(this.group(file, group), row), file, place: { group, row } };
  }

  /** The rows whose start time lies in [startMs, endMs), grouped by lower-case id, in the order of `files`. */
  rowsBetween(files: readonly CatalogueFile[], startMs: number, endMs: number): Map<string, Copy[]> {
    const byId = new Map<string, Copy[]>();
    for (const file of files) {
      for (const { index } of file.groups.filter((group) => mayHold(group, startMs, endMs))) {
        const group = this.group(file, index);
        for (const [row, ms] of group.timesMs().entries()) {
          if (ms < startMs || ms >= endMs) continue;
          const summary = summaryAt(group, row);
          addTo(byId, { summary, file, place: { group: index, row } });
        }
      }
    }
    return byId;
  }

  /** The rows of one occultation, each preceded by the runners-up that its file stores. */
  withRunnersUp(rows: readonly Copy[]): Copy[] {
    return rows.flatMap((row) => [...(this.#attachedTo(row.file).get(row.summary.id.toLowerCase()) ?? []), row]);
  }

  /**
   * The best copy of one occultation, given its rows. A runner-up can win only if a newer result has replaced one of
   * the rows, so attachments are read only in that case.
   */
  best(rows: readonly Copy[]): Copy {
    const current = ranked(rows);
    return current.length === rows.length ? current[0] : ranked(this.withRunnersUp(rows))[0];
  }

  #attachedTo(file: CatalogueFile): Map<string, Copy[]> {
    let byId = this.#attached.get(file.path);
    if (!byId) {
      byId = new Map();
      for (const copy of attachmentOf(file, "copies") ?? []) addTo(byId, { summary: completeSummary(copy), file });
      this.#attached.set(file.path, byId);
    }
    return byId;
  }
}

function addTo(byId: Map<string, Copy[]>, copy: Copy): void {
  const id = copy.summary.id.toLowerCase();
  byId.set(id, [...(byId.get(id) ?? []), copy]);
}
