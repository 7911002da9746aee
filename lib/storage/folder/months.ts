import { open, stat } from "node:fs/promises";
import { SOFTWARE_VERSION } from "../../model/version.ts";
import { DAY_MS, daysTouching, stampMs } from "../../queries/calendar.ts";
import { encodeMonth } from "../../queries/columns/file.ts";
import { LAYOUT } from "../../queries/columns/layout.ts";
import { mergeMonth } from "../../queries/columns/month.ts";
import { packSummaries } from "../../queries/columns/pack.ts";
import { type MonthFile, openMonth } from "../../queries/columns/reader.ts";
import { digest, type FolderCache } from "./cache.ts";
import type { FolderContents } from "./contents.ts";
import { FolderChanged } from "./files.ts";

/** The columns that the engine reads. A month is packed when it is first asked for, and again when its files change. */
export class FolderMonths {
  readonly #cache: FolderCache;
  readonly #onPacking: (month: string, rows: number) => void;
  /** Only what the cache on disk could not take. */
  readonly #inMemory = new Map<string, { key: string; bytes: Uint8Array }>();
  #queue: Promise<unknown> = Promise.resolve();

  constructor(cache: FolderCache, onPacking: (month: string, rows: number) => void) {
    this.#cache = cache;
    this.#onPacking = onPacking;
  }

  async open(contents: FolderContents, month: string): Promise<MonthFile | null> {
    const [first, last] = daysTouching(month).map(stampMs);
    const groups = contents.groupsBetween(first - DAY_MS, last + 2 * DAY_MS);
    const stamps = groups.map(({ file }) => `${file.name}/${file.stamp}`);
    const key = `${month}.${digest(JSON.stringify([LAYOUT, SOFTWARE_VERSION, stamps]), 16)}`;
    const path = this.#cache.pathOf(key);
    const held = () => (this.#inMemory.get(month)?.key === key ? this.#inMemory.get(month)?.bytes : undefined);
    const size = async () => held()?.length ?? (await stat(path).catch(() => null))?.size;

    if ((await size()) === undefined) {
      // One month at a time, so that memory does not grow with their number.
      const packing = this.#queue.then(async () => {
        if ((await size()) !== undefined) return;
        this.#onPacking(
          month,
          groups.reduce((rows, { span }) => rows + span[1] - span[0], 0),
        );
        await this.#pack(contents, month, key);
      });
      this.#queue = packing.catch(() => {});
      await packing;
    }
    if ((await size()) === 0) return null;
    const bytes = held();
    const read = async (start: number, end: number) => bytes?.subarray(start, end) ?? readSpan(path, start, end);
    return openMonth({ month, key, place: this.#cache.pathOf(month), read });
  }

  async #pack(contents: FolderContents, month: string, key: string): Promise<void> {
    const [first, last] = daysTouching(month);
    const days = [];
    for (const day of contents.gpsDays.filter((day) => day >= first && day <= last)) {
      days.push(packSummaries(await contents.ofGpsMinutes(stampMs(day), stampMs(day) + DAY_MS)));
    }
    const merged = mergeMonth(month, days);
    const bytes = merged ? encodeMonth(merged).bytes : new Uint8Array();
    await this.#cache.removeWhere((name) => name.startsWith(`${month}.`) && name !== key);
    if (!(await this.#cache.put(key, bytes))) this.#inMemory.set(month, { key, bytes });
  }
}

async function readSpan(path: string, start: number, end: number): Promise<Uint8Array> {
  const handle = await open(path).catch(() => {
    throw new FolderChanged(`${path} was removed while it was read. Try again.`);
  });
  try {
    const bytes = Buffer.allocUnsafeSlow(end - start);
    return bytes.subarray(0, (await handle.read(bytes, 0, bytes.length, start)).bytesRead);
  } finally {
    await handle.close();
  }
}
