// Recognises two ways in which a valid file gets damaged: concatenation with another, and transfer in text mode.
import { Refusal } from "../../model/errors.ts";
import { joinedSoundings } from "../refusals.ts";
import { asBuffer } from "./byte-reader.ts";

/** The signatures of NetCDF files and of archives, each long enough not to occur in data by chance. */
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

/** Bytes after the end that the header describes are ignored, unless they belong to another file, which is refused. */
export function checkNotJoined(bytes: Uint8Array, signatureAt: number, end: number): void {
  if (end >= bytes.length) return;
  // If the first file was truncated, the second starts before that end.
  const inside = asBuffer(bytes).toString("latin1", signatureAt + 1);
  if (NETCDF_START.test(inside) || holdsAFile(bytes.subarray(end))) throw joinedFiles();
}

/** The signatures after a conversion of line ends or of the character encoding. */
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

/**
 * Names a transfer in text mode as the cause of a refusal, if `head` is binary and yet every line feed in it follows a
 * carriage return.
 */
export function blamingTextMode(refusal: Refusal, head: Uint8Array): Refusal {
  if (!["corrupt", "truncated", "too-large", "joined-soundings"].includes(refusal.code)) return refusal;
  const text = asBuffer(head).toString("latin1", 0, 65_536);
  const isConverted = text.split("\r\n", 4).length > 3 && !/(?<!\r)\n/.test(text) && /[\x80-\xff]/.test(text);
  return isConverted ? textMode("every line feed in it follows a carriage return") : refusal;
}

/**
 * Whether a file is short by about what a conversion of CR LF to LF would drop. That pair occurs once in 65,536 bytes
 * of numbers.
 */
export function lacksCarriageReturns(bytes: Uint8Array, neededBytes: number): boolean {
  const missing = neededBytes - bytes.length;
  return bytes.length > 65_536 && missing <= 4 + bytes.length / 16_384 && !asBuffer(bytes).includes("\r\n");
}
