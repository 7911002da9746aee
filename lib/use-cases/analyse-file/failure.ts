import type { Refusal, RefusalCode } from "../../model/errors.ts";

/** A refusal as `process --json` prints it. */
export interface Failure {
  source: string;
  error: { code: RefusalCode; message: string };
}

export function failureOf(source: string, { code, message }: Refusal, prefix = ""): Failure {
  return { source, error: { code, message: prefix + message } };
}
