import { deflateRawSync, inflateRawSync } from "node:zlib";
import type { AsyncBuffer } from "hyparquet";
import type { Writer } from "hyparquet-writer";
import type { Summary } from "../../model/summary.ts";

/** Columns may be added within a format. Renaming one, or changing its meaning, makes a new one. */
const FORMAT = "1";

export interface RunNote {
  name: string;
  parameters: Record<string, number>;
}

/**
 * What a catalogue must remember besides its rows. Each is deflated JSON between the rows and the footer, where other
 * readers of Parquet never look, so that it is written, copied and deleted together with the rows that it speaks of.
 */
export interface Attachments {
  /** By UTC day, the inputs that were analysed for it: a digest of each source, and of the version that was read. */
  inputs: Record<string, Record<string, string>>;
  /** The copies that do not count, in case a new version makes the best one worse. */
  copies: Summary[];
}

/** What a file says of itself. Exports of the first release say nothing. */
export type Notes = { run?: RunNote } & Partial<Attachments>;

export type Pair = { key: string; value?: string };

/** Appends the attachments to `output`, and returns the key-value pairs for the footer. */
export function writeNotes(output: Writer, { run, ...attachments }: Notes): Pair[] {
  const pairs = [{ key: "limbscan.format", value: FORMAT }];
  if (run) pairs.push({ key: "limbscan.run", value: JSON.stringify(run) });
  for (const [name, attachment] of Object.entries(attachments)) {
    const start = output.offset;
    output.appendBytes(deflateRawSync(JSON.stringify(attachment)));
    pairs.push({ key: `limbscan.${name}`, value: JSON.stringify([start, output.offset]) });
  }
  return pairs;
}

export function readNotes(file: AsyncBuffer, pairs: readonly Pair[] = []) {
  const note = (name: string) => pairs.find(({ key }) => key === `limbscan.${name}`)?.value;
  const format = note("format") ?? FORMAT;
  if (format !== FORMAT) throw new Error(`it has format ${format}, and this release reads ${FORMAT}; upgrade Limbscan`);
  return {
    run: JSON.parse(note("run") ?? "null") as RunNote | null,
    async attachment<Name extends keyof Attachments>(name: Name): Promise<Attachments[Name] | undefined> {
      const span: [number, number] | null = JSON.parse(note(name) ?? "null");
      try {
        return span ? JSON.parse(inflateRawSync(await file.slice(...span)).toString()) : undefined;
      } catch {
        // Another program rewrote the rows and kept the footer's pairs. The inputs are then simply read again.
        return undefined;
      }
    },
  };
}
