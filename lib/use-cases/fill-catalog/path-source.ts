import { createReadStream, type ReadStream } from "node:fs";
import { resolve } from "node:path";
import { reasonToSkip, sniff } from "../../formats/containers/sniff.ts";
import { LIMITS } from "../../formats/limits.ts";
import { type Member, members } from "../../formats/members.ts";
import { Refusal } from "../../model/errors.ts";
import { nativePath, shownPath } from "../../storage/file-names.ts";
import { listFiles, namedPaths, readHead } from "../../storage/list-files.ts";
import { failureOf } from "../analyse-file/failure.ts";
import { memberSource } from "../analyse-file/member-source.ts";
import { unreadable } from "./failures.ts";
import type { Entry, IsKnown, Item, Listed, Source } from "./types.ts";

interface Input extends Listed {
  path: string;
  /** Given by the user, rather than found in a folder. */
  isNamed: boolean;
}

/**
 * Decides how to read an input. Bundles, gzipped files and oversized files are streamed; a thread opens any other by
 * its path.
 */
function planFor({ path, size, isNamed, error, identity }: Input, isKnown: IsKnown): Item | "stream" {
  const source = shownPath(path);
  if (error !== undefined) return failureOf(source, new Refusal("unreadable", error));
  if (isKnown(identity)) return { source, known: true };
  try {
    const head = readHead(path);
    // A README in a folder is skipped, but a file that the user named must give a result or a refusal.
    const skipped = isNamed ? null : reasonToSkip(path, head);
    if (skipped !== null) return { source, skipped };
    const container = sniff(head);
    return (container === "classic" || container === "hdf5") && size <= LIMITS.fileBytes ? { source, path } : "stream";
  } catch (error) {
    return unreadable(source, error);
  }
}

function itemOf(source: string, member: Member): Item {
  if ("bytes" in member) return { source, bytes: member.bytes };
  return "skipped" in member ? { source, skipped: member.skipped } : failureOf(source, member.refusal);
}

/** The entries of a streamed input. Each is held back until the next arrives, so that the last can be marked. */
async function* streamed({ path, size, identity }: Input, earlierBytes: number, isKnown: IsKnown) {
  // A zip is read in byte ranges. The position in the latest range measures the progress.
  let latest: { start: number; stream: ReadStream };
  const range = (start: number, end = Number.POSITIVE_INFINITY) => {
    latest = { start, stream: createReadStream(nativePath(path), { start, end: end - 1, highWaterMark: 2 ** 20 }) };
    return latest.stream;
  };
  const readBytes = () => latest.start + latest.stream.bytesRead;
  let held: Entry | undefined;
  try {
    for await (const member of members(range(0), { size, range })) {
      if (held) yield held;
      const source = memberSource(shownPath(path), member.name);
      // The index distinguishes members that share a name.
      const version = member.name === null ? identity.version : `${identity.version}#${member.index}`;
      const memberIdentity = { source: memberSource(identity.source, member.name), version };
      held = {
        item: isKnown(memberIdentity) ? { source, known: true } : itemOf(source, member),
        bytes: "bytes" in member ? member.bytes.length : 0,
        doneBytes: earlierBytes + readBytes(),
        identity: memberIdentity,
        bundle: member.name === null ? undefined : { identity, isLast: false },
      };
    }
    if (held?.bundle) held.bundle.isLast = true;
  } catch (error) {
    if (held) yield held;
    held = { item: unreadable(shownPath(path), error), bytes: 0, doneBytes: earlierBytes + size, identity };
  }
  if (held) yield held;
}

/** Files, and the members of bundles, in order. A bundle is read only as fast as its entries are taken. */
export async function pathSource(paths: string[], isOutput: (path: string) => boolean): Promise<Source> {
  const named = new Set(paths);
  const inputs: Input[] = [];
  for await (const file of listFiles(paths)) {
    const isNamed = named.has(file.path);
    if (!isNamed && isOutput(file.path)) continue;
    // An absolute path, because jobs that share a catalogue may run in different working directories.
    const source = shownPath(resolve(file.path));
    const version = "error" in file ? "" : `${file.size} ${file.modifiedMs}`;
    inputs.push({ size: 0, ...file, isNamed, identity: { source, version } });
  }
  return {
    name: namedPaths(paths),
    paths: inputs.map(({ path }) => path),
    list: () => [inputs],
    async *entries(isKnown) {
      let doneBytes = 0;
      for (const input of inputs) {
        const { size, identity } = input;
        const item = planFor(input, isKnown);
        if (item === "stream") yield* streamed(input, doneBytes, isKnown);
        else yield { item, bytes: "path" in item ? size : 0, doneBytes: doneBytes + size, identity };
        doneBytes += size;
      }
    },
  };
}
