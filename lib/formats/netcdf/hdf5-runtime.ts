/**
 * A corrupt file can make the HDF5 library loop, allocate without end or damage its own state, and h5wasm has one
 * instance of it for the life of a thread. This module bounds its time and memory, and rolls its state back.
 */
import { createContext, Script } from "node:vm";
import { ready } from "h5wasm";
import { messageOf } from "../../model/errors.ts";
import { LIMITS } from "../limits.ts";
import { corrupt } from "../refusals.ts";

/** The parts of Emscripten's runtime that h5wasm's types leave out. */
interface Internals {
  _protectedCall: () => void;
  FS: { streams: (object | null)[]; close(stream: unknown): void };
}

const WASM_PAGE_BYTES = 65536;
const MEMORY_FILE = "/limbscan-input.nc";
/** A periodic rollback also frees any memory that the library leaks on good files. */
const FILES_BETWEEN_ROLLBACKS = 200;

const library = await ready.catch((error: unknown) => {
  if (!/out of memory/i.test(messageOf(error))) throw error;
  throw new Error(
    "The HDF5 library cannot allocate its memory. If address space is limited (ulimit -v), " +
      "raise the limit or set NODE_OPTIONS=--disable-wasm-trap-handler",
    { cause: error },
  );
});
const internals = library as unknown as Internals;
library.activate_throwing_error_handler();

const script = new Script("work()");
const context = createContext({});
let idleState: Uint8Array | undefined;
let filesRead = 0;
let isSuspect = false;

const openStreams = () => internals.FS.streams.slice(3).filter((stream) => stream !== null);

function copyState(): Uint8Array {
  const words = new Int32Array(library.HEAPU8.buffer);
  let length = words.length;
  while (words[length - 1] === 0) length--;
  return library.HEAPU8.slice(0, 4 * length);
}

/**
 * Runs a call into the library. An exception skips the C code that restores the stack pointer, so the call goes through
 * `ccall`, which restores that pointer itself whenever it is given a string argument.
 */
export function protectedCall<T>(call: () => T): T {
  let settle!: () => T;
  internals._protectedCall = () => {
    try {
      const value = call();
      settle = () => value;
    } catch (error) {
      isSuspect = true;
      settle = () => {
        throw error;
      };
    }
  };
  library.ccall("protectedCall", null, ["string"], ["x"]);
  return settle();
}

/**
 * Limits the heap by replacing `Memory.grow`, so that `malloc` fails at the limit. `work` is synchronous, so no other
 * code sees the replacement.
 */
function withHeapLimit<T>(work: () => T): T {
  const prototype = (
    globalThis as unknown as { WebAssembly: { Memory: { prototype: { grow(pages: number): number } } } }
  ).WebAssembly.Memory.prototype;
  const { grow } = prototype;
  prototype.grow = function (pages) {
    if (library.HEAPU8.length + pages * WASM_PAGE_BYTES > LIMITS.hdf5HeapBytes) throw new RangeError("Heap limit");
    return grow.call(this, pages);
  };
  try {
    return work();
  } finally {
    prototype.grow = grow;
  }
}

/**
 * Returns null on a timeout. The timeout of a `vm` script is the only way to interrupt WebAssembly on the same thread.
 */
function withTimeout<T>(work: () => T, timeoutMs: number): { value: T } | null {
  context.work = work;
  try {
    return { value: protectedCall(() => script.runInContext(context, { timeout: Math.ceil(timeoutMs) })) };
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ERR_SCRIPT_EXECUTION_TIMEOUT") return null;
    throw error;
  } finally {
    context.work = undefined;
  }
}

function attempt<T>(work: () => T, timeoutMs: number): { value: T } | null {
  // If the calling program has files of its own open in h5wasm, the rollback must restore a state that includes them.
  const othersStreams = openStreams();
  const isIdle = othersStreams.length === 0;
  const state = (isIdle && idleState) || copyState();
  if (isIdle) idleState = state;
  isSuspect = ++filesRead % FILES_BETWEEN_ROLLBACKS === 0;
  try {
    return withHeapLimit(() => withTimeout(work, timeoutMs));
  } finally {
    // An error leaves two files open: the input, and the temporary file to which the error text was printed.
    for (const stream of openStreams()) if (!othersStreams.includes(stream)) internals.FS.close(stream);
    if (isSuspect) library.HEAPU8.set(state);
  }
}

/** CPU time of this thread. Node 20 gives only that of the whole process, so the budget may run out sooner there. */
function cpuMs(): number {
  const { user, system } = process.threadCpuUsage?.() ?? process.cpuUsage();
  return (user + system) / 1000;
}

/** Runs `work` on `bytes` as a file of the library's own file system, for at most about `budgetMs` of CPU time. */
export function withMemoryFile<T>(bytes: Uint8Array, budgetMs: number, work: (path: string) => T): T {
  library.FS.writeFile(MEMORY_FILE, bytes, { canOwn: true } as object);
  try {
    for (let timeoutMs = 1.25 * budgetMs; ; timeoutMs *= 3) {
      const startMs = cpuMs();
      const result = attempt(() => work(MEMORY_FILE), timeoutMs);
      if (result) return result.value;
      // The timeout counts wall time. On a busy machine a good file may reach it, so only CPU time refuses a file.
      if (cpuMs() - startMs >= budgetMs) throw corrupt("reading its NetCDF-4 structure does not come to an end");
    }
  } finally {
    library.FS.unlink(MEMORY_FILE);
  }
}
