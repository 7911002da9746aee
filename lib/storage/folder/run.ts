/**
 * Determines the run that a catalogue's files belong to, and refuses a mixture, whose statistics would mean nothing.
 */
import { Conflict, UsageError } from "../../model/errors.ts";
import { DEFAULT_PARAMETERS, isRetired, type Parameters } from "../../model/parameters.ts";
import { ALGORITHM_VERSION } from "../../model/version.ts";
import { shownPath } from "../file-names.ts";
import { type CatalogueFile, NO_S4 } from "./descriptions.ts";

/** The same name as a deployment's first run. */
const DEFAULT_RUN_NAME = "live";

type Recorded = Record<string, number>;

export interface FolderRun {
  name: string;
  algorithmVersions: string[];
  /** Undefined for an empty folder, and where no file records them. */
  parameters: Recorded | undefined;
  /** A file that does not record its parameters: an export of the first release, or a rewritten file of the second. */
  unrecordedIn: CatalogueFile | undefined;
  /** Set where no file records the threshold of S4, and the stored detections contradict the default. */
  inferredS4Threshold: number | undefined;
}

function mixture(what: string, a: CatalogueFile, b: CatalogueFile): Conflict {
  const where = a === b ? shownPath(a.path) : `${shownPath(a.path)} and ${shownPath(b.path)}`;
  return new Conflict(`The catalogue holds results of ${what}, as in ${where}. Keep each in a catalogue of its own.`);
}

/** Each distinct value, with the first file that has it. */
function firstFiles(files: readonly CatalogueFile[], valuesOf: (file: CatalogueFile) => string[]) {
  const first = new Map<string, CatalogueFile>();
  for (const file of files) for (const value of valuesOf(file)) if (!first.has(value)) first.set(value, file);
  return [...first];
}

function soleParameters(files: readonly CatalogueFile[]): { parameters: Recorded; file: CatalogueFile } | undefined {
  const sets = firstFiles(files, (file) => file.parameterSets);
  const [first, ...others] = sets.map(([json, file]) => ({ parameters: JSON.parse(json) as Recorded, file }));
  for (const { parameters, file } of others) {
    const differs = (name: string) => !isRetired(name) && first.parameters[name] !== parameters[name];
    const name = Object.keys({ ...first.parameters, ...parameters }).find(differs);
    if (name === undefined) continue;
    const versions = [first.file, file].map(({ algorithmVersions }) => algorithmVersions.toSorted().join(", "));
    if (versions[0] !== versions[1]) throw mixture(`algorithm versions ${versions.join(" and ")}`, first.file, file);
    const values = [first.parameters, parameters].map((set) => set[name] ?? "absent");
    throw mixture(`different parameters (${name} is ${values.join(" and ")})`, first.file, file);
  }
  return first;
}

/**
 * Infers the S4 threshold T of rows that record no parameters, from max(S4 of non-detections) < T ≤ min(S4 of
 * detections). Any T in that interval reproduces the stored detections, so a short decimal is chosen. Undefined if some
 * file records T, or if the default fits.
 */
function inferS4Threshold(files: readonly CatalogueFile[], recorded: ReturnType<typeof soleParameters>) {
  const known = recorded && { s4: recorded.parameters.s4Threshold, file: recorded.file };
  let [low, high] = [known, known];
  for (const file of files) {
    const [missed, detected] = file.s4Bounds ?? [0, NO_S4];
    if (missed > (low?.s4 ?? 0)) low = { s4: missed, file };
    if (detected < (high?.s4 ?? NO_S4)) high = { s4: detected, file };
  }
  if (low && high && low.s4 > high.s4) throw mixture("different parameters (s4Threshold)", low.file, high.file);
  const [above, upTo] = [low?.s4 ?? 0, high?.s4 ?? NO_S4];
  if (known || (DEFAULT_PARAMETERS.s4Threshold >= above && DEFAULT_PARAMETERS.s4Threshold <= upTo)) return undefined;
  const candidates = [10, 20, 100, 1000].map((scale) => (Math.floor(above * scale + 1e-9) + 1) / scale);
  return candidates.find((threshold) => threshold <= upTo) ?? upTo;
}

export function soleRun(files: readonly CatalogueFile[]): FolderRun {
  const [first, other] = firstFiles(files, (file) => file.runNames);
  if (other) throw mixture(`different runs ("${first[0]}" and "${other[0]}")`, first[1], other[1]);
  const recorded = soleParameters(files);
  return {
    name: first?.[0] ?? DEFAULT_RUN_NAME,
    algorithmVersions: [...new Set(files.flatMap((file) => file.algorithmVersions))].sort(),
    parameters: recorded?.parameters,
    unrecordedIn: files.find((file) => file.s4Bounds),
    inferredS4Threshold: inferS4Threshold(files, recorded),
  };
}

/** Throws unless results of this release, made with the parameters `wanted`, may be added to `run`. */
export function checkAccepts(folder: string, run: FolderRun, wanted: Parameters): void {
  const catalogue = `The catalogue ${shownPath(folder)}`;
  const other = run.algorithmVersions.find((version) => version !== ALGORITHM_VERSION);
  if (other !== undefined) {
    throw new UsageError(
      `${catalogue} holds results of algorithm version ${other}, and this release has ${ALGORITHM_VERSION}. ` +
        "It can still be queried. To add files, process them and the old ones into a new folder.",
    );
  }
  if (run.unrecordedIn) {
    const path = shownPath(run.unrecordedIn.path);
    throw new UsageError(`${path} does not record its parameters. Move it elsewhere, or name a new folder.`);
  }
  if (!run.parameters) return;
  const theirs: Recorded = { ...DEFAULT_PARAMETERS, ...run.parameters };
  const differing = Object.entries(wanted).filter(([name, value]) => !isRetired(name) && theirs[name] !== value);
  if (differing.length === 0) return;
  const settings = differing.map(([name]) => `--set ${name}=${theirs[name]}`).join(" ");
  throw new UsageError(
    `${catalogue} was made with other parameters. Add to it with ${settings}, or name a new folder.`,
  );
}
