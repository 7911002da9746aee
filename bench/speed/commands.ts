import { execFileSync, spawnSync } from "node:child_process";
import { copyFileSync, mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import type { Timed } from "./timing.ts";

const ROOT = join(import.meta.dirname, "../..");
const ONE_THREAD = { OMP_NUM_THREADS: "1", OPENBLAS_NUM_THREADS: "1", MKL_NUM_THREADS: "1" };

/** Compiles the CLI into `folder` and gives its entry: running the sources would add the cost of stripping types. */
export function compileCli(folder: string): string {
  const compile = ["-p", "tsconfig.build.json", "--noCheck", "--outDir", join(folder, "dist")];
  execFileSync(process.execPath, [join(ROOT, "node_modules/typescript/bin/tsc"), ...compile], { cwd: ROOT });
  copyFileSync(join(ROOT, "package.json"), join(folder, "package.json"));
  symlinkSync(join(ROOT, "node_modules"), join(folder, "node_modules"), "junction");
  return join(folder, "dist/cli/main.js");
}

/** Fills `folder` with `count` links to the files in turn, and gives their paths. */
export function linkFiles(folder: string, files: string[], count: number): string[] {
  mkdirSync(folder);
  return Array.from({ length: count }, (_, i) => {
    const file = files[i % files.length];
    const link = join(folder, `${i}-${basename(file)}`);
    symlinkSync(resolve(file), link);
    return link;
  });
}

/** The CPU time of a whole command, from its start to its exit. It must succeed, and print `lines` lines. */
export function commandTimed(folder: string, command: string[], lines: number): Timed {
  return async () => {
    const { status, stdout, stderr } = spawnSync("bash", ["--norc", "-c", '"$@" > printed && times', "-", ...command], {
      cwd: folder,
      env: { ...process.env, ...ONE_THREAD, XDG_CACHE_HOME: join(folder, "cache"), LC_ALL: "C" },
      encoding: "utf8",
    });
    const printed = readFileSync(join(folder, "printed"), "latin1").split("\n").length - 1;
    if (status !== 0 || printed !== lines) {
      const name = command.slice(0, 3).join(" ");
      throw new Error(`${name} ended with ${status} after ${printed} of ${lines} lines.\n${stderr.slice(-1000)}`);
    }
    // The second line has the user and system time of the shell's children.
    const times = [...stdout.split("\n")[1].matchAll(/(\d+)m([\d.]+)s/g)];
    return times.reduce((ms, [, minutes, seconds]) => ms + 60_000 * Number(minutes) + 1000 * Number(seconds), 0);
  };
}
