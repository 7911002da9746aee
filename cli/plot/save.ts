import { mkdirSync } from "node:fs";
import { dirname } from "node:path";
import { InvalidArgumentError } from "commander";
import { messageOf } from "../../lib/model/errors.ts";
import { nativePath } from "../../lib/storage/file-names.ts";
import { writeWholeFile } from "../../lib/storage/write-file.ts";

export function svgPath(path: string): string {
  if (/\.svg$/i.test(path)) return path;
  throw new InvalidArgumentError("The figure is SVG, so its name must end in .svg.");
}

/** Wraps a parser so that commander reports its errors as an invalid option value. */
export const typedBy =
  <Value>(parse: (text: string) => Value) =>
  (text: string): Value => {
    try {
      return parse(text);
    } catch (error) {
      throw new InvalidArgumentError(messageOf(error));
    }
  };

/** Writes a file, and creates its folder if needed. */
export function save(path: string, text: string): void {
  mkdirSync(nativePath(dirname(path)), { recursive: true });
  writeWholeFile(path, text);
}
