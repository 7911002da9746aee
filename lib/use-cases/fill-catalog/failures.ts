import { messageOf, Refusal } from "../../model/errors.ts";
import { failureOf } from "../analyse-file/failure.ts";
import { addressLimitAdvice } from "./address-limit.ts";
import type { Failed } from "./types.ts";

export function unreadable(source: string, error: unknown): Failed {
  const cause = addressShortage(error);
  const message = cause ?? `The file cannot be read (${messageOf(error)}). Check its path and permissions.`;
  return failureOf(source, new Refusal("unreadable", message));
}

export function internalError(source: string, error: unknown): Failed {
  if (process.env.LIMBSCAN_DEBUG) console.error(error);
  const cause = addressShortage(error);
  const message =
    cause ?? `Limbscan itself failed on this file (${messageOf(error)}). Please report it, with the file.`;
  return { source, error: { code: "internal-error", message } };
}

function addressShortage(error: unknown): string | null {
  return /allocat|out of memory/i.test(messageOf(error)) ? addressLimitAdvice() : null;
}
