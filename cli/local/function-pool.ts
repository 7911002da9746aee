import { extname } from "node:path";
import { Piscina } from "piscina";
import type { Environment } from "../../lib/storage/cloud/services.ts";
import type { Invocation } from "./function-thread.ts";

export interface FunctionPool {
  /** Rejects if the handler throws, its thread dies or its time runs out; the thread is then replaced. */
  invoke<Result>(invocation: Invocation): Promise<Result>;
  stop(): Promise<void>;
}

/** Worker threads that stand in for Lambda's instances: each takes one invocation at a time, and sees only `env`. */
export function functionPool(env: Environment, threads: number): FunctionPool {
  const pool = new Piscina({
    filename: new URL(`./function-thread${extname(import.meta.url)}`, import.meta.url).href,
    env: env as Record<string, string>,
    minThreads: 0,
    maxThreads: threads,
    idleTimeout: 300_000,
    // The handlers' sockets and timers need the event loop between invocations too.
    atomics: "disabled",
  });
  // These errors need no handling. The pool replaces an idle thread that dies, and a busy one rejects its invocation.
  pool.on("error", () => {});
  return {
    invoke: (invocation) => pool.run(invocation, { signal: AbortSignal.timeout(invocation.timeoutS * 1000) }),
    stop: () => pool.destroy(),
  };
}
