import { Refusal } from "../../model/errors.ts";
import { excerpt, truncated, WHAT_TO_DOWNLOAD } from "../refusals.ts";
import { hasMangledStart, textMode } from "./mishandling.ts";

/** How much of a file `sniff` needs: an HDF5 signature may follow a user block of up to 2,048 bytes. */
export const HEAD_BYTES = 2056;

const HDF5_SIGNATURE = "\x89HDF\r\n\x1a\n";
const UNPACK = "Unpack it first: gzip, tar, tar.gz and zip are read as they are.";

/** Containers that are named in their refusal: signature, description, remedy. */
const FOREIGN: [string, string, string][] = [
  ["CDF\x05", "NetCDF in the CDF-5 (64-bit data) format", "Convert it with `nccopy -k classic` or `nccopy -k nc4`."],
  ["PK\x07\x08", "one part of a split zip archive", UNPACK],
  ["BZh", "compressed with bzip2", UNPACK],
  ["\xfd7zXZ\0", "compressed with xz", UNPACK],
  ["\x28\xb5\x2f\xfd", "compressed with Zstandard", UNPACK],
  ["\x1f\x9d", "compressed with Unix compress (.Z)", UNPACK],
  ["7z\xbc\xaf\x27\x1c", "a 7-Zip archive", UNPACK],
  ["Rar!\x1a\x07", "a RAR archive", UNPACK],
  ["\x0e\x03\x13\x01", "HDF4", WHAT_TO_DOWNLOAD],
  ["version https://git-lfs", "a Git LFS pointer", "Fetch its content with `git lfs pull`."],
];

export type Container =
  | "classic"
  | "hdf5"
  | "gzip"
  | "tar"
  | "zip"
  | "text-mode"
  | "foreign"
  | "bufr"
  | "apple-double"
  | "markup"
  | "empty"
  | "unknown";

function latin1(bytes: Uint8Array, length = HEAD_BYTES): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, Math.min(bytes.length, length)).toString("latin1");
}

/** Where the HDF5 superblock starts, if there is one. */
export function hdf5Offset(bytes: Uint8Array): number | undefined {
  const head = latin1(bytes);
  return [0, 512, 1024, 2048].find((offset) => head.startsWith(HDF5_SIGNATURE, offset));
}

/**
 * Whether a block carries a tar header's checksum: the sum of its bytes, with blanks in place of the checksum field.
 */
export function hasTarChecksum(block: Uint8Array): boolean {
  let sum = 0;
  for (let i = 0; i < 512; i++) sum += i >= 148 && i < 156 ? 32 : block[i];
  return sum === Number.parseInt(latin1(block.subarray(148), 8), 8);
}

/** Recognises a container from the first `HEAD_BYTES` of its content. */
export function sniff(bytes: Uint8Array): Container {
  const head = latin1(bytes);
  if (head === "") return "empty";
  if (hasMangledStart(head)) return "text-mode";
  if (head.startsWith("CDF\x01") || head.startsWith("CDF\x02")) return "classic";
  if (head.startsWith("\x1f\x8b")) return "gzip";
  // Before HDF5, because a tar's first member starts where a user block would end. Old tars have no magic word.
  if (head.length >= 512 && (head.startsWith("ustar", 257) || hasTarChecksum(bytes))) return "tar";
  if (head.startsWith("PK\x03\x04") || head.startsWith("PK\x05\x06")) return "zip";
  if (hdf5Offset(bytes) !== undefined) return "hdf5";
  if (FOREIGN.some(([signature]) => head.startsWith(signature))) return "foreign";
  if (head.startsWith("\0\x05\x16\x07")) return "apple-double";
  if (/^(\xef\xbb\xbf)?\s*<(!doctype|!--|\?xml|html|head|body|title|h1|error)/i.test(head)) return "markup";
  // A bulletin header may come first. The edition follows the message's length.
  const bufr = head.slice(0, 64).indexOf("BUFR");
  return bufr >= 0 && bytes[bufr + 7] <= 4 ? "bufr" : "unknown";
}

function markupRefusal(head: string): Refusal {
  const title = /<(?:title|h1|code)>([^<]+)/i.exec(head)?.[1].trim();
  const page = /<(!doctype )?html/i.test(head) ? "an HTML page" : "an HTML or XML page";
  return new Refusal(
    "html-page",
    `The file is ${page}${title ? ` ("${excerpt(title, 60)}")` : ""}, most likely a server's error or login page ` +
      "saved in place of the data. Check the address and your access, then download it again.",
  );
}

function unknownRefusal(head: string): Refusal {
  if (["CDF\x01", HDF5_SIGNATURE].some((signature) => signature.startsWith(head))) {
    return truncated(`it ends after ${head.length} bytes`);
  }
  if (!/[^\0]/.test(head)) {
    const cause = "The file starts with nothing but zeros, as an empty tar or an unfinished download does.";
    return new Refusal("empty-file", `${cause} Download it again.`);
  }
  const found = /^[ -~\s]+$/.test(head.slice(0, 64))
    ? `text that starts "${excerpt(head.split(/[\r\n]/, 1)[0])}"`
    : `data that start with the bytes ${Buffer.from(head.slice(0, 8), "latin1").toString("hex")}`;
  return new Refusal(
    "unknown-format",
    `The file is not NetCDF, gzip, tar or zip: it holds ${found}. ${WHAT_TO_DOWNLOAD}`,
  );
}

/** Why content that is not NetCDF cannot be read as one occultation file. */
export function containerRefusal(bytes: Uint8Array): Refusal {
  const head = latin1(bytes);
  const named = (what: string, remedy: string) =>
    new Refusal("unsupported-container", `The file is ${what}. ${remedy}`);
  const foreign = FOREIGN.find(([signature]) => head.startsWith(signature));
  const container = sniff(bytes);
  switch (container) {
    case "text-mode":
      return textMode("its first bytes are those of a binary file whose line ends or encoding were converted");
    case "empty":
      return new Refusal("empty-file", "The file is empty. Download it again.");
    case "markup":
      return markupRefusal(head);
    case "tar":
    case "zip":
      return named(
        `a ${container} bundle, where a single file was expected`,
        "If it lies in another bundle, unpack the outer one and give this as an input of its own.",
      );
    case "gzip":
      return named("gzip nested many times over", "Unpack it first.");
    case "bufr":
      return new Refusal("level-2-product", `The file is BUFR, which holds level-2 profiles. ${WHAT_TO_DOWNLOAD}`);
    case "apple-double":
      return named("macOS metadata (AppleDouble)", 'Use the file of the same name without "._".');
    default:
      return foreign ? named(foreign[1], foreign[2]) : unknownRefusal(head);
  }
}

const DATA_NAME = /([._]nc4?|\.n4|\.h5|\.tar|\.tgz|\.zip)(\.gz)?$|(^|[/\\])(atm|con)Phs_[^/\\]*\d$/i;

/**
 * Why a file that merely lies in a bundle or folder is passed over, or null if it must be read or refused.
 * The name counts in one direction only: a failed download that is named like data is never passed over.
 */
export function reasonToSkip(name: string, head: Uint8Array): string | null {
  const container = sniff(head);
  if (container === "apple-double" || (container === "unknown" && /(^|[/\\])\._[^/\\]*$/.test(name))) {
    return "macOS metadata";
  }
  const isClutter = container === "unknown" || container === "markup" || container === "empty";
  return isClutter && !DATA_NAME.test(name) ? "not a NetCDF file" : null;
}
