import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { buffer } from "node:stream/consumers";
import type { Command } from "commander";
import { messageOf, UsageError } from "../../lib/model/errors.ts";
import { decodeName, nativePath } from "../../lib/storage/file-names.ts";

export interface PathListOptions {
  filesFrom?: string;
}

/** Adds the PATH arguments, and `--files-from` for more paths than a command line can hold. */
export function addPathArguments(command: Command): Command {
  return command
    .argument("[PATH...]", "NetCDF files (plain or gzipped), tar or zip bundles, or folders of them")
    .option("--files-from <LIST>", "take paths from this file, or - for standard input: one a line, or ended by NUL");
}

function parseList(bytes: Buffer): string[] {
  // PowerShell saves UTF-16, and other Windows tools start UTF-8 with a byte order mark.
  const isUtf16 = bytes[0] === 0xff && bytes[1] === 0xfe;
  const text = (isUtf16 ? bytes.toString("utf16le") : decodeName(bytes)).replace(/^\ufeff/, "");
  return text
    .split(text.includes("\0") ? "\0" : /\r\n?|\n/)
    .map(withoutStraySpace)
    .filter((path) => path !== "");
}

/** White space around an entry is part of the name only if a file has that name. */
function withoutStraySpace(entry: string): string {
  const trimmed = entry.trim();
  if (trimmed === entry) return entry;
  return [entry, entry.trimEnd(), entry.trimStart()].find((path) => existsSync(nativePath(path))) ?? trimmed;
}

/** The arguments, and then the entries of the list. */
export async function pathsOf(args: string[], { filesFrom }: PathListOptions): Promise<string[]> {
  if (filesFrom === undefined) {
    if (args.length > 0) return args;
    throw new UsageError("missing required argument 'PATH'. Name files or folders, or add --help to see other ways.");
  }
  const bytes = await (filesFrom === "-" ? buffer(process.stdin) : readFile(nativePath(filesFrom))).catch((error) => {
    throw new UsageError(`The list of --files-from cannot be read: ${messageOf(error)}`);
  });
  // Detects a data file that was given by mistake: it is gzipped, or its header has a run of NULs, which no list of
  // paths has.
  if (bytes.subarray(0, 512).includes("\0\0\0") || (bytes[0] === 0x1f && bytes[1] === 0x8b)) {
    throw new UsageError(`--files-from takes a list of paths as text, and "${filesFrom}" holds other data.`);
  }
  return args.concat(parseList(bytes));
}
