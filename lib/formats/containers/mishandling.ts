// What people and their tools do to a sound file: join it to another, or transfer it as text.
import { Refusal } from "../../model/errors.ts";
import { joinedSoundings } from "../refusals.ts";
import { asBuffer } from "./byte-reader.ts";

/** How NetCDF and gzip start, with enough bytes that none is met by chance. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: signatures are binary
const NETCDF_START = /CDF[\x01\x02][\s\S]{4}\0\0\0\n|CDF\x05[\s\S]{8}\0\0\0\n|\x89HDF\r\n\x1a\n/;
// biome-ignore lint/suspicious/noControlCharactersInRegex: signatures are binary
const PACKED_START = /\x1f\x8b\x08[\0-\x1f][\s\S]{4}[\0\x02\x04]|PK\x03\x04[\s\S]\0|ustar[\0 ]/;
export const LONGEST_START_BYTES = 16;

export const joinedFiles = () => joinedSoundings("another file follows the first, as after cat or a repeated download");

export function holdsAFile(bytes: Uint8Array): boolean {
  const text = asBuffer(bytes).toString("latin1");
  return NETCDF_START.test(text) || PACKED_START.test(text);
}

/** Bytes behind the end that a header describes are harmless, unless they belong to another file. */
export function checkNotJoined(bytes: Uint8Array, signatureAt: number, end: number): void {
  if (end >= bytes.length) return;
  // Where the first was cut short, the second starts before that end.
  const inside = asBuffer(bytes).toString("latin1", signatureAt + 1);
  if (NETCDF_START.test(inside) || holdsAFile(bytes.subarray(end))) throw joinedFiles();
}

/** Signatures as a change of line ends or of character encoding leaves them. */
const MANGLED_START =
  // biome-ignore lint/suspicious/noControlCharactersInRegex: signatures are binary
  /^(CDF[\x01\x02][\s\S]{4,5}\0\0\0\r|\x89HDF(?!\r\n\x1a\n)[\r\n]+\x1a[\r\n]|(\xc2\x89|\xef\xbf\xbd|\?)HDF[\r\n]|\x1f(\xc2\x8b|\xef\xbf\xbd|\?)\x08)/;

export const hasMangledStart = (head: string) => MANGLED_START.test(head);

export const textMode = (evidence: string) =>
  new Refusal(
    "corrupt",
    `The file is corrupt, most likely from a transfer in text mode: ${evidence}. ` +
      "Transfer it again in binary mode (`binary` in FTP, `-text` in .gitattributes).",
  );

/** Gives damage its likely cause, where `head` is binary and yet every line feed in it follows a carriage return. */
export function blamingTextMode(refusal: Refusal, head: Uint8Array): Refusal {
  if (!["corrupt", "truncated", "too-large", "joined-soundings"].includes(refusal.code)) return refusal;
  const text = asBuffer(head).toString("latin1", 0, 65_536);
  const isConverted = text.split("\r\n", 4).length > 3 && !/(?<!\r)\n/.test(text) && /[\x80-\xff]/.test(text);
  return isConverted ? textMode("every line feed in it follows a carriage return") : refusal;
}

/** The other direction drops the first byte of each CR LF, a pair that turns up once in 65,536 bytes of numbers. */
export function lacksCarriageReturns(bytes: Uint8Array, neededBytes: number): boolean {
  const missing = neededBytes - bytes.length;
  return bytes.length > 65_536 && missing <= 4 + bytes.length / 16_384 && !asBuffer(bytes).includes("\r\n");
}
