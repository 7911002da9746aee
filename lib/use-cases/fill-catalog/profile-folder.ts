import { accessSync, constants, existsSync, mkdirSync, readFileSync, statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { messageOf, UsageError } from "../../model/errors.ts";
import { ID_PATTERN } from "../../model/identity.ts";
import { nativePath } from "../../storage/file-names.ts";
import { writeWholeFile } from "../../storage/write-file.ts";
import type { Format } from "./types.ts";

const EXTENSIONS: Record<Format, string> = { netcdf: "nc", json: "json", csv: "csv" };

/** Writes one profile and returns its path. `wasTaken` means that ID.EXT was in use, so the name has a number. */
export type SaveProfile = (id: string, extension: string, bytes: Uint8Array) => { path: string; wasTaken: boolean };

/** Identifies a file by device and inode, so that all links to it compare equal. */
function fileKey(path: string): string | undefined {
  try {
    const stats = statSync(nativePath(path), { bigint: true, throwIfNoEntry: false });
    return stats && `${stats.dev}:${stats.ino}`;
  } catch {
    return undefined;
  }
}

/**
 * Whether a file in `folder` is a profile that Limbscan wrote. A user's own file may also be named by an id, so the
 * content is checked as well as the name.
 */
export function isEarlierProfile(path: string, folder: string): boolean {
  const [, id = ""] = /^([^_]+)(?:_\d+)?\.(?:nc|json|csv)$/.exec(basename(path)) ?? [];
  if (!ID_PATTERN.test(id) || resolve(dirname(path)) !== resolve(folder)) return false;
  try {
    const bytes = readFileSync(nativePath(path));
    return bytes.includes("algorithmVersion") || bytes.indexOf("table,id,") === 0;
  } catch {
    return false;
  }
}

/** Lets the catalogue check which of its records have a profile in the folder. */
export function profilesIn(folder: string, format: Format) {
  return {
    destination: `${resolve(folder)} ${format}`,
    exists: (id: string) => existsSync(nativePath(join(folder, `${id}.${EXTENSIONS[format]}`))),
  };
}

/**
 * Prepares a folder for profiles. Only earlier profiles are overwritten; if any other file has the name, a number is
 * appended.
 */
export function profileFolder(folder: string, inputPaths: readonly string[]): SaveProfile {
  try {
    mkdirSync(nativePath(folder), { recursive: true });
    accessSync(nativePath(folder), constants.W_OK);
  } catch (error) {
    throw new UsageError(`--out needs a folder that can be written to: ${messageOf(error)}`);
  }
  const inputs = new Set(inputPaths.flatMap((path) => fileKey(path) ?? []));
  const isFree = (path: string) => {
    const key = fileKey(path);
    return key === undefined || (!inputs.has(key) && isEarlierProfile(path, folder));
  };
  const lastCopy = new Map<string, number>();
  return (id, extension, bytes) => {
    const pathOf = (copy: number) => join(folder, `${id}${copy > 1 ? `_${copy}` : ""}.${extension}`);
    let copy = (lastCopy.get(id) ?? 0) + 1;
    while (!isFree(pathOf(copy))) copy++;
    lastCopy.set(id, copy);
    writeWholeFile(pathOf(copy), bytes);
    return { path: pathOf(copy), wasTaken: copy > 1 };
  };
}
