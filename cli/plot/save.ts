import { mkdirSync } from "node:fs";
import { dirname } from "node:path";
import { InvalidArgumentError } from "commander";
import { nativePath } from "../../lib/storage/file-names.ts";
import { writeWholeFile } from "../../lib/storage/write-file.ts";

export function svgPath(path: string): string {
  if (/\.svg$/i.test(path)) return path;
  throw new InvalidArgumentError("The figure is SVG, so its name must end in .svg.");
}

/** Makes the folder too. */
export function save(path: string, text: string): void {
  mkdirSync(nativePath(dirname(path)), { recursive: true });
  writeWholeFile(path, text);
}
