/** Clusters often limit a job's address space (`ulimit -v`), of which Node reserves far more than it uses. */
import { readFileSync } from "node:fs";
import { handOver } from "./hand-over.ts";

/** Otherwise each thread's WebAssembly, which reads NetCDF-4, reserves 10 GB; with only the first, still 2 GB. */
const FRUGAL_FLAGS = ["--disable-wasm-trap-handler", "--wasm-max-mem-pages=4096"];
/** Otherwise the C library reserves 64 MB for each of Node's helper threads. */
const FRUGAL_ENV = { MALLOC_ARENA_MAX: "2" };
/** How a process ends when an allocation inside Node fails. */
const CRASHES = ["SIGABRT", "SIGBUS", "SIGILL", "SIGSEGV", "SIGTRAP"];

/** Only Linux enforces the limit, and tells of it here. */
function ownFigure(file: string, pattern: RegExp): number | undefined {
  try {
    const digits = pattern.exec(readFileSync(`/proc/self/${file}`, "latin1"))?.[1];
    return digits === undefined ? undefined : Number(digits);
  } catch {
    return undefined;
  }
}

const limitBytes = () => ownFigure("limits", /^Max address space +(\d+)/m) ?? Number.POSITIVE_INFINITY;

/** Infinite when there is no limit. */
export function freeAddressBytes(): number {
  return limitBytes() - 1024 * (ownFigure("status", /^VmSize:\s+(\d+)/m) ?? 0);
}

/** What to say when memory has run out; null when there is no limit to blame. */
export function addressLimitAdvice(): string | null {
  if (!Number.isFinite(limitBytes())) return null;
  return (
    `Memory ran out under the limit of ${Math.round(limitBytes() / 2 ** 20)} MiB on address space (ulimit -v). ` +
    "Raise it to 2 GiB or more, or have the scheduler limit resident memory instead."
  );
}

/** Under a limit, runs the command in a Node that reserves less. True when it did, and the command is done. */
export async function restartWithinAddressLimit(): Promise<boolean> {
  if (!Number.isFinite(limitBytes()) || FRUGAL_FLAGS.every((flag) => process.execArgv.includes(flag))) return false;
  const signal = await handOver(process.execPath, FRUGAL_FLAGS, FRUGAL_ENV);
  if (signal && CRASHES.includes(signal)) throw new Error(`${addressLimitAdvice()} Node ended with ${signal}.`);
  return true;
}
