import { once } from "node:events";
import { constants } from "node:os";

/** Set in a process that was handed a command: the id of the one that the user started. */
export const firstProcessId = (): string | undefined => process.env.LIMBSCAN_HANDED_OVER;

/** Runs this command again in another Node, and takes on its exit status. Gives the signal that ended it, if one did. */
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

/** A command that was handed over must not outlive the process that did so, even if that is killed. */
export function followParent(): void {
  if (firstProcessId()) process.once("disconnect", () => process.exit(1)).channel?.unref();
}
