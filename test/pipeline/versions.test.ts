import fc from "fast-check";
import { afterAll, beforeAll, expect, test } from "vitest";
import { lambdaContext } from "../../cli/local/context.ts";
import { createHandler as createIngest } from "../../functions/ingest.ts";
import { createServices } from "../../lib/storage/cloud/services.ts";
import { sqsEvent, startBench } from "../support/local.ts";
import { HTML_PAGE, shortSounding } from "../support/soundings.ts";
import { fileUnder, from, origin, storedProfiles } from "./support.ts";

let bench;
beforeAll(async () => {
  bench = await startBench();
});
afterAll(() => bench.stop());

/** The same sounding twice, with other bytes. */
const twoVersions = (seed) => [700, 900].map((snr) => shortSounding(seed, { snr }));

test.each([
  ["in order", 1, [0, 1]],
  ["in reverse", 2, [1, 0]],
  ["with the older repeated last", 3, [0, 1, 0]],
])("the later upload of a sounding wins when the events come %s", async (_, seed, order) => {
  const [older, newer] = twoVersions(seed);
  const events = [await bench.put(`z/${seed}`, older.bytes), await bench.put(`a/${seed}`, newer.bytes)];
  for (const i of order) expect(await bench.deliver([events[i]])).toEqual([]);
  expect(await origin(bench, newer.id)).toEqual(from(`a/${seed}`, newer));
  expect(await storedProfiles(bench, newer.id)).toHaveLength(1);
});

test("the same file under two keys is one record and two processed files", async () => {
  const file = shortSounding(4);
  await bench.deliver([await bench.put("left", file.bytes), await bench.put("right", file.bytes)]);
  expect(await origin(bench, file.id)).toEqual(from("left", file));
  expect(await storedProfiles(bench, file.id)).toHaveLength(1);
  for (const key of ["left", "right"]) expect(await fileUnder(bench, key)).toMatchObject({ ids: [file.id] });
});

test("an overwritten object gives its new content, also when the first event comes last", async () => {
  const [older, newer] = twoVersions(5);
  const first = await bench.put("same", older.bytes);
  await bench.deliver([first]);
  await bench.arrive("same", newer.bytes);
  await bench.deliver([first]);
  expect(await origin(bench, newer.id)).toEqual(from("same", newer));
  expect(await storedProfiles(bench, newer.id)).toHaveLength(1);
});

test("a refused key is processed once a good file is put under it, and a later bad one removes no result", async () => {
  const file = shortSounding(6);
  await bench.arrive("mended", HTML_PAGE);
  await bench.arrive("mended", file.bytes);
  expect(await fileUnder(bench, "mended")).toMatchObject({ status: "processed", error: null });
  await bench.arrive("mended", HTML_PAGE);
  expect((await fileUnder(bench, "mended")).status).toBe("refused");
  expect(await origin(bench, file.id)).toEqual(from("mended", file));
});

test("however the calls of racing versions interleave, the newer summary stays, beside its own profile", async () => {
  let seed = 100;
  const race = async (scheduler) => {
    const [older, newer] = twoVersions(++seed);
    const events = [await bench.put(`old/${seed}`, older.bytes), await bench.put(`new/${seed}`, newer.bytes)];
    const services = createServices(bench.env);
    for (const client of [services.s3, services.db]) {
      const send = client.send.bind(client);
      client.send = (command) => scheduler.schedule(Promise.resolve()).then(() => send(command));
    }
    const racing = createIngest(services)(sqsEvent([...events, ...events]), lambdaContext("ingest", 300));
    expect((await scheduler.waitFor(racing)).batchItemFailures).toEqual([]);
    expect(await origin(bench, newer.id)).toEqual(from(`new/${seed}`, newer));
    expect(await storedProfiles(bench, newer.id)).toHaveLength(1);
  };
  await fc.assert(fc.asyncProperty(fc.scheduler(), race), { seed: 1, numRuns: 15 });
});
