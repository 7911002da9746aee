/** Why an input is refused. The codes are public: add to them, and never rename one. */
export const REFUSAL_CODES = [
  "empty-file",
  "unreadable",
  "html-page",
  "unknown-format",
  "unsupported-container",
  "truncated",
  "corrupt",
  "too-large",
  "joined-soundings",
  "level-2-product",
  "unsupported-layout",
  "low-sample-rate",
  "no-usable-signal",
  "bad-geometry",
  "object-deleted",
] as const;

export type RefusalCode = (typeof REFUSAL_CODES)[number];

/** The input itself is at fault, so trying again cannot help. The message gives the cause and the remedy. */
export class Refusal extends Error {
  override readonly name = "Refusal";
  readonly code: RefusalCode;

  constructor(code: RefusalCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}

/** The caller asked for something malformed: exit status 2, or HTTP 400. */
export class UsageError extends Error {
  override readonly name = "UsageError";
}

/** HTTP 404. */
export class NotFound extends Error {
  override readonly name = "NotFound";
}

/** The request contradicts what is stored: HTTP 409. */
export class Conflict extends Error {
  override readonly name = "Conflict";
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message || error.name : String(error);
}
