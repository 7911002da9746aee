import { randomUUID } from "node:crypto";
import { mkdir } from "node:fs/promises";
import { join } from "node:path";
import { messageOf, UsageError } from "../../model/errors.ts";
import { DEFAULT_PARAMETERS, isRetired, type Parameters } from "../../model/parameters.ts";
import type { Summary } from "../../model/summary.ts";
import { ALGORITHM_VERSION } from "../../model/version.ts";
import { nativePath, shownPath } from "../file-names.ts";
import type { Attachments } from "../parquet/notes.ts";
import { rowsBetween } from "../parquet/rows.ts";
import { writeParquet } from "../parquet/write.ts";
import { writeWholeFile } from "../write-file.ts";
import { digest, FolderCache } from "./cache.ts";
import { FolderContents } from "./contents.ts";
import { despiteChanges, fileNames, isPart, PART_PREFIX, withParquet } from "./files.ts";
import { withLock } from "./lock.ts";
import { FOLDER_ROW_GROUP, settle } from "./settle.ts";

export interface CatalogueInput {
  /** Names one file wherever a job is started, and becomes the `source` of its records. */
  source: string;
  /** Anything that changes with the contents. */
  version: string;
}

export interface CatalogueWriter {
  /** Whether this version was in the catalogue when it was opened. */
  has(input: CatalogueInput): boolean;
  add(input: CatalogueInput, summaries: readonly Summary[]): void;
  /** Once this resolves, what was added before it survives a kill. One call at a time. */
  flush(): Promise<void>;
  /** Flushes, and merges the parts of this job and of any other into the days. */
  close(): Promise<void>;
}

/** A long job merges as it goes, so that parts stay few. */
const MERGE_AFTER = { rows: 50_000, parts: 500 };

const markOf = ({ source, version }: CatalogueInput) => [digest(source, 16), digest(version, 8)] as const;
const keyOf = (source: string, version: string) => BigInt(`0x${source}`) ^ BigInt(`0x${version}`);

export async function openCatalogueWriter(folder: string, parameters: Parameters): Promise<CatalogueWriter> {
  await mkdir(nativePath(folder), { recursive: true }).catch((error: unknown) => {
    throw new UsageError(`The catalogue ${folder} cannot be made a folder: ${messageOf(error)}`);
  });
  const cache = new FolderCache(folder);
  const look = async () => {
    const contents = await FolderContents.of(folder, cache);
    checkTakes(contents, parameters);
    // The folder's own record of its parameters is kept, since retired ones may differ.
    return { contents, run: { name: contents.runName, parameters: contents.parameters ?? parameters } };
  };
  let { run, done } = await despiteChanges(async () => {
    const { contents, run } = await look();
    return { run: contents.files.length > 0 ? run : undefined, done: await doneInputs(contents) };
  });

  let held: { summaries: Summary[]; inputs: Attachments["inputs"] } = { summaries: [], inputs: {} };
  let unmerged = { rows: 0, parts: 0 };
  let lastDate: string | undefined;

  const writePart = async () => {
    const { summaries, inputs } = held;
    if (Object.keys(inputs).length === 0) return;
    held = { summaries: [], inputs: {} };
    const write = async () => {
      const { bytes } = await writeParquet(
        rowsBetween(summaries, -Infinity, Infinity),
        { run, inputs },
        FOLDER_ROW_GROUP,
      );
      const name = `${PART_PREFIX}${Date.now()}-${String(unmerged.parts).padStart(3, "0")}-${randomUUID()}.parquet`;
      writeWholeFile(join(folder, name), bytes, { flush: true });
    };
    // Of two jobs that found the folder empty, the first to write decides its parameters.
    const writeFirst = async () => {
      ({ run } = await despiteChanges(look));
      await write();
    };
    await (run ? write() : withLock(folder, writeFirst));
    unmerged = { rows: unmerged.rows + summaries.length, parts: unmerged.parts + 1 };
  };
  const merge = async () => {
    unmerged = { rows: 0, parts: 0 };
    await despiteChanges(async () => {
      if (!fileNames(folder).some(isPart)) return;
      await withLock(folder, async (locked) => {
        const { contents, run } = await look();
        await settle(contents, locked, run);
      });
    });
  };

  return {
    has: (input) => includes(done, keyOf(...markOf(input))),
    add(input, summaries) {
      // A whole bundle has no record of its own, and is noted with its last member's.
      lastDate = summaries[0]?.startTime.slice(0, 10) ?? lastDate;
      if (lastDate === undefined) return;
      const [source, version] = markOf(input);
      held.inputs[lastDate] ??= {};
      held.inputs[lastDate][source] = version;
      for (const summary of summaries) held.summaries.push({ ...summary, source: shownPath(input.source) });
    },
    async flush() {
      await writePart();
      if (unmerged.rows >= MERGE_AFTER.rows || unmerged.parts >= MERGE_AFTER.parts) await merge();
    },
    async close() {
      await writePart();
      await merge();
    },
  };
}

function checkTakes({ folder, files, algorithmVersions, parameters: recorded }: FolderContents, wanted: Parameters) {
  const older = algorithmVersions.find((version) => version !== ALGORITHM_VERSION);
  if (older !== undefined) {
    throw new UsageError(
      `The catalogue ${folder} holds results of algorithm version ${older}, and this release has ${ALGORITHM_VERSION}. ` +
        "It can still be queried. To add files, process them and the old ones into a new folder.",
    );
  }
  if (!recorded) {
    if (files.length === 0) return;
    throw new UsageError(`The files in ${folder} do not record their parameters. Name a new folder with --catalog.`);
  }
  const theirs: Record<string, number> = { ...DEFAULT_PARAMETERS, ...recorded };
  const differing = Object.entries(wanted).filter(([name, value]) => !isRetired(name) && theirs[name] !== value);
  if (differing.length === 0) return;
  const settings = differing.map(([name]) => `--set ${name}=${theirs[name]}`).join(" ");
  throw new UsageError(
    `The catalogue ${folder} was made with other parameters. Add to it with ${settings}, or name a new folder.`,
  );
}

/** Eight bytes an input, sorted. */
async function doneInputs({ folder, files }: FolderContents): Promise<BigUint64Array> {
  const ofFiles: BigUint64Array[] = [];
  for (const file of files) {
    const byDay = Object.values((await withParquet(folder, file, (parquet) => parquet.attachment("inputs"))) ?? {});
    ofFiles.push(BigUint64Array.from(byDay.flatMap(Object.entries), ([source, version]) => keyOf(source, version)));
  }
  const keys = new BigUint64Array(ofFiles.reduce((count, { length }) => count + length, 0));
  let at = 0;
  for (const ofFile of ofFiles) {
    keys.set(ofFile, at);
    at += ofFile.length;
  }
  return keys.sort();
}

function includes(sorted: BigUint64Array, key: bigint): boolean {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < key) low = middle + 1;
    else high = middle;
  }
  return sorted[low] === key;
}
