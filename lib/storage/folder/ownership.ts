/** Limbscan replaces or removes a Parquet file only if it can show that the file is its own and unchanged. */
import { lstatSync, readFileSync } from "node:fs";
import { parquetMetadata, parquetSchema } from "hyparquet/src/metadata.js";
import { Conflict } from "../../model/errors.ts";
import { nativePath, shownPath } from "../file-names.ts";
import { EXPORT_COLUMNS } from "../parquet/columns.ts";
import { isSealed, readFooter } from "../parquet/notes.ts";
import { type ListedFile, sourceOf } from "./files.ts";

/** A link is the user's, whatever it leads to. */
const isLink = (path: string) => lstatSync(nativePath(path), { throwIfNoEntry: false })?.isSymbolicLink();

export function isUnchanged(file: ListedFile): boolean {
  return isSealed(sourceOf(file).read(0, file.size)) && !isLink(file.path);
}

/** Files before format 2 have no seal. Any other program that rewrites one leaves its own name in the footer. */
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

/** Throws unless a download may take this path. */
export function checkReplaceable(path: string): void {
  const stats = lstatSync(nativePath(path), { throwIfNoEntry: false });
  if (!stats) return;
  const bytes = stats.isFile() ? readFileSync(nativePath(path)) : null;
  if (bytes && (isSealed(bytes) || isOfEarlierRelease(bytes))) return;
  throw new Conflict(
    `${shownPath(path)} is in the way: Limbscan did not write it, or it has changed since. Move it, or name another folder.`,
  );
}
