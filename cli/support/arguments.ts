import { existsSync, readdirSync, readFileSync } from "node:fs";
import { decodeName, nativePath } from "../../lib/storage/file-names.ts";
import { firstProcessId } from "./hand-over.ts";

/** The replacement character, which Node substitutes for bytes that are not UTF-8. */
const REPLACEMENT = "\ufffd";

/** Recovers the original bytes of the arguments from /proc, which only Linux has. */
function fromCommandLine(args: string[]): string[] {
  try {
    const all = readFileSync(`/proc/${firstProcessId() ?? "self"}/cmdline`, "latin1").split("\0");
    const own = all.slice(-1 - args.length, -1).map((text) => Buffer.from(text, "latin1"));
    return args.map((arg, i) => (own[i].toString() === arg ? decodeName(own[i]) : arg));
  } catch {
    return args;
  }
}

/**
 * `npx` replaces the bytes before Limbscan starts. A path is then recovered if exactly one entry of its folder decodes
 * to the same text.
 */
function fromFolders(arg: string): string {
  if (!arg.includes(REPLACEMENT) || existsSync(nativePath(arg))) return arg;
  const names = arg.split("/");
  try {
    for (const [i, name] of names.entries()) {
      if (!name.includes(REPLACEMENT)) continue;
      const entries = readdirSync(nativePath([...names.slice(0, i), "."].join("/")), "buffer");
      const alike = entries.filter((entry) => entry.toString() === name);
      if (alike.length === 1) names[i] = decodeName(alike[0]);
    }
  } catch {
    // The command itself reports a path that does not exist.
  }
  return names.join("/");
}

/** The command's arguments, with any bytes that are not UTF-8 kept as `decodeName` keeps them. */
export function exactArguments(): string[] {
  const args = process.argv.slice(2);
  return args.some((arg) => arg.includes(REPLACEMENT)) ? fromCommandLine(args).map(fromFolders) : args;
}
