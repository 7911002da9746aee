import { createServer } from "node:http";
import { json } from "node:stream/consumers";
import { afterAll, afterEach, beforeAll, expect, test, vi } from "vitest";
import { closeServer, listenOnLoopback } from "../../cli/local/loopback.ts";
import { CAMPAIGN_ENV } from "../../lib/storage/cloud/resources.ts";
import { dyingAfterWrite, startCampaignBench } from "../support/campaigns.ts";

const MACHINE = "arn:aws:states:us-east-1:000000000000:stateMachine:Campaigns";
const executionArn = (name) => `arn:aws:states:us-east-1:000000000000:execution:Campaigns:${name}`;

/** Step Functions, as far as the API talks to it. */
const executions = new Map();
let refuseStarts = false;
const OPERATIONS = {
  StartExecution({ stateMachineArn, name, input }) {
    if (refuseStarts || stateMachineArn !== MACHINE)
      return { __type: "AccessDeniedException", message: "Not allowed." };
    if (executions.has(executionArn(name))) return { __type: "ExecutionAlreadyExists" };
    executions.set(executionArn(name), { status: "RUNNING", input });
    return { executionArn: executionArn(name) };
  },
  DescribeExecution: ({ executionArn }) => executions.get(executionArn) ?? { __type: "ExecutionDoesNotExist" },
  StopExecution: ({ executionArn }) => Object.assign(executions.get(executionArn), { status: "ABORTED" }),
};
const server = createServer(async (request, response) => {
  const reply = OPERATIONS[request.headers["x-amz-target"].split(".")[1]](await json(request));
  response.writeHead(reply.__type ? 400 : 200).end(JSON.stringify(reply));
});

let bench;
beforeAll(async () => {
  bench = await startCampaignBench({
    AWS_ENDPOINT_URL_SFN: await listenOnLoopback(server, 0),
    [CAMPAIGN_ENV.stateMachine]: MACHINE,
    [CAMPAIGN_ENV.concurrency]: "10",
  });
  await bench.fill("in/", 2);
});
afterEach(() => {
  vi.useRealTimers();
  refuseStarts = false;
  for (const execution of executions.values()) execution.status = "ABORTED";
});
afterAll(() => Promise.all([bench.stop(), closeServer(server)]));

const executionOf = ({ id, attempt }) => executions.get(executionArn(`${id}-${attempt}`));
const act = async ({ id }, verb) => (await bench.call("POST", `/v1/campaigns/${id}/${verb}`)).json;

test("starting gives the execution only a reference, and cancelling stops it", async () => {
  const started = await bench.start({ run: "next" });
  expect(JSON.parse(executionOf(started).input)).toEqual({ campaign: started.id, attempt: 1 });
  expect((await act(started, "cancel")).status).toBe("cancelled");
  expect(executionOf(started).status).toBe("ABORTED");
});

test.each(["TIMED_OUT", "ABORTED", "FAILED"])(
  "a campaign whose execution ends as %s shows as failed, and can be retried",
  async (status) => {
    const started = await bench.start({ run: "next" });
    await bench.prepare(started);
    expect((await bench.status(started.id)).status).toBe("running");
    Object.assign(executionOf(started), { status, cause: "The cause.", stopDate: 1_800_000_000 });
    const failed = {
      status: "failed",
      error: `Its execution ended as ${status}. The cause.`,
      endedAt: "2027-01-15T08:00:00.000Z",
    };
    expect(await bench.status(started.id)).toMatchObject(failed);
    expect((await bench.get("/v1/campaigns?limit=1")).json.items).toMatchObject([failed]);

    const again = await act(started, "retry");
    expect(executionOf(again).status).toBe("RUNNING");
    expect(await bench.drive(again)).toMatchObject({
      status: "completed",
      attempt: 2,
      error: null,
      files: { processed: 2 },
    });
  },
);

test("a redrive from the console brings a failed campaign back", async () => {
  const started = await bench.start({ run: "next" });
  executionOf(started).status = "FAILED";
  expect((await bench.status(started.id)).status).toBe("failed");
  executionOf(started).status = "RUNNING";
  expect((await bench.status(started.id)).status).toBe("listing");
  expect((await bench.drive(started)).status).toBe("completed");
});

