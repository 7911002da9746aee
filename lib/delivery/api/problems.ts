import { STATUS_CODES } from "node:http";
import { z } from "zod";
import { Conflict, NotFound, UsageError } from "../../model/errors.ts";
import { type Fault, faultsOf } from "../../queries/faults.ts";
import type { HttpResponse } from "./respond.ts";

/** RFC 9457. */
export const problemDocumentSchema = z.object({
  type: z.string(),
  title: z.string(),
  status: z.number(),
  detail: z.string(),
  errors: z
    .array(z.object({ parameter: z.string(), detail: z.string() }))
    .optional()
    .describe("Each parameter or field that is at fault, and what is wrong with it"),
});

export function problem(
  status: number,
  detail: string,
  headers: Record<string, string> = {},
  errors?: Fault[],
): HttpResponse {
  return {
    statusCode: status,
    headers: { "content-type": "application/problem+json", "x-content-type-options": "nosniff", ...headers },
    body: JSON.stringify({ type: "about:blank", title: STATUS_CODES[status], status, detail, errors }),
  };
}

/** The answer to an error that the caller can act on, or null when the fault is ours. */
export function problemFor(error: unknown): HttpResponse | null {
  if (error instanceof UsageError) return problem(400, error.message, {}, faultsOf(error));
  if (error instanceof NotFound) return problem(404, error.message, {}, faultsOf(error));
  if (error instanceof Conflict) return problem(409, error.message);
  if (error instanceof Error && /Throttl|ThroughputExceeded|RequestLimitExceeded|SlowDown/.test(error.name)) {
    return problem(503, "The storage behind the API is throttling requests. Try again shortly.", {
      "retry-after": "2",
    });
  }
  return null;
}
