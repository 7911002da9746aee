import { spawnSync } from "node:child_process";
import { createRequire } from "node:module";
import { handOver } from "./hand-over.ts";

const NEEDED_MAJOR = 24;

/**
 * The emulators need a newer Node than the rest of the CLI. Returns true if this Node is new enough. Otherwise runs the
 * whole command with the `node` package, if that is installed beside Limbscan, and returns false.
 */
export async function onModernNode(): Promise<boolean> {
  if (Number.parseInt(process.versions.node, 10) >= NEEDED_MAJOR) return true;
  const node = packagedNode();
  if (!node) {
    throw new Error(
      `This command needs Node ${NEEDED_MAJOR} or newer, and this is ${process.versions.node}. ` +
        `Upgrade Node, or add it to the project with 'npm install node@${NEEDED_MAJOR}'.`,
    );
  }
  await handOver(node);
  return false;
}

function packagedNode(): string | null {
  try {
    const node = createRequire(import.meta.url).resolve(`node/bin/node${process.platform === "win32" ? ".exe" : ""}`);
    const version = spawnSync(node, ["--version"], { encoding: "utf8" }).stdout;
    return Number.parseInt(version.slice(1), 10) >= NEEDED_MAJOR ? node : null;
  } catch {
    return null;
  }
}
