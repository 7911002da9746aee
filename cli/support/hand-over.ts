import { once } from "node:events";
import { constants } from "node:os";

/** In a child that `handOver` started: the id of the process that the user started. Otherwise undefined. */
export const firstProcessId = (): string | undefined => process.env.LIMBSCAN_HANDED_OVER;

/**
 * Runs this command again in a child process, and adopts its exit status. Returns the signal that ended the child, if
 * any.
 */
export async function handOver(node: string, flags: string[] = [], env = {}): Promise<NodeJS.Signals | null> {
  const { spawn } = await import("node:child_process");
  const child = spawn(node, [...process.execArgv, ...flags, ...process.argv.slice(1)], {
    env: { LIMBSCAN_HANDED_OVER: String(process.pid), ...env, ...process.env },
    stdio: ["inherit", "inherit", "inherit", "ipc"],
  });
  for (const signal of ["SIGINT", "SIGTERM"] as const) process.on(signal, () => child.kill(signal));
  const [code, signal] = (await once(child, "exit")) as [number | null, NodeJS.Signals];
  process.exitCode = code ?? 128 + constants.signals[signal];
  return signal;
}

/** Ends a child of `handOver` when its parent ends, even if the parent is killed. */
export function followParent(): void {
  if (firstProcessId()) process.once("disconnect", () => process.exit(1)).channel?.unref();
}
