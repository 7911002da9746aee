/** What Limbscan stores in a Parquet file beside its rows. */
import { createHash } from "node:crypto";
import { deflateRawSync, inflateRawSync } from "node:zlib";
import type { Writer } from "hyparquet-writer";
import type { Summary } from "../../model/summary.ts";

/**
 * The file format. Adding a column does not change it. Format 2 added the seal, and the day count in the input notes.
 */
const FORMAT = "2";
const READABLE_FORMATS = ["1", FORMAT];

export interface RunNote {
  name: string;
  parameters: Record<string, number>;
}

/**
 * A catalogue's bookkeeping. Each attachment is deflated JSON between the last row group and the footer, where other
 * Parquet readers do not look. It is therefore written, copied and deleted together with the rows that it describes.
 */
export interface Attachments {
  /** By UTC date, the inputs that were analysed for it, as `folder/inputs.ts` encodes them. */
  inputs: Record<string, Record<string, string>>;
  /** The runners-up of each occultation, kept in case a new version of an input makes the best copy worse. */
  copies: Summary[];
}

export type Notes = { run?: RunNote } & Partial<Attachments>;

export type Pair = { key: string; value?: string };

/** Exports of the first release have an empty footer, and so have most files that another program has rewritten. */
export interface Footer {
  format: string | null;
  run: RunNote | null;
  /** The byte range of each attachment. */
  spans: Partial<Record<keyof Attachments, [number, number]>>;
}

const SEAL_KEY = "limbscan.sha256";
const BLANK_SEAL = "0".repeat(64);

/** Appends the attachments to `output`, and returns the key-value pairs for the footer, with a blank seal. */
export function writeNotes(output: Writer, { run, ...attachments }: Notes): Pair[] {
  const pairs = [{ key: "limbscan.format", value: FORMAT }];
  if (run) pairs.push({ key: "limbscan.run", value: JSON.stringify(run) });
  for (const [name, attachment] of Object.entries(attachments)) {
    const start = output.offset;
    output.appendBytes(deflateRawSync(JSON.stringify(attachment)));
    pairs.push({ key: `limbscan.${name}`, value: JSON.stringify([start, output.offset]) });
  }
  return [...pairs, { key: SEAL_KEY, value: BLANK_SEAL }];
}

export function readFooter(pairs: readonly Pair[] = []): Footer {
  const note = (name: string) => pairs.find(({ key }) => key === `limbscan.${name}`)?.value;
  const parsed = (name: string) => JSON.parse(note(name) ?? "null") ?? undefined;
  const format = note("format") ?? null;
  if (format !== null && !READABLE_FORMATS.includes(format)) {
    throw new Error(`it has format ${format}, and this release reads up to ${FORMAT}; upgrade Limbscan`);
  }
  return { format, run: parsed("run") ?? null, spans: { inputs: parsed("inputs"), copies: parsed("copies") } };
}

/** Undefined if the bytes are no attachment, as when another program has rewritten the rows and kept the footer. */
export function parseAttachment<Name extends keyof Attachments>(bytes: Uint8Array): Attachments[Name] | undefined {
  try {
    return JSON.parse(inflateRawSync(bytes).toString());
  } catch {
    return undefined;
  }
}

/** The seal is the SHA-256 of the whole file, computed with zeros in place of the seal itself. */
function sealOf(bytes: Uint8Array): { file: Buffer; at: number; digest: string } | null {
  const file = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const keyAt = file.lastIndexOf(SEAL_KEY);
  if (keyAt < 0) return null;
  // Thrift puts a field header and a length, of one byte each, between the key and its value.
  const at = keyAt + SEAL_KEY.length + 2;
  const hash = createHash("sha256").update(file.subarray(0, at)).update(BLANK_SEAL);
  return { file, at, digest: hash.update(file.subarray(at + BLANK_SEAL.length)).digest("hex") };
}

/** Fills in the blank seal of a finished file. */
export function seal(bytes: Uint8Array): void {
  const blank = sealOf(bytes);
  blank?.file.write(blank.digest, blank.at, "latin1");
}

/** Whether Limbscan wrote these bytes, and not one of them has changed since. */
export function isSealed(bytes: Uint8Array): boolean {
  const found = sealOf(bytes);
  return found !== null && found.file.toString("latin1", found.at, found.at + BLANK_SEAL.length) === found.digest;
}
