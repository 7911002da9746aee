/** The copies of an occultation that a catalogue's files hold, and which of them counts. */
import { LRUCache } from "lru-cache";
import { compareCopies } from "../../model/best-copy.ts";
import { completeSummary } from "../../model/older-records.ts";
import type { Summary } from "../../model/summary.ts";
import { RowGroup } from "../parquet/read.ts";
import { summaryAt } from "../parquet/views.ts";
import { attachmentOf, type CatalogueFile, type GroupDescription } from "./descriptions.ts";
import { dayNumberOf, openFile } from "./files.ts";

export interface Copy {
  /** A view of the row, or one of the file's attached copies. */
  summary: Summary;
  file: CatalogueFile;
  /** Absent for an attached copy. */
  place?: { group: number; row: number };
}

export function mayHold({ firstMs, lastMs, days }: GroupDescription, startMs: number, endMs: number): boolean {
  if (firstMs >= endMs || lastMs < startMs) return false;
  return days.some((day) => day >= dayNumberOf(startMs) && day <= dayNumberOf(endMs - 1));
}

/**
 * Leaves out each copy whose input has a newer result, and puts the copy that counts first. `copies` are in the order
 * of their files. That order tells the age only within one folder, so between folders the better copy counts.
 */
export function ranked(copies: readonly Copy[]): Copy[] {
  if (copies.length < 2) return [...copies];
  const newest = new Map(copies.map((copy) => [`${copy.file.folder}\0${copy.summary.source}`, copy]));
  return [...newest.values()].sort((a, b) => compareCopies(a.summary, b.summary));
}

/** Reads copies, and keeps the row groups that it used last. A row takes up to 4 kB once all its columns are decoded. */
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

  /** The rows that start from `startMs` to below `endMs`, by their ids in lower case and in the order of `files`. */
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

  /** The rows of one occultation, each after the copies that it beat when its file was written. */
  withBeaten(rows: readonly Copy[]): Copy[] {
    return rows.flatMap((row) => [...(this.#attachedTo(row.file).get(row.summary.id.toLowerCase()) ?? []), row]);
  }

  /** Of the rows of one occultation. A beaten copy can come to count only when a newer result replaces a row. */
  best(rows: readonly Copy[]): Copy {
    const current = ranked(rows);
    return current.length === rows.length ? current[0] : ranked(this.withBeaten(rows))[0];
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
