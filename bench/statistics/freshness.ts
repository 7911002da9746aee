import { setTimeout as sleep } from "node:timers/promises";
import type { ApiClient } from "../../cli/client/api-client.ts";
import { bytesUpload, upload } from "../../cli/client/uploads.ts";
import type { SporadicEAnswer } from "../../lib/queries/answers.ts";
import { populationScenario, simulateFile } from "../../lib/science/simulation/index.ts";

const POLL_MS = 100;
const PATIENCE_MS = 300_000;

/**
 * Uploads `count` simulated files, one every `everyMs`, and gives the seconds from the end of each upload until the
 * statistics count it. They are spread over a year, so nearly each one changes another day.
 */
export async function secondsUntilCounted(api: ApiClient, seed: number, count: number, everyMs: number) {
  const files = Array.from({ length: count }, (_, i) => {
    const scenario = populationScenario(seed, i);
    return { ...simulateFile(scenario), scenario };
  });
  const uploadedAt: number[] = [];
  const started = performance.now();
  const send = async () => {
    for (const [i, { name, bytes }] of files.entries()) {
      await sleep(Math.max(0, started + i * everyMs - performance.now()));
      await upload(api, bytesUpload(name, bytes));
      uploadedAt.push(performance.now());
    }
  };
  // In order, so a file that overtakes another is noticed late and never early.
  const watch = async () => {
    const seconds: number[] = [];
    for (const [i, { name, scenario }] of files.entries()) {
      const [from, to] = [-1000, 1000].map((ms) => new Date(Date.parse(scenario.startTime) + ms).toISOString());
      const isCounted = async () =>
        (await api.get<SporadicEAnswer>("/v1/statistics/sporadic-e", { from, to })).totals.profiles > 0;
      while (i >= uploadedAt.length || !(await isCounted())) {
        if (performance.now() - uploadedAt[i] > PATIENCE_MS) throw new Error(`${name} was never counted.`);
        await sleep(POLL_MS);
      }
      seconds.push((performance.now() - uploadedAt[i]) / 1000);
    }
    return seconds;
  };
  return (await Promise.all([send(), watch()]))[1];
}
