import { Refusal } from "../model/errors.ts";

export const WHAT_TO_DOWNLOAD =
  "Use high-rate excess phase: CDAAC atmPhs or conPhs, AWS Open Data calibratedPhase or l1b, EUMETSAT level 1, or ROPP level 1a.";

export function truncated(cause: string): Refusal {
  return new Refusal("truncated", `The file is truncated: ${cause}. Download it again.`);
}

export function corrupt(cause: string): Refusal {
  return new Refusal("corrupt", `The file is corrupt: ${cause}. Download it again.`);
}

export function unsupportedLayout(cause: string): Refusal {
  return new Refusal("unsupported-layout", `The layout is not supported: ${cause}. ${WHAT_TO_DOWNLOAD}`);
}

export function joinedSoundings(evidence: string): Refusal {
  const remedy = "Give each sounding as a file of its own, or put those in a tar or zip bundle.";
  return new Refusal("joined-soundings", `The file holds several soundings that were joined: ${evidence}. ${remedy}`);
}

export function coarse(cause: string): Refusal {
  const remedy = "Use the original file, or save it again from that in double precision.";
  return new Refusal("unsupported-layout", `The file has lost precision: ${cause}. ${remedy}`);
}

/** Text from a file, made short and printable for a message. */
export function excerpt(text: string, length = 40): string {
  return text.slice(0, length).replace(/[^ -~]/g, "?") + (text.length > length ? "..." : "");
}

/**
 * Returns a Refusal as a value, so that it affects only one record or member. Other errors are bugs, and are rethrown.
 */
export function asRefusal(error: unknown): Refusal {
  if (error instanceof Refusal) return error;
  throw error;
}
