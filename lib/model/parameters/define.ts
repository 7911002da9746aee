import { z } from "zod";

/** A tunable number with its default, its allowed range and the sentence that the help and the docs print. */
export function parameter(fallback: number, [min, max]: [number, number], description: string) {
  return z.number().min(min).max(max).default(fallback).describe(description);
}

/** A parameter that an earlier algorithm had. Calls and stored runs may still name it, within its old range. */
export function retired(fallback: number, [min, max]: [number, number]) {
  const description = "Retired: accepted, but has no effect";
  return z.number().min(min).max(max).default(fallback).meta({ description, deprecated: true });
}
