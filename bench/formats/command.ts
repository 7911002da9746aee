import { spawn } from "node:child_process";
import type { Readable } from "node:stream";
import { text } from "node:stream/consumers";
import { compileCli } from "../speed/commands.ts";

export interface Run {
  results: number;
  /** The code of each refusal. */
  refusals: string[];
  wallS: number;
  cpuS: number;
  peakMb: number;
  /** Sampled as the run goes. */
  residentMb: number[];
}

/** Runs `limbscan process --json PATH`; with `cores`, on those cores alone. */
export type Process = (path: string, cores?: string) => Promise<Run>;

export function buildCommand(folder: string): Process {
  const entry = compileCli(folder);
  const node = [process.execPath, "--import", new URL("usage.mjs", import.meta.url).href];

  return async (path, cores) => {
    const pin = cores === undefined ? [] : ["taskset", "-c", cores];
    const [program, ...args] = [...pin, ...node, entry, "process", "--json", path];
    const startMs = performance.now();
    const { stdio } = spawn(program, args, { stdio: ["ignore", "pipe", "ignore", "pipe"] });
    const [output, usage] = await Promise.all([1, 3].map((descriptor) => text(stdio[descriptor] as Readable)));
    const wallS = (performance.now() - startMs) / 1000;
    const lines = output.split("\n").filter(Boolean);
    const refusals = lines.flatMap((line) => JSON.parse(line).error?.code ?? []);
    return { results: lines.length - refusals.length, refusals, wallS, ...JSON.parse(usage) };
  };
}
