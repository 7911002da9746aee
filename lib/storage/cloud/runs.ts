import { randomUUID } from "node:crypto";
import { Conflict, NotFound } from "../../model/errors.ts";
import { DEFAULT_PARAMETERS, isRetired, type Parameters } from "../../model/parameters.ts";
import { ALGORITHM_VERSION } from "../../model/version.ts";
import { PROBE_RUN } from "./resources.ts";
import type { Services } from "./services.ts";
import { getItem, IS_NEW, partitionItems, putItem } from "./table.ts";

/** Results belong to a run: one algorithm version with one set of parameters. */
export interface Run {
  name: string;
  algorithmVersion: string;
  parameters: Parameters;
  createdAt: string;
  /** False when the run keeps summaries alone. */
  profiles?: false;
}

/** Which run is the default, and what promotions need to remember. */
export interface DefaultRun {
  run: string;
  /** The defaults before it, latest last. */
  earlier: string[];
  /** For each run that has been the default, the time from which it lacks arrivals. */
  behindSince: Record<string, string>;
  /** The campaign that fetches what `run` had missed. Null until the first promotion. */
  catchUp: { id: string; since: string } | null;
  /** The idempotency tokens of the latest promotions. */
  tokens: string[];
  /** The warnings of the latest promotion, for the answer to a repeated request. */
  warnings: string[];
  /** The runs being deleted, each with its deletion's id. Stored in this item so that none can become the default. */
  deleting: { run: string; campaign: string }[];
  /** A random value that changes with each write, for optimistic locking. */
  revision: string;
}

export const FIRST_RUN = "live";

export { PROBE_RUN };

const RUNS = "RUN";
export const runKey = (name: string) => ({ pk: RUNS, sk: name });
const DEFAULT_RUN_KEY = { pk: "SETTING", sk: "default-run" };

export function newRun(name: string, parameters: Parameters = DEFAULT_PARAMETERS): Run {
  return { name, algorithmVersion: ALGORITHM_VERSION, parameters, createdAt: new Date().toISOString() };
}

export async function getRun(services: Services, name: string): Promise<Run | null> {
  return (await getItem<{ run: Run }>(services, runKey(name)))?.run ?? null;
}

/** Stores `run` unless its name is taken, and returns the run that holds the name. */
export async function ensureRun(services: Services, run: Run): Promise<Run> {
  const existing = await getRun(services, run.name);
  if (existing) return existing;
  return (await putItem(services, { ...runKey(run.name), run }, IS_NEW)) ? run : ensureRun(services, run);
}

/** The first run exists from the start, with the default parameters, though it is stored only once it is used. */
const impliesFirstRun = ({ run, earlier }: DefaultRun) => [run, ...earlier].includes(FIRST_RUN);

/** The id of the campaign that is deleting the run, if one is. */
export const deletionOf = ({ deleting }: DefaultRun, name: string) =>
  deleting.find(({ run }) => run === name)?.campaign;

/** Finds a run by name, even a run that is being deleted. */
export async function findRun(services: Services, asked: string): Promise<Run | null> {
  if (asked.length === 0 || asked.length > 64) return null;
  const name = asked.toLowerCase();
  const stored = await getRun(services, name);
  if (stored || name !== FIRST_RUN) return stored;
  return impliesFirstRun(await getDefaultRun(services)) ? ensureRun(services, newRun(FIRST_RUN)) : null;
}

export async function requireRun(services: Services, asked: string): Promise<Run> {
  const [run, setting] = await Promise.all([findRun(services, asked), getDefaultRun(services)]);
  if (!run) throw noSuchRun(asked);
  if (deletionOf(setting, run.name)) throw beingDeleted(run.name);
  return run;
}

export const noSuchRun = (asked: string) =>
  new NotFound(`There is no run named "${asked}". GET /v1/runs lists the runs.`);

const beingDeleted = (name: string) => new NotFound(`Run "${name}" is being deleted.`);

/** Oldest first. */
export async function listRuns(services: Services): Promise<Run[]> {
  const runs = (await partitionItems<{ run: Run }>(services, RUNS)).map((item) => item.run);
  if (!runs.some(({ name }) => name === FIRST_RUN) && impliesFirstRun(await getDefaultRun(services)))
    runs.push(newRun(FIRST_RUN));
  return runs.sort((a, b) => a.createdAt.localeCompare(b.createdAt));
}

export function checkAlgorithm({ name, algorithmVersion }: Run): void {
  if (algorithmVersion === ALGORITHM_VERSION) return;
  throw new Conflict(
    `Run "${name}" was made with algorithm version ${algorithmVersion}, and this release has ${ALGORITHM_VERSION}. ` +
      "Start a new run, as 'limbscan campaign upgrade' does.",
  );
}

/** Throws a `Conflict` unless the run has this release's algorithm and these parameters. */
export function checkRunTakes(run: Run, parameters: Parameters): void {
  checkAlgorithm(run);
  const own: Record<string, number> = { ...DEFAULT_PARAMETERS, ...run.parameters };
  const differences = Object.entries(parameters)
    .filter(([name, value]) => own[name] !== value && !isRetired(name))
    .map(([name, value]) => `${name}=${own[name]}, not ${value}`);
  if (differences.length === 0) return;
  throw new Conflict(
    `Run "${run.name}" has other parameters: ${differences.join("; ")}. Give the run's own values, or name a new run.`,
  );
}

export async function getDefaultRun(services: Services): Promise<DefaultRun> {
  const stored = (await getItem<Partial<DefaultRun>>(services, DEFAULT_RUN_KEY)) ?? {};
  const { run = FIRST_RUN, earlier = [], behindSince = {}, catchUp = null } = stored;
  const { tokens = [], warnings = [], deleting = [], revision = "none" } = stored;
  return { run, earlier, behindSince, catchUp, tokens, warnings, deleting, revision };
}

/** Changes the setting and returns it. Returns null if the stored setting has changed since `seen` was read. */
export async function changeDefaultRun(services: Services, seen: DefaultRun, changes: Partial<DefaultRun>) {
  const next: DefaultRun = { ...seen, ...changes, revision: randomUUID() };
  // `:next` is accepted because the SDK may retry a write that succeeded but whose response was lost.
  const condition = "attribute_not_exists(revision) OR revision IN (:seen, :next)";
  const values = { ":seen": seen.revision, ":next": next.revision };
  return (await putItem(services, { ...DEFAULT_RUN_KEY, ...next }, condition, values)) ? next : null;
}

export async function defaultRunName(services: Services): Promise<string> {
  return (await getDefaultRun(services)).run;
}

/** The run that new arrivals go to. */
export async function defaultRun(services: Services): Promise<Run> {
  return ensureRun(services, newRun(await defaultRunName(services)));
}

/** The name of the run that a request means. A run that does not exist is an error, never an empty answer. */
export async function resolveRunName(services: Services, asked: string | undefined): Promise<string> {
  if (asked === undefined) return defaultRunName(services);
  const name = asked.toLowerCase();
  if (name === PROBE_RUN) return name;
  const [run, setting] = await Promise.all([getRun(services, name), getDefaultRun(services)]);
  if (deletionOf(setting, name)) throw beingDeleted(name);
  if (run || (name === FIRST_RUN && impliesFirstRun(setting))) return name;
  throw noSuchRun(asked);
}
