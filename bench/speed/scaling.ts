import type { Occultation } from "../../lib/model/occultation.ts";
import { analyse } from "../../lib/science/analysis/analyse.ts";
import { randomScenario, simulate } from "../../lib/science/simulation/index.ts";
import { cpuTimed, interleave, medianRatio } from "./timing.ts";

const FACTOR = 10;
const REPEATS = 4;

/** The same sounding on orbits ten times slower: the excess phase depends on where the satellites are, not when. */
function slowed(occultation: Occultation): Occultation {
  return { ...occultation, timeS: occultation.timeS.map((timeS) => timeS * FACTOR) };
}

function analysing(occultations: Occultation[], times: number) {
  return cpuTimed(() => {
    for (let k = 0; k < times; k++) for (const occultation of occultations) analyse(occultation);
  });
}

/** Cost of analysing ten times the samples, over that of a 50 Hz record with the same layer. */
export async function timeScaling(rounds: number): Promise<{ longer: number; faster: number }> {
  const at = (sampleRateHz: number) =>
    [0, 1, 2].map((seed) => simulate(randomScenario(seed, { sampleRateHz })).occultation);
  const dense = at(50 * FACTOR);
  const jobs = [analysing(at(50), FACTOR * REPEATS), analysing(dense.map(slowed), REPEATS), analysing(dense, REPEATS)];
  const [usual, longer, faster] = await interleave(jobs, 2, rounds);
  return { longer: FACTOR * medianRatio(longer, usual), faster: FACTOR * medianRatio(faster, usual) };
}
