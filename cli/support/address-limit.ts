/** Restarts a command in a Node that reserves less address space, when `ulimit -v` limits it. */
import { addressLimitAdvice } from "../../lib/use-cases/fill-catalog/address-limit.ts";
import { handOver } from "./hand-over.ts";

/** Otherwise each thread's WebAssembly, which reads NetCDF-4, reserves 10 GB; with only the first, still 2 GB. */
const FRUGAL_FLAGS = ["--disable-wasm-trap-handler", "--wasm-max-mem-pages=4096"];
/** Otherwise the C library reserves 64 MB for each of Node's helper threads. */
const FRUGAL_ENV = { MALLOC_ARENA_MAX: "2" };
/** How a process ends when an allocation inside Node fails. */
const CRASHES = ["SIGABRT", "SIGBUS", "SIGILL", "SIGSEGV", "SIGTRAP"];

/** Under a limit, runs the command in a Node that reserves less. True when it did, and the command is done. */
export async function restartWithinAddressLimit(): Promise<boolean> {
  const advice = addressLimitAdvice();
  if (advice === null || FRUGAL_FLAGS.every((flag) => process.execArgv.includes(flag))) return false;
  const signal = await handOver(process.execPath, FRUGAL_FLAGS, FRUGAL_ENV);
  if (signal && CRASHES.includes(signal)) throw new Error(`${advice} Node ended with ${signal}.`);
  return true;
}
