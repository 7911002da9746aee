import { UsageError } from "../model/errors.ts";
import { resolveParameters } from "../model/parameters.ts";
import { parseChoice } from "../queries/typed-values.ts";
import type { ArchiveInputs, FillOptions, FillReport } from "../use-cases/fill-catalog/types.ts";
import { checkOptions, isPath, isRecord, parsed, pathList, positiveWhole } from "./arguments.ts";

const OPTIONS: (keyof FillOptions)[] = [
  ...(["parameters", "out", "format", "jobs", "archiveUrl", "concurrency"] as const),
  ...(["onResults", "onProgress", "onNotice", "aroundWrite"] as const),
];

const INPUTS = "fillCatalog takes a path, an array of paths, or { mission, from, to } as its inputs.";

async function archiveQueryOf(inputs: Record<string, unknown>) {
  if (inputs.mission === undefined) throw new UsageError(INPUTS);
  const { archiveQuerySchema } = await import("../model/archive.ts");
  const query = archiveQuerySchema.safeParse(inputs);
  if (query.success) return query.data;
  const [{ path, message }] = query.error.issues;
  throw new UsageError(`${path.length > 0 ? `Parameter "${String(path[0])}": ` : ""}${message}.`);
}

/**
 * Analyses occultation files and adds their summaries to the catalogue in `folder`, which is created if needed.
 * `inputs` are files, bundles and folders, or days of the public archive. Inputs that the catalogue already has are
 * skipped. A refused file is listed in the report and does not stop the others.
 */
export async function fillCatalog(
  inputs: string | readonly string[] | ArchiveInputs,
  folder: string,
  options: FillOptions = {},
): Promise<FillReport> {
  const named = isRecord(inputs) ? await archiveQueryOf(inputs) : pathList(inputs, INPUTS);
  if (!isPath(folder)) throw new UsageError("fillCatalog takes the catalogue's folder as its second argument.");
  checkOptions("fillCatalog", options, OPTIONS);
  resolveParameters(options.parameters);
  if (options.out !== undefined && !isPath(options.out)) throw new UsageError('Parameter "out": Give a folder.');
  const format = parsed("format", options.format, (text) => parseChoice(text, ["netcdf", "json", "csv"] as const));
  if (format && !options.out) throw new UsageError('Parameter "format" is for profiles: name their folder as "out".');
  const jobs = parsed("jobs", options.jobs, positiveWhole);
  const concurrency = parsed("concurrency", options.concurrency, positiveWhole);
  const { processInputs } = await import("../use-cases/fill-catalog/process-inputs.ts");
  return processInputs(named, { ...options, format, jobs, concurrency, catalog: folder });
}
