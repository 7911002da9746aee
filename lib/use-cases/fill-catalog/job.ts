/** The stages of a job: analyse the inputs on threads, save the profiles, and add the summaries to the catalogue. */
import { existsSync } from "node:fs";
import { availableParallelism } from "node:os";
import { resolveParameters } from "../../model/parameters.ts";
import { nativePath } from "../../storage/file-names.ts";
import type { CatalogueWriter } from "../../storage/folder/writer.ts";
import { catalogued } from "./catalogue.ts";
import { profileFolder, profilesIn, type SaveProfile } from "./profile-folder.ts";
import { processEntries, threadsFor } from "./threads.ts";
import type { Finished, IsKnown, JobOptions, Source } from "./types.ts";

/** The number of inputs whose sizes decide how many threads to start. */
const SAMPLE_FILES = 1000;

async function openWriter({ catalog, parameters, out, format = "netcdf", onNotice }: JobOptions) {
  if (catalog === undefined) return null;
  const { openCatalogueWriter } = await import("../../storage/folder/writer.ts");
  const profiles = out === undefined ? undefined : profilesIn(out, format);
  return openCatalogueWriter(catalog, resolveParameters(parameters), { profiles, onNotice });
}

const knownTo = (writer: CatalogueWriter | null): IsKnown => writer?.has ?? (() => false);

/** Tells which inputs the catalogue already has, without creating its folder. */
export async function doneInputs(options: JobOptions): Promise<IsKnown> {
  const exists = options.catalog !== undefined && existsSync(nativePath(options.catalog));
  return knownTo(exists ? await openWriter(options) : null);
}

/**
 * Yields the results in the order of the inputs, each once it is on disk. After the last, the catalogue merges its new
 * files.
 */
export async function* runJob(source: Source, options: JobOptions): AsyncGenerator<Finished[]> {
  const {
    parameters,
    out,
    format = "netcdf",
    jobs = availableParallelism(),
    aroundWrite = (write) => write(),
  } = options;
  const writer = await openWriter(options);
  const isKnown = knownTo(writer);
  const save = out === undefined ? null : profileFolder(out, source.paths);
  const threads = threadsFor(await firstSizes(source, isKnown), jobs);

  let batches = processEntries(source.entries(isKnown), { parameters, format: save && format }, threads);
  if (save) batches = saved(batches, save, options);
  if (writer) batches = catalogued(batches, { ...writer, flush: () => aroundWrite(writer.flush) });
  yield* batches;
  if (writer) await aroundWrite(writer.close);
}

/** The sizes of the first inputs that are still to do. */
async function firstSizes(source: Source, isKnown: IsKnown): Promise<number[]> {
  let sizes: number[] = [];
  for await (const page of source.list()) {
    sizes = sizes.concat(page.filter(({ identity }) => !isKnown(identity)).map(({ size }) => size));
    if (sizes.length >= SAMPLE_FILES) break;
  }
  return sizes;
}

async function* saved(batches: AsyncIterable<Finished[]>, save: SaveProfile, { onNotice }: JobOptions) {
  for await (const batch of batches) {
    for (const result of batch.flatMap(({ results }) => results)) {
      if (!("output" in result && result.output)) continue;
      const { path, wasTaken } = save(result.id, result.output.extension, result.output.bytes);
      if (wasTaken) onNotice?.(`The name ${result.id} is taken, so the profile of ${result.source} is in ${path}`);
      result.output = undefined;
    }
    yield batch;
  }
}
