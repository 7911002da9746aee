import { LRUCache } from "lru-cache";
import pMap from "p-map";
import { dayItems } from "../../storage/cloud/day-summaries.ts";
import type { Day } from "../../storage/cloud/days.ts";
import { summaryOf } from "../../storage/cloud/occultations.ts";
import type { Services } from "../../storage/cloud/services.ts";
import { daysTouching, monthsTouchedBy } from "../calendar.ts";
import { packDay } from "../snapshot/day.ts";
import { decodeFile, encodeFile } from "../snapshot/file.ts";
import { mergeMonth } from "../snapshot/month.ts";
import { getSnapshot, type Manifest, publish, putMonth, putSnapshot } from "../snapshot/store.ts";

/** A month is merged anew whenever one of its days changes, and the other days are then still here. */
const dayFiles = new LRUCache<string, Uint8Array>({ maxSize: 256 * 2 ** 20, sizeCalculation: (bytes) => bytes.length });

/** The next revision of a run's snapshots. Nothing of it shows until it is published. */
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

  /** `changes` was read before the summaries are, so a write that this misses leaves the day with a higher count. */
  async rebuildDay({ day, changes }: Day): Promise<void> {
    const items = dayItems(this.#services, this.#run, day);
    async function* summaries() {
      for await (const item of items) yield summaryOf(item);
    }
    const { bytes } = encodeFile(await packDay(summaries()));
    const key = await putSnapshot(this.#services, this.#run, this.#revision, day, bytes);
    dayFiles.set(key, bytes);
    this.#manifest.days[day] = { key, changes };
    for (const month of monthsTouchedBy(day)) this.#staleMonths.add(month);
  }

  /** Does nothing unless a day that touches the month was rebuilt. */
  async mergeMonth(month: string): Promise<void> {
    if (!this.#staleMonths.has(month)) return;
    const { days, months } = this.#manifest;
    const [first, last] = daysTouching(month);
    const touching = Object.keys(days).filter((day) => day >= first && day <= last);
    const files = await pMap(touching.sort(), (day) => this.#dayFile(days[day].key), { concurrency: 8 });
    const merged = mergeMonth(month, files.map(decodeFile));
    if (merged) months[month] = await putMonth(this.#services, this.#run, this.#revision, month, merged);
    else delete months[month];
    this.#staleMonths.delete(month);
  }

  /** False if another rollup came first. */
  async publish(): Promise<boolean> {
    for (const month of this.#staleMonths) await this.mergeMonth(month);
    return publish(this.#services, this.#run, this.#revision, this.#manifest);
  }

  async #dayFile(key: string): Promise<Uint8Array> {
    const bytes = dayFiles.get(key) ?? (await getSnapshot(this.#services, key));
    dayFiles.set(key, bytes);
    return bytes;
  }
}
