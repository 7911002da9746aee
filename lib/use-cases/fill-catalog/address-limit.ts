/** Clusters often limit a job's address space (`ulimit -v`), of which Node reserves far more than it uses. */
import { readFileSync } from "node:fs";

/** A number from a file in /proc/self. Only Linux has these files, and only Linux enforces the limit. */
function procNumber(file: string, pattern: RegExp): number | undefined {
  try {
    const digits = pattern.exec(readFileSync(`/proc/self/${file}`, "latin1"))?.[1];
    return digits === undefined ? undefined : Number(digits);
  } catch {
    return undefined;
  }
}

const limitBytes = () => procNumber("limits", /^Max address space +(\d+)/m) ?? Number.POSITIVE_INFINITY;

/** The address space that is left. Infinite when there is no limit. */
export function freeAddressBytes(): number {
  return limitBytes() - 1024 * (procNumber("status", /^VmSize:\s+(\d+)/m) ?? 0);
}

/** The message for a failed allocation, or null when no limit is set. */
export function addressLimitAdvice(): string | null {
  if (!Number.isFinite(limitBytes())) return null;
  return (
    `Memory ran out under the limit of ${Math.round(limitBytes() / 2 ** 20)} MiB on address space (ulimit -v). ` +
    "Raise it to 2 GiB or more, or have the scheduler limit resident memory instead."
  );
}
