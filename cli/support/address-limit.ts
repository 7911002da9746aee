/** Restarts a command in a Node that reserves less address space, when `ulimit -v` limits it. */
import { addressLimitAdvice } from "../../lib/use-cases/fill-catalog/address-limit.ts";
import { handOver } from "./hand-over.ts";

/**
 * Without these flags, each thread's WebAssembly (the NetCDF-4 reader) reserves 10 GB. With only the first, it reserves
 * 2 GB.
 */
const LOW_RESERVE_FLAGS = ["--disable-wasm-trap-handler", "--wasm-max-mem-pages=4096"];
/** Without this, the C library reserves 64 MB for each of Node's helper threads. */
const LOW_RESERVE_ENV = { MALLOC_ARENA_MAX: "2" };
/** The signals that end a process when an allocation inside Node fails. */
const CRASHES = ["SIGABRT", "SIGBUS", "SIGILL", "SIGSEGV", "SIGTRAP"];

/**
 * Under a limit, runs the command in a child process that reserves less. Returns true if it did, and the command is
 * done.
 */
export async function restartWithinAddressLimit(): Promise<boolean> {
  const advice = addressLimitAdvice();
  if (advice === null || LOW_RESERVE_FLAGS.every((flag) => process.execArgv.includes(flag))) return false;
  const signal = await handOver(process.execPath, LOW_RESERVE_FLAGS, LOW_RESERVE_ENV);
  if (signal && CRASHES.includes(signal)) throw new Error(`${advice} Node ended with ${signal}.`);
  return true;
}
