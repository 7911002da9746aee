import { Readable } from "node:stream";
import { gzipSync } from "node:zlib";
import { GetObjectCommand } from "@aws-sdk/client-s3";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { lambdaContext } from "../../cli/local/context.ts";
import { createHandler as createDeadLetter } from "../../functions/dead-letter.ts";
import { createHandler as createIngest } from "../../functions/ingest.ts";
import { rollUp } from "../../lib/use-cases/rollup/roll-up.ts";
import { filesUnder, fileUnder, from, hurried, origin } from "../pipeline/support.ts";
import { sqsEvent, startBench } from "../support/local.ts";
import { HTML_PAGE, shortSounding, tarOf } from "../support/soundings.ts";
import { atEachCall, MODES } from "./faulty-services.ts";

let bench;
beforeAll(async () => {
  bench = await startBench();
});
afterAll(() => bench.stop());

let serial = 0;

/** Soundings on a day of their own, so that the statistics of one trial can be told from the others'. */
function newTrial() {
  const day = new Date(Date.UTC(2010, 0, 11 * ++serial)).toISOString().slice(0, 10);
  const sounding = (transmitter, overrides) =>
    shortSounding(1, { receiver: "SIM1", transmitter, startTime: `${day}T05:06:07Z`, ...overrides });
  const counted = async () => {
    await rollUp(bench.services, 60_000);
    const [{ eligible, detected }] = (await bench.get(`/v1/statistics/sporadic-e?from=${day}&to=${day}`)).json.cells;
    return { eligible, detected };
  };
  return { key: `trial/${day}`, sounding, counted };
}

const LAYER = { class: "strong", topKm: 135, bottomKm: 45 };

/** Does what SQS does: a message comes again unless a living invocation acknowledged it. */
async function deliverUntilAcknowledged(faulty, event) {
  for (let waiting = [event]; waiting.length > 0; waiting.push(...(await bench.queued()))) {
    const message = waiting.shift();
    const services = faulty.struck ? bench.services : faulty.services;
    const { batchItemFailures } = await createIngest(services)(sqsEvent([message]), hurried());
    if (services === bench.services) expect(batchItemFailures).toEqual([]);
    else if (batchItemFailures.length > 0 || faulty.dead) waiting.push(message);
  }
}

describe.each(MODES)("when each call in turn %s", (mode) => {
  test("a new file is stored and counted once", async () => {
    const struck = await atEachCall(bench, mode, async (faulty) => {
      const { key, sounding, counted } = newTrial();
      const file = sounding("G01");
      await deliverUntilAcknowledged(faulty, await bench.put(key, file.bytes));
      expect(await origin(bench, file.id)).toEqual(from(key, file));
      expect(await fileUnder(bench, key)).toMatchObject({ status: "processed", ids: [file.id], error: null });
      expect(await counted()).toEqual({ eligible: 1, detected: 0 });
    });
    expect(struck).toEqual(expect.arrayContaining(["GetObject", "PutObject", "Get", "Put", "Update"]));
  });

  test("a new version takes the place of one that is already counted", async () => {
    const struck = await atEachCall(bench, mode, async (faulty) => {
      const { key, sounding, counted } = newTrial();
      const [older, newer] = [sounding("G01"), sounding("G01", LAYER)];
      await bench.arrive(key, older.bytes);
      expect(await counted()).toEqual({ eligible: 1, detected: 0 });
      await deliverUntilAcknowledged(faulty, await bench.put(key, newer.bytes));
      expect(await origin(bench, older.id)).toEqual(from(key, newer));
      expect(await counted()).toEqual({ eligible: 1, detected: 1 });
    });
    expect(struck).toContain("DeleteObject");
  });

  test("a bundle that takes several invocations reports and counts each member once", async () => {
    const struck = await atEachCall(bench, mode, async (faulty) => {
      const { key, sounding, counted } = newTrial();
      const members = [sounding("G01"), { name: "page_nc", bytes: HTML_PAGE }, sounding("G02")];
      await deliverUntilAcknowledged(faulty, await bench.put(key, await tarOf(members)));
      expect(await filesUnder(bench, key)).toMatchObject([
        { status: "processed", counts: { processed: 2, refused: 1, failed: 0, skipped: 0 } },
        { status: "processed", ids: [members[0].id] },
        { status: "refused", error: { code: "html-page" } },
        { status: "processed", ids: [members[2].id] },
      ]);
      expect(await counted()).toEqual({ eligible: 2, detected: 0 });
    });
    expect(struck).toContain("SendMessage");
  });

  test("the rollup that follows counts what the broken one began", async () => {
    const struck = await atEachCall(bench, mode, async (faulty) => {
      const { key, sounding, counted } = newTrial();
      await bench.arrive(`${key}-before`, sounding("G02").bytes);
      await counted();
      await bench.arrive(key, sounding("G01").bytes);
      // A new instance has nothing cached, and so makes every call that a rollup can make.
      vi.resetModules();
      const cold = await import("../../lib/use-cases/rollup/roll-up.ts");
      await cold.rollUp(faulty.services, 60_000).catch((error) => expect(faulty.struck, String(error)).toBeTruthy());
      expect(await counted()).toEqual({ eligible: 2, detected: 0 });
    });
    expect(struck).toEqual(expect.arrayContaining(["Query", "GetObject", "PutObject", "Update"]));
  });

  test("a dead letter stays queued until its file shows as failed", async () => {
    const struck = await atEachCall(bench, mode, async (faulty) => {
      const { key } = newTrial();
      const letter = sqsEvent([await bench.put(key, HTML_PAGE)]);
      const deliver = (services) => createDeadLetter(services)(letter, lambdaContext("dead-letter", 60));
      if ((await deliver(faulty.services)).batchItemFailures.length > 0) await deliver(bench.services);
      expect((await fileUnder(bench, key)).status).toBe("failed");
    });
    expect(struck).toEqual(["BatchGet", "Put"]);
  });
});

test.each([
  ["file", (file) => file.bytes],
  ["compressed file", (file) => gzipSync(file.bytes)],
  ["bundle", async (file) => gzipSync(await tarOf([file]))],
])("a %s whose download breaks off is tried again, not refused as truncated", async (_, pack) => {
  const { key, sounding } = newTrial();
  const file = sounding("G01");
  const event = await bench.put(key, await pack(file));
  async function* half(body) {
    const bytes = await body.transformToByteArray();
    yield bytes.subarray(0, bytes.length / 2);
    throw Object.assign(new Error("aborted"), { code: "ECONNRESET" });
  }
  const s3 = {
    async send(command) {
      const reply = await bench.services.s3.send(command);
      return command instanceof GetObjectCommand ? { ...reply, Body: Readable.from(half(reply.Body)) } : reply;
    },
  };
  const broken = await createIngest({ ...bench.services, s3 })(sqsEvent([event]), lambdaContext("ingest", 300));
  expect(broken.batchItemFailures).toHaveLength(1);
  expect(await fileUnder(bench, key)).toMatchObject({ status: "pending", error: { message: "aborted" } });
  expect(await bench.deliver([event])).toEqual([]);
  expect(await fileUnder(bench, key)).toMatchObject({ status: "processed", ids: [file.id] });
});
