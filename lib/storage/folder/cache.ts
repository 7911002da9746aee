import { createHash } from "node:crypto";
import { existsSync, realpathSync } from "node:fs";
import { mkdir, readdir, readFile, rm } from "node:fs/promises";
import { homedir } from "node:os";
import { join } from "node:path";
import { nativePath } from "../file-names.ts";
import { writeWholeFile } from "../write-file.ts";

export const digest = (text: string | Buffer, digits: number) =>
  createHash("sha256").update(text).digest("hex").slice(0, digits);

/**
 * What is derived from a catalogue and can be made again. It lies outside the folder, which may be read-only, and
 * which polars refuses to read if it holds anything but Parquet.
 */
export class FolderCache {
  readonly #root = join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "limbscan");
  readonly #folder: Buffer;
  readonly #home: string;

  constructor(folder: string) {
    this.#folder = realpathSync.native(nativePath(folder), "buffer");
    this.#home = join(this.#root, digest(this.#folder, 24));
  }

  pathOf(name: string): string {
    return join(this.#home, name);
  }

  /** False where the cache cannot be written, which only costs time. */
  async put(name: string, contents: string | Uint8Array): Promise<boolean> {
    try {
      if (!existsSync(this.pathOf("folder"))) await this.#create();
      writeWholeFile(this.pathOf(name), contents, { flush: true });
      return true;
    } catch {
      return false;
    }
  }

  async removeWhere(isObsolete: (name: string) => boolean): Promise<void> {
    const names = await readdir(this.#home).catch(() => []);
    await Promise.allSettled(names.filter(isObsolete).map((name) => rm(this.pathOf(name))));
  }

  /** A new cache clears away those of catalogues that are gone. */
  async #create(): Promise<void> {
    await mkdir(this.#home, { recursive: true, mode: 0o700 });
    writeWholeFile(this.pathOf("folder"), this.#folder);
    for (const other of await readdir(this.#root)) {
      const folder = await readFile(join(this.#root, other, "folder")).catch(() => null);
      if (folder !== null && !existsSync(folder)) await rm(join(this.#root, other), { recursive: true, force: true });
    }
  }
}