test("a campaign whose execution cannot be started is failed at once", async () => {
  refuseStarts = true;
  expect(await bench.start({ run: "next" })).toMatchObject({
    status: "failed",
    error: expect.stringMatching(/Not allowed/),
  });
});

test("campaigns together get no more workers than the deployment allows", async () => {
  const ask = async (concurrency) => (await bench.call("POST", "/v1/campaigns", { run: "next", concurrency })).json;
  expect(await ask(11)).toMatchObject({ status: 400, detail: expect.stringMatching(/campaignConcurrency/) });
  const first = await ask(7);
  expect(await ask(4)).toMatchObject({ status: 409, detail: expect.stringContaining(first.id) });
  expect((await ask()).concurrency).toBe(3);
  expect((await ask()).status).toBe(409);
  await act(first, "cancel");
  expect(await bench.prepare(await ask())).toMatchObject({ next: "work", concurrency: 7 });
});

test("campaigns that are started or retried together get no more workers than that either", async () => {
  const post = async (target, body) => (await bench.call("POST", target, body)).json;
  const granted = (replies) => replies.map(({ status, concurrency }) => (status === 409 ? 0 : concurrency)).sort();
  const cancelAll = (replies) => Promise.all(replies.filter(({ id }) => id).map((reply) => act(reply, "cancel")));
  const greedy = await Promise.all(["one", "two"].map((run) => post("/v1/campaigns", { run })));
  expect(granted(greedy)).toEqual([0, 10]);
  const [cancelled] = await cancelAll(greedy);

  const four = { concurrency: 4 };
  const starts = ["a", "b", "c"].map((run) => post("/v1/campaigns", { run, ...four }));
  expect(granted(await Promise.all([post(`/v1/campaigns/${cancelled.id}/retry`, four), ...starts]))).toEqual([
    0, 0, 4, 4,
  ]);
});

test("the workers of a request that died before it stored its campaign are free after a minute", async () => {
  await dyingAfterWrite(bench.services, 0, () => bench.call("POST", "/v1/campaigns", { run: "next" }));
  expect((await bench.call("POST", "/v1/campaigns", { run: "next" })).status).toBe(409);
  vi.useFakeTimers({ toFake: ["Date"], now: Date.now() + 61_000 });
  expect((await bench.start({ run: "next" })).concurrency).toBe(10);
});

test("a campaign whose API died before starting it is failed after a minute", async () => {
  const started = await bench.start({ run: "next" });
  executions.delete(executionArn(`${started.id}-1`));
  expect((await bench.status(started.id)).status).toBe("listing");
  vi.useFakeTimers({ toFake: ["Date"], now: Date.now() + 61_000 });
  expect(await bench.status(started.id)).toMatchObject({
    status: "failed",
    error: expect.stringMatching(/never started/),
  });
  executions.set(executionArn(`${started.id}-1`), { status: "ABORTED" });
});

test("a repeated start has one execution, although the first call took every worker or died before starting it", async () => {
  const before = executions.size;
  const request = { run: "next", token: "once" };
  // Its writes are the token, the reservation of workers, and the campaign.
  await dyingAfterWrite(bench.services, 2, () => bench.call("POST", "/v1/campaigns", request));
  expect(executions.size).toBe(before);
  const replies = [await bench.start(request), await bench.start(request)];
  expect([executions.size, replies[1].id, executionOf(replies[0]).status]).toEqual([
    before + 1,
    replies[0].id,
    "RUNNING",
  ]);
});

test("a deletion whose execution has failed says so, and goes on when it is confirmed again", async () => {
  await bench.campaign({ run: "doomed" });
  const remove = async (body) => (await bench.call("POST", "/v1/runs/doomed/delete", body)).json;
  const { createdAt } = await remove({ confirm: true });
  Object.assign([...executions.values()].at(-1), { status: "FAILED", cause: "The cause." });
  expect(await remove({})).toMatchObject({ status: "failed", error: expect.stringContaining("The cause.") });
  expect(await remove({ confirm: true })).toMatchObject({ status: "deleting", error: null });
  const event = { step: "prepare", ...JSON.parse([...executions.values()].at(-1).input) };
  expect(await bench.invoke({ name: "campaign-steps", event })).toMatchObject({ attempt: 2, next: "stop" });
  expect((await remove({ createdAt })).status).toBe("deleted");
});
