import { existsSync, readFileSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { json } from "node:stream/consumers";
import { DeleteMessageCommand, ReceiveMessageCommand } from "@aws-sdk/client-sqs";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { lambdaContext } from "../../cli/local/context.ts";
import { closeServer, listenOnLoopback } from "../../cli/local/loopback.ts";
import { createHandler as createDeadLetter } from "../../functions/dead-letter.ts";
import { createServices } from "../../lib/storage/cloud/services.ts";
import { inboxPrefix, startCampaignBench } from "../support/campaigns.ts";
import { jsonLines, scratchFolder, sqsEvent } from "../support/local.ts";
import { HTML_PAGE, shortSounding, tarOf } from "../support/soundings.ts";
import { deliverThrough, fileUnder, hurried, sha256 } from "./support.ts";

const dataDir = scratchFolder();
let bench;
beforeAll(async () => {
  bench = await startCampaignBench({}, dataDir);
});
afterAll(() => bench.stop());

/** The events since the last call, each as its detail with its type. */
function published() {
  const path = join(dataDir, "events.jsonl");
  const events = existsSync(path) ? jsonLines(readFileSync(path, "utf8")) : [];
  rmSync(path, { force: true });
  for (const { source } of events) expect(source).toBe("limbscan");
  return events.map((event) => ({ type: event["detail-type"], ...event.detail }));
}

const deadLetter = async (services, bodies) =>
  (await createDeadLetter(services)(sqsEvent(bodies), lambdaContext("dead-letter", 60))).batchItemFailures;

test("a stored arrival gives one event, with the values that the API gives", async () => {
  const { id, bytes } = shortSounding(1, { class: "strong", topKm: 135, bottomKm: 45 });
  await bench.arrive("a é.nc", bytes);
  const { startTime, latitudeDeg, sporadicE, layers } = await bench.summary(id);
  const { heightKm, heightSigmaKm, perigeeHeightKm } = layers[0];
  expect(published()).toMatchObject([
    {
      type: "Occultation Stored",
      ...{ id, startTime, latitudeDeg, simulated: true, sourceSha256: sha256(bytes) },
      ...{ run: "live", bucket: "limbscan-inbox", key: "a é.nc", member: null },
      sporadicE: { detected: true, s4Max: sporadicE.s4Max },
      strongestLayer: { heightKm, heightSigmaKm, perigeeHeightKm },
    },
  ]);
});

test("a refused arrival gives one event with the cause, and a health check none", async () => {
  await bench.arrive(".probe/check", shortSounding(2).bytes);
  await bench.arrive("page.nc", HTML_PAGE);
  await bench.arrive("notes.tar", await tarOf([{ name: "README", bytes: Buffer.from("Notes.") }]));
  expect(published()).toMatchObject([
    { type: "File Refused", key: "page.nc", error: { code: "html-page" } },
    { type: "File Refused", key: "notes.tar", error: { code: "empty-file" } },
  ]);
});

test("a bundle that takes several invocations gives one event for each member with data", async () => {
  const [a, b] = [3, 4].map((seed) => shortSounding(seed));
  const others = [
    { name: "README", bytes: Buffer.from("Notes.") },
    { name: "page_nc", bytes: HTML_PAGE },
  ];
  const event = await bench.put("day.tar", await tarOf([a, ...others, b]));
  for (let batch = [event]; batch.length > 0; batch = await bench.queued()) await bench.deliver(batch, hurried());
  expect(published()).toMatchObject([
    { type: "Occultation Stored", id: a.id, member: a.name },
    { type: "File Refused", source: "day.tar#page_nc" },
    { type: "Occultation Stored", id: b.id },
  ]);
});

test("an arrival that has used up its tries gives an event", async () => {
  await deadLetter(bench.services, [await bench.put("unlucky.nc", HTML_PAGE)]);
  expect(published()).toMatchObject([{ type: "File Failed", key: "unlucky.nc", error: { code: "service-error" } }]);
});

test("a campaign publishes its end and nothing else, however it ends, and a deletion nothing", async () => {
  await bench.fill("in/", 2, 5);
  const request = { run: "trial", source: inboxPrefix("in/") };
  const completed = await bench.campaign(request);
  const broken = await bench.start(request);
  const tell = (status) => {
    const event = { detail: { status, input: JSON.stringify({ campaign: broken.id, attempt: 1 }) } };
    return bench.invoke({ name: "campaign-steps", event });
  };
  await tell("TIMED_OUT");
  await bench.call("POST", `/v1/campaigns/${broken.id}/cancel`);
  await tell("ABORTED");
  await bench.call("POST", "/v1/runs/trial/delete", { confirm: true });
  await bench.driveAll();
  const ended = { type: "Campaign Ended", run: "trial" };
  expect(published()).toMatchObject([
    { ...ended, id: completed.id, status: "completed", files: { total: 2, processed: 2 }, occultationsStored: 2 },
    { ...ended, id: broken.id, status: "failed", error: expect.stringContaining("TIMED_OUT") },
    { ...ended, id: broken.id, status: "cancelled" },
  ]);
});

/** Services whose EventBridge answers each entry with `resultOf` it, or refuses the call if that is null. */
async function withFaultyBus(resultOf) {
  const server = createServer(async (request, response) => {
    const { Entries } = await json(request);
    if (!resultOf) return response.writeHead(400).end(JSON.stringify({ __type: "AccessDeniedException" }));
    response.end(JSON.stringify({ Entries: Entries.map(({ Detail }) => resultOf(JSON.parse(Detail))) }));
  });
  onTestFinished(() => closeServer(server));
  const services = createServices({ ...bench.env, AWS_ENDPOINT_URL_EVENTBRIDGE: await listenOnLoopback(server, 0) });
  const counted = [];
  const metrics = { addMetric: (name, _unit, value) => counted.push([name, value]), hasStoredMetrics: () => false };
  return { services: { ...services, metrics }, counted };
}

async function waitingEvents() {
  const { sqs, queueUrl: QueueUrl } = bench.services;
  const { Messages = [] } = await sqs.send(new ReceiveMessageCommand({ QueueUrl, MaxNumberOfMessages: 10 }));
  for (const { ReceiptHandle } of Messages) await sqs.send(new DeleteMessageCommand({ QueueUrl, ReceiptHandle }));
  return Messages.map(({ Body }) => JSON.parse(Body)).filter((body) => body.unpublished);
}

test.each([
  ["refuses the call", null, ["a", "b"]],
  ["rejects one entry", ({ key }) => (key === "b" ? { ErrorCode: "ThrottlingException" } : { EventId: "1" }), ["b"]],
])(
  "when EventBridge %s, the files are processed and their events wait until it recovers",
  async (_, resultOf, late) => {
    await bench.queued();
    const { services, counted } = await withFaultyBus(resultOf);
    const arrivals = [await bench.put("a", shortSounding(7).bytes), await bench.put("b", shortSounding(8).bytes)];
    expect(await deliverThrough(services, arrivals)).toEqual([]);
    expect((await fileUnder(bench, "b")).status).toBe("processed");
    expect(counted).toContainEqual(["EventsDelayed", late.length]);

    const waiting = await waitingEvents();
    expect([await deliverThrough(services, waiting), await deadLetter(services, waiting)].flat()).toHaveLength(2);
    for (const deliver of [deliverThrough, deadLetter]) {
      expect(await deliver(bench.services, waiting)).toEqual([]);
      expect(
        published()
          .map(({ key }) => key)
          .sort(),
      ).toEqual(late);
    }
  },
);

test("when the queue fails too, the results are stored and the arrival is tried again", async () => {
  const { services } = await withFaultyBus(null);
  const sqs = { send: () => Promise.reject(new Error("SQS is down.")) };
  const { id, bytes } = shortSounding(9);
  const arrival = await bench.put("c", bytes);
  expect(await deliverThrough({ ...services, sqs }, [arrival])).toHaveLength(1);
  expect(await bench.summary(id)).not.toBeNull();
  expect(await fileUnder(bench, "c")).toMatchObject({ status: "pending", error: { message: "SQS is down." } });
  await bench.deliver([arrival]);
  expect(published()).toMatchObject([{ type: "Occultation Stored", id }]);
});
