/** Limbscan replaces or removes a Parquet file only if it can show that the file is its own and unchanged. */
import { lstatSync, readFileSync } from "node:fs";
import { parquetMetadata, parquetSchema } from "hyparquet/src/metadata.js";
import { Conflict } from "../../model/errors.ts";
import { nativePath, shownPath } from "../file-names.ts";
import { EXPORT_COLUMNS } from "../parquet/columns.ts";
import { isSealed, readFooter } from "../parquet/notes.ts";
import { type ListedFile, sourceOf } from "./files.ts";

/** A symbolic link always belongs to the user, even if it points to a file that Limbscan wrote. */
const isLink = (path: string) => lstatSync(nativePath(path), { throwIfNoEntry: false })?.isSymbolicLink();

export function isUnchanged(file: ListedFile): boolean {
  return isSealed(sourceOf(file).read(0, file.size)) && !isLink(file.path);
}

/**
 * Recognises Limbscan's files from before format 2, which have no seal. Any other program that rewrites a file puts its
 * own name in the footer's `created_by`.
 */
function isOfEarlierRelease(bytes: Uint8Array): boolean {
  try {
    const metadata = parquetMetadata(bytes);
    const hasOwnColumns = parquetSchema(metadata).children.every(({ element }) => element.name in EXPORT_COLUMNS);
    const { format } = readFooter(metadata.key_value_metadata);
    return metadata.created_by === "hyparquet" && hasOwnColumns && (format === null || format === "1");
  } catch {
    return false;
  }
}

/** Throws if a download to `path` would replace a file that is not Limbscan's own and unchanged. */
export function checkReplaceable(path: string): void {
  const stats = lstatSync(nativePath(path), { throwIfNoEntry: false });
  if (!stats) return;
  const bytes = stats.isFile() ? readFileSync(nativePath(path)) : null;
  if (bytes && (isSealed(bytes) || isOfEarlierRelease(bytes))) return;
  throw new Conflict(
    `${shownPath(path)} is in the way: Limbscan did not write it, or it has changed since. Move it, or name another folder.`,
  );
}
