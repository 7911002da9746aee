import { LRUCache } from "lru-cache";
import pMap from "p-map";
import { daysTouching, monthsTouchedBy } from "../../queries/calendar.ts";
import { decodeFile, encodeFile } from "../../queries/columns/file.ts";
import { LAYOUT } from "../../queries/columns/layout.ts";
import { mergeMonth } from "../../queries/columns/month.ts";
import { Packer } from "../../queries/columns/pack.ts";
import { dayItems } from "../../storage/cloud/day-summaries.ts";
import type { Day } from "../../storage/cloud/days.ts";
import { summaryOf } from "../../storage/cloud/occultations.ts";
import type { Services } from "../../storage/cloud/services.ts";
import {
  getSnapshot,
  isOutdated,
  type Manifest,
  publish,
  putMonth,
  putSnapshot,
} from "../../storage/snapshots/manifest.ts";

export const DAYS_AT_ONCE = 4;

/** Cached, because a change to one day merges its month again from all the month's days. */
const dayFiles = new LRUCache<string, Uint8Array>({ maxSize: 256 * 2 ** 20, sizeCalculation: (bytes) => bytes.length });

/** The next revision of a run's snapshots. Queries see none of it until it is published. */
export class Draft {
  readonly #services: Services;
  readonly #run: string;
  readonly #revision: number;
  readonly #manifest: Manifest;
  readonly #staleMonths = new Set<string>();

  constructor(services: Services, run: string, revision: number, base: Manifest) {
    this.#services = services;
    this.#run = run;
    this.#revision = revision;
    this.#manifest = { ...base, days: { ...base.days }, months: { ...base.months } };
  }

  /** `changes` was read before the summaries, so a write that the rebuild misses leaves the day due again. */
  async rebuildDay({ day, changes }: Day): Promise<void> {
    await this.#packDay(day, changes);
    for (const month of monthsTouchedBy(day)) this.#staleMonths.add(month);
  }

  /** The months that lack a column, latest first. */
  outdatedMonths(): string[] {
    const { months } = this.#manifest;
    return Object.keys(months)
      .filter((month) => isOutdated(months[month]))
      .sort()
      .reverse();
  }

  /** Does nothing unless a day that touches the month was rebuilt, or it lacks a column. */
  async mergeMonth(month: string): Promise<void> {
    const { days, months } = this.#manifest;
    if (!this.#staleMonths.has(month) && !(months[month] && isOutdated(months[month]))) return;
    const [first, last] = daysTouching(month);
    const touching = Object.keys(days).filter((day) => day >= first && day <= last);
    // Repacked days keep their change counts, so a day that changed meanwhile stays due for its other month.
    const outdated = touching.filter((day) => isOutdated(days[day]));
    await pMap(outdated, (day) => this.#packDay(day, days[day].changes), { concurrency: DAYS_AT_ONCE });
    const files = await pMap(touching.sort(), (day) => this.#dayFile(days[day].key), { concurrency: 8 });
    const merged = mergeMonth(month, files.map(decodeFile));
    if (merged) months[month] = await putMonth(this.#services, this.#run, this.#revision, month, merged);
    else delete months[month];
    this.#staleMonths.delete(month);
  }

  /** Returns false if another rollup published this revision first. */
  async publish(): Promise<boolean> {
    for (const month of this.#staleMonths) await this.mergeMonth(month);
    return publish(this.#services, this.#run, this.#revision, this.#manifest);
  }

  async #packDay(day: string, changes: number): Promise<void> {
    const packer = new Packer();
    for await (const item of dayItems(this.#services, this.#run, day)) packer.add(summaryOf(item));
    const { bytes } = encodeFile(packer.packed());
    const key = await putSnapshot(this.#services, this.#run, this.#revision, day, bytes);
    dayFiles.set(key, bytes);
    this.#manifest.days[day] = { key, changes, layout: LAYOUT };
  }

  async #dayFile(key: string): Promise<Uint8Array> {
    const bytes = dayFiles.get(key) ?? (await getSnapshot(this.#services, key));
    dayFiles.set(key, bytes);
    return bytes;
  }
}
