import { UsageError } from "./errors.ts";
import { PARAMETER_DEFINITIONS, type Parameters } from "./parameters/all.ts";
import { contradictionsOf } from "./parameters/contradictions.ts";

export { PARAMETER_DEFINITIONS, type Parameters };

const DEFINITIONS = new Map(Object.entries(PARAMETER_DEFINITIONS));

export const DEFAULT_PARAMETERS: Readonly<Parameters> = Object.freeze(
  Object.fromEntries([...DEFINITIONS].map(([name, definition]) => [name, definition.default])) as Parameters,
);

/** The parameters that a researcher is most likely to change. */
export const MAIN_PARAMETERS: readonly (keyof Parameters)[] = [
  "accelerationWindowS",
  "gainCorrection",
  "referenceFloorKm",
  "meanBottomKm",
  "meanTopKm",
  "s4Threshold",
  "s4WindowKm",
  "sporadicEBottomKm",
  "layerS4Threshold",
  "layerBottomKm",
  "layerTopKm",
  "layerMaxSigmaKm",
];

const RETIRED = new Set([...DEFINITIONS].flatMap(([name, { deprecated }]) => (deprecated ? [name] : [])));

/** Whether a name is accepted although the analysis does not read it. */
export const isRetired = (name: string): boolean => RETIRED.has(name);

const retirementNotice = (name: string) => `Parameter ${name} is retired: it is accepted, but has no effect.`;

/** One warning for each override that has no effect. */
export function parameterNotices(overrides: Record<string, unknown>): string[] {
  return Object.keys(overrides).filter(isRetired).map(retirementNotice);
}

const warnedOf = new Set<string>();

/**
 * Fills in the defaults, and refuses unknown names, values out of range, and values that contradict each other.
 * Warns, once in a process, of a retired parameter that is not at its default.
 */
export function resolveParameters(overrides: Record<string, unknown> = {}): Parameters {
  const parameters = checked(overrides);
  for (const name of RETIRED as Set<keyof Parameters>) {
    if (parameters[name] === DEFAULT_PARAMETERS[name] || warnedOf.has(name)) continue;
    warnedOf.add(name);
    console.warn(retirementNotice(name));
  }
  return parameters;
}

function checked(overrides: Record<string, unknown>): Parameters {
  if (typeof overrides !== "object" || overrides === null) {
    throw new UsageError("Parameters must be an object of names and numbers, as in { s4Threshold: 0.3 }.");
  }
  const parameters = { ...DEFAULT_PARAMETERS };
  for (const [name, value] of Object.entries(overrides)) {
    const definition = DEFINITIONS.get(name);
    if (!definition) {
      const known = [...DEFINITIONS.keys()].filter((other) => !isRetired(other));
      throw new UsageError(`Unknown parameter "${name}". The parameters are: ${known.join(", ")}.`);
    }
    if (value === undefined) continue;
    const { type, minimum, maximum } = definition;
    const whole = type === "integer";
    if (typeof value !== "number" || !(value >= minimum && value <= maximum) || (whole && !Number.isInteger(value))) {
      const given = typeof value === "number" ? value : JSON.stringify(value);
      const expected = `a ${whole ? "whole " : ""}number from ${minimum} to ${maximum}`;
      throw new UsageError(`Parameter ${name} cannot be ${given}. It must be ${expected}.`);
    }
    parameters[name as keyof Parameters] = value;
  }
  const contradictions = contradictionsOf(parameters).map(({ message }) => message);
  if (contradictions.length > 0) {
    throw new UsageError(`The parameters contradict each other: ${contradictions.join("; and ")}.`);
  }
  return parameters;
}

/** Reads `KEY=VALUE` settings, as given to `--set`, into overrides. Retired ones are left out, with a warning. */
export function parseSettings(settings: readonly string[]): Record<string, number> {
  const entries = settings.map((setting): [string, number] => {
    const [, name, text] = /^\s*([^=\s]+)\s*=(.*\S.*)$/.exec(setting) ?? [];
    if (name === undefined || !Number.isFinite(Number(text))) {
      throw new UsageError(`"${setting}" is not KEY=VALUE with a number, as in s4Threshold=0.3.`);
    }
    return [name, Number(text)];
  });
  const overrides = Object.fromEntries(entries);
  checked(overrides);
  for (const notice of parameterNotices(overrides)) console.warn(notice);
  return Object.fromEntries(entries.filter(([name]) => !isRetired(name)));
}

const DEFAULTS_OF_ALGORITHM_2 = { layerCorotation: 0, layerCorrugationKm: 2.5 };

/** By algorithm version, the defaults that differ from those of the current one. */
const FORMER_DEFAULTS: Record<string, Record<string, number>> = {
  1: { ...DEFAULTS_OF_ALGORITHM_2, focusWindowKm: 7, layerMaxSigmaKm: 180, layerMinSigmaKm: 12 },
  2: DEFAULTS_OF_ALGORITHM_2,
};

/**
 * The parameters with which the current algorithm continues or upgrades a run. The stored run is not changed.
 *
 * A run stores every parameter, including the defaults of its own algorithm. Values that equal such a former default
 * are replaced by the current default, and values that the operator chose are kept. Contradictory values, which earlier
 * releases accepted, are reset too, so that the run can still ingest new files.
 */
export function parametersToday(run: { algorithmVersion: string; parameters: Record<string, number> }): Parameters {
  const former = FORMER_DEFAULTS[run.algorithmVersion] ?? {};
  const kept = Object.entries(run.parameters).filter(([name, value]) => former[name] !== value);
  const parameters = { ...DEFAULT_PARAMETERS, ...Object.fromEntries(kept) };
  for (let found = contradictionsOf(parameters); found.length > 0; found = contradictionsOf(parameters)) {
    for (const name of found[0].names) parameters[name] = DEFAULT_PARAMETERS[name];
  }
  return parameters;
}
