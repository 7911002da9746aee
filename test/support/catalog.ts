import pMap from "p-map";
import { afterAll, beforeAll, expect } from "vitest";
import { dayOf } from "../../lib/queries/ids.ts";
import { markingChangedDays } from "../../lib/storage/cloud/days.ts";
import { storeCopy } from "../../lib/storage/cloud/occultations.ts";
import { ensureRun, newRun } from "../../lib/storage/cloud/runs.ts";
import { rollUpStep } from "../../lib/use-cases/rollup/step.ts";
import { startBench } from "./local.ts";

/** Stores summaries as the pipeline does, but for their profiles. */
export function storeSummaries(services, run, summaries, version = "1") {
  return markingChangedDays(services, run, async (days) => {
    const store = (summary) => {
      days.add(dayOf(summary.id));
      return storeCopy(services, run, { summary, version });
    };
    await pMap(summaries, store, { concurrency: 8 });
  });
}

/** Emulators for the tests of one file, in which each test fills a run of its own. */
export function useCatalog() {
  let runs = 0;
  const catalog = {
    bench: undefined,
    /** A new run with `summaries` stored and rolled up. */
    async runWith(summaries = [], parameters = undefined) {
      const { services, get } = catalog.bench;
      const { name } = await ensureRun(services, newRun(`run${++runs}`, parameters));
      const ask = async (path, query) => {
        const { status, json } = await get(`/v1/${path}?run=${name}&${query}`);
        expect(status, json?.detail).toBe(200);
        return json;
      };
      const run = {
        name,
        store: (more, version = undefined) => storeSummaries(services, name, more, version),
        rollUp: (through = services) => rollUpStep(through, name, Number.POSITIVE_INFINITY),
        sporadicE: (query = "") => ask("statistics/sporadic-e", query),
        absorption: (query = "") => ask("statistics/absorption", query),
        search: (query = "") => ask("occultations", query),
        exports: (query = "") => ask("exports", query),
      };
      await run.store(summaries);
      await run.rollUp();
      return run;
    },
  };
  beforeAll(async () => {
    catalog.bench = await startBench();
  });
  afterAll(() => catalog.bench.stop());
  return catalog;
}

/** `services`, with `around(name, input, send)` deciding how each request to S3 or DynamoDB is sent. */
export function intercepted(services, around) {
  const wrap = (client) =>
    Object.assign(Object.create(client), {
      send: (command) => around(command.constructor.name, command.input, () => client.send(command)),
    });
  return { ...services, s3: wrap(services.s3), db: wrap(services.db) };
}
