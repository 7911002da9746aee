/**
 * A file's name is bytes, which need not be UTF-8. Such a byte is carried in a string as a lone surrogate from U+DC80 to
 * U+DCFF, as in Python, so that paths can be joined and compared as text and still lead back to their file.
 */
import { isUtf8 } from "node:buffer";

const FIRST_SURROGATE = 0xdc00;
const STRAY_BYTE = /([\udc80-\udcff])/gu;

export function decodeName(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString();
  let name = "";
  for (let start = 0; start < bytes.length; ) {
    const length = bytes[start] < 0x80 ? 1 : [2, 3, 4].find((count) => isUtf8(bytes.subarray(start, start + count)));
    name += length
      ? bytes.toString("utf8", start, start + length)
      : String.fromCharCode(FIRST_SURROGATE + bytes[start]);
    start += length ?? 1;
  }
  return name;
}

/** What to hand to `node:fs`. */
export function nativePath(path: string): string | Buffer {
  const parts = path.split(STRAY_BYTE);
  // Windows has names of 16-bit units, in which a lone surrogate stands for itself.
  if (parts.length === 1 || process.platform === "win32") return path;
  return Buffer.concat(parts.map((part, i) => (i % 2 ? Buffer.of(part.charCodeAt(0)) : Buffer.from(part))));
}

/** For results and messages: valid Unicode, with a stray byte as `\xE9`. */
export function shownPath(path: string): string {
  return path.replace(STRAY_BYTE, (byte) => `\\x${(byte.charCodeAt(0) - FIRST_SURROGATE).toString(16).toUpperCase()}`);
}
