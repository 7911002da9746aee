import { afterEach, beforeEach, expect, it, vi } from "vitest";
import { NoAnswer, withRetries } from "../../lib/storage/http/retry.ts";

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

let servers = 0;
const newServer = () => `server-${++servers}`;
const answer = (status, headers = {}, body = null) => new Response(body, { status, headers });
const absent = () => Promise.reject(new NoAnswer("absent", "refused"));

/** Runs to the end on the fake clock. `times` are those of the tries, in seconds. */
async function run(server, attempt, options = {}) {
  const [start, times] = [Date.now(), []];
  const timed = async () => attempt(times.push((Date.now() - start) / 1000), times.at(-1));
  let outcome;
  withRetries(server, timed, options).then(
    ({ status }) => (outcome = status),
    (error) => (outcome = error),
  );
  while (outcome === undefined) await vi.advanceTimersToNextTimerAsync();
  return { outcome, times };
}

it.each([408, 429, 500, 502, 503, 504])("outlasts four minutes of %i, ever more slowly", async (status) => {
  const { outcome, times } = await run(newServer(), (_, atS) => answer(atS < 240 ? status : 200));
  expect(outcome).toBe(200);
  expect(times[1]).toBeLessThan(0.2);
  expect(times.length).toBeLessThan(45);
});

it.each([400, 403, 404, 409, 501])("takes %i for an answer", async (status) => {
  expect(await run(newServer(), () => answer(status))).toEqual({ outcome: status, times: [0] });
});

it("spreads the tries of clients that failed together", async () => {
  const pauses = new Set();
  for (let i = 0; i < 10; i++) pauses.add((await run(newServer(), (n) => answer(n < 5 ? 429 : 200))).times[4]);
  expect(pauses.size).toBeGreaterThan(5);
});

it.each([
  ["seconds", () => "30"],
  ["a date", () => new Date(Date.now() + 31_000).toUTCString()],
])("waits as long as Retry-After says in %s", async (_, value) => {
  const { times } = await run(newServer(), (n) => answer(n === 1 ? 429 : 200, { "retry-after": value() }));
  expect(times[1]).toBeGreaterThanOrEqual(30);
  expect(times[1]).toBeLessThan(32);
});

it("does not wait for a Retry-After beyond its patience", async () => {
  expect(await run(newServer(), () => answer(503, { "retry-after": "86400" }))).toEqual({ outcome: 503, times: [0] });
});

it("soon gives up on a server that was never there, and waits for one that was", async () => {
  const server = newServer();
  const never = await run(server, absent);
  expect(never.outcome).toBeInstanceOf(NoAnswer);
  expect(never.times.at(-1)).toBeLessThan(3.5);
  await run(server, () => answer(200));
  expect((await run(server, (_, atS) => (atS < 240 ? absent() : answer(200)))).outcome).toBe(200);
});

it("sits out an outage once, not for every request, and is patient again after it", async () => {
  const server = newServer();
  expect((await run(server, () => answer(503))).times.at(-1)).toBeGreaterThanOrEqual(300);
  expect((await run(server, () => answer(503))).times.at(-1)).toBeLessThan(3.5);
  await run(server, () => answer(200));
  expect((await run(server, (_, atS) => answer(atS < 240 ? 503 : 200))).outcome).toBe(200);
});

it("stops when told to, and repeats no error of the caller's own", async () => {
  const stop = new AbortController();
  const stopped = await run(newServer(), () => answer(503), { signal: stop.signal, onRetry: () => stop.abort("left") });
  expect(stopped).toEqual({ outcome: "left", times: [0] });
  expect((await run(newServer(), () => Promise.reject(new Error("disk full")))).times).toEqual([0]);
});
