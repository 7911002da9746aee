import { closeSync, openSync, readSync, statSync } from "node:fs";
import { readdir, realpath } from "node:fs/promises";
import { join } from "node:path";
import { unwrapHead } from "../formats/containers/gzip.ts";
import { messageOf } from "../model/errors.ts";
import { decodeName, nativePath } from "./file-names.ts";

/** A path may hold bytes that are not UTF-8: open it by `nativePath`, and print it by `shownPath`. */
export type ListedFile = { path: string; size: number; modifiedMs: number } | { path: string; error: string };

/** The files named, and those inside the folders named, in a stable order. Hidden entries of folders are passed over. */
export async function* listFiles(paths: readonly string[], visited = new Set<string>()): AsyncGenerator<ListedFile> {
  for (const path of paths) {
    try {
      // A synchronous call is cheaper than a promise for each file, and no work starts before the list is complete.
      const entry = statSync(nativePath(path));
      if (entry.isDirectory()) yield* listFiles(await children(path, visited), visited);
      else if (entry.isFile()) yield { path, size: entry.size, modifiedMs: entry.mtimeMs };
      else yield { path, error: "This is neither a file nor a folder." };
    } catch (error) {
      const missing = (error as NodeJS.ErrnoException).code === "ENOENT";
      yield { path, error: missing ? "There is no such file or folder. Check the path." : messageOf(error) };
    }
  }
}

/** The entries of a folder. Each folder is visited once, because symbolic links can form cycles. */
async function children(folder: string, visited: Set<string>): Promise<string[]> {
  const real = await realpath(nativePath(folder), "latin1");
  if (visited.has(real)) return [];
  visited.add(real);
  const names = (await readdir(nativePath(folder), "buffer")).map(decodeName).sort();
  return names.filter((name) => !name.startsWith(".")).map((name) => join(folder, name));
}

/** The first bytes of a file's content, decompressed: enough to tell what it holds. */
export function readHead(path: string): Uint8Array {
  const head = Buffer.allocUnsafe(4096);
  const descriptor = openSync(nativePath(path), "r");
  try {
    return unwrapHead(head.subarray(0, readSync(descriptor, head)));
  } finally {
    closeSync(descriptor);
  }
}

/** The first few paths, for a message. */
export function namedPaths(paths: readonly string[]): string {
  if (paths.length === 0) return "the list, which is empty";
  return `"${paths.slice(0, 3).join('", "')}"${paths.length > 3 ? ` and ${paths.length - 3} other paths` : ""}`;
}
