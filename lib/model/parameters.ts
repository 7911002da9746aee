import { z } from "zod";
import { UsageError } from "./errors.ts";
import { layerParameters } from "./parameters/layers.ts";
import { neutralParameters } from "./parameters/neutral.ts";

/** Every window and threshold of the analysis. Flags, API validation and the docs follow from this schema. */
export const parametersSchema = z.strictObject({ ...neutralParameters, ...layerParameters });

export type Parameters = z.infer<typeof parametersSchema>;

export const DEFAULT_PARAMETERS: Readonly<Parameters> = Object.freeze(parametersSchema.parse({}));

/** Those that a researcher is likely to change. */
export const MAIN_PARAMETERS: readonly (keyof Parameters)[] = [
  "accelerationWindowS",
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

const RETIRED = new Set(
  Object.entries(parametersSchema.shape).flatMap(([name, field]) => (field.meta()?.deprecated ? [name] : [])),
);

/** Whether a name is still accepted although the analysis no longer reads it. */
export const isRetired = (name: string): boolean => RETIRED.has(name);

const retirementNotice = (name: string) => `Parameter ${name} is retired: it is accepted, but has no effect.`;

/** What to tell whoever gave these overrides: one sentence for each that has no effect. */
export function parameterNotices(overrides: Record<string, unknown>): string[] {
  return Object.keys(overrides).filter(isRetired).map(retirementNotice);
}

const warnedOf = new Set<string>();

/**
 * Fills in the defaults, and refuses unknown names and values out of range.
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
  const parsed = parametersSchema.safeParse(overrides);
  if (parsed.success) return parsed.data;
  const [issue] = parsed.error.issues;
  if (issue.code === "unrecognized_keys") {
    const known = Object.keys(DEFAULT_PARAMETERS).filter((name) => !isRetired(name));
    throw new UsageError(`Unknown parameter "${issue.keys[0]}". The parameters are: ${known.join(", ")}.`);
  }
  const name = String(issue.path[0]);
  throw new UsageError(`Parameter ${name} cannot be ${JSON.stringify(overrides[name])}. ${issue.message}.`);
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
