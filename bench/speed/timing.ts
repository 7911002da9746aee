import { spawnSync } from "node:child_process";
import { median } from "../../lib/science/signal/statistics.ts";

/** Does its work once, and gives the milliseconds it took. */
export type Timed = () => Promise<number>;

/** Keeps this process and its children on one core, as the cores of a shared host differ in speed. False without taskset. */
export function pinToOneCore(): boolean {
  return spawnSync("taskset", ["--all-tasks", "--cpu-list", "--pid", "0", String(process.pid)]).status === 0;
}

/** CPU time of the whole process, so that the collector's and the compiler's threads count too. */
export function cpuTimed(work: () => unknown): Timed {
  return async () => {
    const started = process.cpuUsage();
    await work();
    const { user, system } = process.cpuUsage(started);
    return (user + system) / 1000;
  };
}

/** Runs the jobs in turn, round after round, so that a busy machine slows them alike. Gives each job's times. */
export async function interleave(jobs: Timed[], warmUps: number, rounds: number): Promise<number[][]> {
  const times = jobs.map((): number[] => []);
  for (let round = -warmUps; round < rounds; round++) {
    for (const [k, job] of jobs.entries()) {
      const ms = await job();
      if (round >= 0) times[k].push(ms);
    }
  }
  return times;
}

/** Median over the rounds of one job's time over another's. */
export function medianRatio(numerator: number[], denominator: number[]): number {
  return median(numerator.map((ms, round) => ms / denominator[round]));
}
