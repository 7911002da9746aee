import { setTimeout as sleep } from "node:timers/promises";

/** Polls with exponential backoff until `isFresh` holds or `patienceS` seconds have passed. Returns the last answer. */
export async function onceFresh<T>(ask: () => Promise<T>, isFresh: (answer: T) => boolean, patienceS: number) {
  const deadlineMs = Date.now() + 1000 * patienceS;
  for (let pauseMs = 300; ; pauseMs = Math.min(1.3 * pauseMs, 10_000)) {
    const answer = await ask();
    if (isFresh(answer) || Date.now() + pauseMs > deadlineMs) return answer;
    await sleep(pauseMs);
  }
}
