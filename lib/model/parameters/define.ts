/**
 * A tunable number, in the terms of JSON Schema. It is plain data because loading a schema library would cost each
 * command and thread as much time as the analysis of fifty records.
 */
export interface Definition {
  default: number;
  description: string;
  type: "number" | "integer";
  minimum: number;
  maximum: number;
  deprecated?: true;
}

/** Defines a parameter by its default, its allowed range and the description that the help prints. */
export function parameter(fallback: number, [minimum, maximum]: [number, number], description: string): Definition {
  return { default: fallback, description, type: "number", minimum, maximum };
}

/** 1 for on and 0 for off. */
export function toggle(fallback: 0 | 1, description: string): Definition {
  return { ...parameter(fallback, [0, 1], description), type: "integer" };
}

/** A parameter that an earlier algorithm had. Calls and stored runs may still name it, within its old range. */
export function retired(fallback: number, range: [number, number]): Definition {
  return { ...parameter(fallback, range, "Retired: accepted, but has no effect"), deprecated: true };
}
