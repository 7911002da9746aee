/** One story, in order: later tests read what earlier ones stored, and the last ones judge every request made. */
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { DescribeTableCommand } from "@aws-sdk/client-dynamodb";
import { CreateBucketCommand } from "@aws-sdk/client-s3";
import * as h5wasm from "h5wasm";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { randomScenario, simulate, simulateFile } from "../../lib/science/simulation/index.ts";
import { processFile } from "../../lib/use-cases/analyse-file/process-file.ts";
import { functionNames } from "../../scripts/bundle-functions.ts";
import { deployLocally } from "../support/deployment/index.ts";
import { asNetcdf4, atmPhs } from "../support/layouts.ts";
import { eventually, removeFolder, s3Event, scratchFolder, sqsEvent } from "../support/local.ts";
import { HTML_PAGE, shortSounding, tarOf } from "../support/soundings.ts";

const ARCHIVE = "centre-archive";
const { occultation, truth } = simulate(randomScenario(1, { class: "moderate", sampleRateHz: 50 }));

/** By AWS's Service Authorization Reference. */
const RIGHT_OF = {
  Get: "dynamodb:GetItem",
  BatchGet: "dynamodb:BatchGetItem",
  Put: "dynamodb:PutItem",
  Update: "dynamodb:UpdateItem",
  Delete: "dynamodb:DeleteItem",
  BatchWrite: "dynamodb:BatchWriteItem",
  Query: "dynamodb:Query",
  Scan: "dynamodb:Scan",
  DeleteObjects: "s3:DeleteObject",
  PutEvents: "events:PutEvents",
  GetObject: "s3:GetObject",
  HeadObject: "s3:GetObject",
  PutObject: "s3:PutObject",
  DeleteObject: "s3:DeleteObject",
  ListObjectsV2: "s3:ListBucket",
  SendMessage: "sqs:SendMessage",
  ChangeMessageVisibility: "sqs:ChangeMessageVisibility",
  StartExecution: "states:StartExecution",
  StopExecution: "states:StopExecution",
  DescribeExecution: "states:DescribeExecution",
};

/** Rights that Lambda itself uses, for logs and queues, and the one that tells a missing key from a forbidden one. */
const IMPLIED = /^logs:|^sqs:(Receive|Delete|Get|Change)|^s3:ListBucket$/;

/** The SDK's own, for finding credentials. */
const INTERNAL = /^(AssumeRole|GetRoleCredentials|Create(Session|Token|OAuth))/;

/** Each of the SDK's document commands wraps a `clientCommand`, and is in a bundle whether or not it is used. */
const commandsIn = (code) =>
  [...code.matchAll(/(?<!clientCommand=)new (?:\w+\.)?(\w+)Command\d*\(/g)]
    .map(([, name]) => name)
    .filter((name) => !INTERNAL.test(name));

const scratch = scratchFolder();
let aws;
beforeAll(async () => {
  aws = await deployLocally(scratch, { publicRead: true, existingBuckets: `s3://${ARCHIVE}/ro/` });
  await aws.services.s3.send(new CreateBucketCommand({ Bucket: ARCHIVE }));
}, 600_000);
afterAll(async () => {
  await aws?.stop();
  removeFolder(scratch);
});

const get = async (target) => (await aws.http("GET", target)).json;
const fileOf = async (key, bucket) =>
  (await aws.http("POST", "/v1/files/status", { keys: [key], bucket })).json.items[0];
const deliver = async (name, bodies) => (await aws.instance(name).invoke(sqsEvent(bodies))).batchItemFailures.length;

/** Runs `work` while a function lacks one right, and gives the requests that were refused for it. */
async function without(name, action, work) {
  const { policies, calls } = aws.gate;
  const [whole, start] = [policies.get(name), calls.length];
  policies.set(
    name,
    whole.map((s) => ({ ...s, Action: [s.Action].flat().filter((given) => given !== action) })),
  );
  await work().finally(() => policies.set(name, whole));
  const made = calls.splice(start);
  calls.push(...made.filter(({ allowed }) => allowed));
  return [...new Set(made.filter(({ allowed }) => !allowed).map((call) => call.action))];
}

test("the stack has a function for every handler, and the emulated table is the template's", async () => {
  expect([...aws.functions.keys()].sort()).toEqual(functionNames().sort());
  const { Table } = await aws.services.db.send(new DescribeTableCommand({ TableName: aws.services.table }));
  const { KeySchema, GlobalSecondaryIndexes } = aws.template.one("DynamoDB::Table").Properties;
  expect(Table).toMatchObject({ KeySchema, GlobalSecondaryIndexes });
});

describe("ingestion", () => {
  test("a NetCDF-4 file goes by a presigned link to the API, with the library's own numbers", async () => {
    const bytes = await asNetcdf4(atmPhs(occultation));
    const { key, url } = (await aws.http("POST", "/v1/uploads", { name: "a é+b.nc" })).json;
    expect((await fetch(url, { method: "PUT", body: bytes })).status).toBe(200);
    expect(await aws.drain()).toBe(0);

    const [{ profile }] = await processFile(bytes, { source: key });
    const summary = await get(`/v1/occultations/${truth.id}`);
    expect(summary).toEqual(JSON.parse(JSON.stringify(profile.summary)));
    expect(Math.abs(summary.layers[0].heightKm - truth.layers[0].heightKm)).toBeLessThan(2);
  });

  test("its profile comes back as NetCDF-4", async () => {
    const { samples } = await get(`/v1/occultations/${truth.id}/profile`);
    const { bytes } = await aws.http("GET", `/v1/occultations/${truth.id}/profile?format=netcdf`);
    (await h5wasm.ready).FS.writeFile("/profile.nc", bytes);
    const file = new h5wasm.File("/profile.nc", "r");
    expect(file.get("time").shape).toEqual([samples.timeS.length]);
    file.close();
  });

  test("a batch with a test event, a bad file, a deleted one and a newer version has no failure", async () => {
    const { bytes } = shortSounding(2);
    for (const [key, body] of Object.entries({ "page.nc": HTML_PAGE, "v1.nc": bytes, "v2.nc": bytes }))
      await aws.put(key, body);
    expect(await aws.drain()).toBe(0);
    const testEvent = { Service: "Amazon S3", Event: "s3:TestEvent", Bucket: aws.services.inboxBucket };
    expect(await deliver("ingest", [testEvent, s3Event(aws.services.inboxBucket, "gone.nc")])).toBe(0);
    expect(await fileOf("gone.nc")).toMatchObject({ status: "refused", error: { code: "object-deleted" } });
    expect((await get("/v1/files?status=refused")).items.map(({ key }) => key).sort()).toEqual(["gone.nc", "page.nc"]);
  });

  test("an event that may not be published waits in the queue, and its file is processed", async () => {
    const event = s3Event(aws.services.inboxBucket, "v1.nc");
    const refused = await without("ingest", "events:PutEvents", async () =>
      expect(await deliver("ingest", [event])).toBe(0),
    );
    expect(refused).toEqual(["events:PutEvents"]);
    const published = () => aws.gate.calls.filter(({ action }) => action === "events:PutEvents").length;
    const before = published();
    expect([await aws.drain(), published()]).toEqual([0, before + 1]);
  });

  test("a bundle that outlasts its invocation goes on through the queue", async () => {
    await aws.put("day.tar", await tarOf([3, 4, 5].map((seed) => shortSounding(seed))));
    expect(await aws.drain(aws.instance("ingest"), { timeoutS: 1 })).toBe(0);
    expect((await get("/v1/files?key=day.tar")).items.map(({ status }) => status)).toEqual(Array(4).fill("processed"));
  });

  test("an existing bucket's objects arrive through EventBridge and through SNS", async () => {
    const [first, second] = [shortSounding(6), shortSounding(7)];
    await aws.put("ro/1+a.nc", first.bytes, ARCHIVE);
    await aws.put("ro/2.nc", second.bytes, ARCHIVE);
    const detail = { version: "0", bucket: { name: ARCHIVE }, object: { key: "ro/1+a.nc" }, reason: "PutObject" };
    const event = {
      version: "0",
      source: "aws.s3",
      "detail-type": "Object Created",
      time: "2026-01-01T00:00:00Z",
      detail,
    };
    const notification = { Type: "Notification", Message: JSON.stringify(s3Event(ARCHIVE, "ro/2.nc")) };
    expect(await deliver("ingest", [event, notification])).toBe(0);
    expect((await get(`/v1/occultations/${first.id}`)).source).toBe(`s3://${ARCHIVE}/ro/1+a.nc`);
    expect((await get(`/v1/occultations/${second.id}`)).source).toBe(`s3://${ARCHIVE}/ro/2.nc`);
  });

  test("without a right a file fails, its dead letter records why, and a retry brings it back", async () => {
    await aws.put("late.nc", shortSounding(8).bytes);
    expect(await without("ingest", "s3:PutObject", async () => expect(await aws.drain()).toBe(1))).toEqual([
      "s3:PutObject",
    ]);
    expect(await deliver("dead-letter", [s3Event(aws.services.inboxBucket, "late.nc")])).toBe(0);
    expect(await fileOf("late.nc")).toMatchObject({
      status: "failed",
      error: { message: expect.stringMatching(/AccessDenied/) },
    });

    expect((await aws.http("POST", "/v1/files/retry", {})).status).toBe(202);
    expect(await aws.drain()).toBe(0);
    expect((await fileOf("late.nc")).status).toBe("processed");
  });

  test("without the right to list, a deleted object would be a failure and not a refusal", async () => {
    const gone = async () => expect(await deliver("ingest", [s3Event(aws.services.inboxBucket, "lost.nc")])).toBe(1);
    expect(await without("ingest", "s3:ListBucket", gone)).toEqual(["s3:ListBucket"]);
  });

  test("a health check's link is good too", async () => {
    const { key, url } = (await aws.http("POST", "/v1/uploads", { name: "probe.nc", probe: true })).json;
    await fetch(url, { method: "PUT", body: shortSounding(9).bytes });
    await aws.drain();
    expect((await fileOf(key)).run).toBe("_probe");
  });
});

describe("answers", () => {
  test("a large one comes by a link that the API's rights cover", async () => {
    const { bytes, truth } = simulateFile(randomScenario(10, { class: "none", sampleRateHz: 500 }));
    await aws.put("long.nc", bytes);
    await aws.drain();
    const { status, headers } = await aws.http("GET", `/v1/occultations/${truth.id}/profile`);
    expect(status).toBe(303);
    expect((await (await fetch(headers.location)).json()).summary.id).toBe(truth.id);
  });

  test("the scheduled rollups bring the statistics and the exports up to what the search finds", async () => {
    const rules = aws.template
      .all("Events::Rule")
      .filter(({ id, Properties }) => Properties.ScheduleExpression && !id.includes("Sweep"));
    const [exports, snapshots] = rules.map(({ Properties }) => Properties.Targets[0].Input).sort();
    for (const input of [snapshots, exports]) await aws.instance("rollup").invoke(JSON.parse(input));

    const { items } = await get("/v1/occultations");
    expect(items).toHaveLength(9);
    const { cells } = await get("/v1/statistics/sporadic-e");
    expect(cells).toMatchObject([{ detected: items.filter(({ sporadicE }) => sporadicE.detected).length }]);
    expect(cells[0].detected).toBeGreaterThan(0);
    expect((await get("/v1/statistics/absorption")).cells.length).toBeGreaterThan(0);
    const files = (await get("/v1/exports")).items;
    expect(files.reduce((rows, file) => rows + file.rows, 0)).toBe(9);
    expect(await (await fetch(files[0].url)).text()).toMatch(/^PAR1/);
  });

  test("the OpenAPI document and the explorer's page are in their bundles", async () => {
    expect(Object.keys((await get("/v1/openapi.json")).paths)).toContain("/v1/occultations/{id}");
    const routes = aws.template.all("ApiGatewayV2::Route").map(({ Properties }) => Properties.RouteKey.split(" ")[1]);
    for (const path of routes.filter((path) => !path.startsWith("/v1/"))) {
      const { status, bytes } = await aws.http("GET", path);
      expect([path, status, bytes.length > 100]).toEqual([path, 200, true]);
    }
  });
});

describe("campaigns", () => {
  const post = async (target, body = {}) => (await aws.http("POST", target, body)).json;

  test("one over a key list is cancelled, retried, and ends with its bad file named", async () => {
    const { list, url } = await post("/v1/campaigns/key-lists");
    await fetch(url, { method: "PUT", body: `v1.nc\npage.nc\ngone.nc\nday.tar\ns3://${ARCHIVE}/ro/1+a.nc\n` });
    const request = { run: "trial", source: { type: "keys", list } };
    expect(await post("/v1/campaigns", { ...request, dryRun: true })).toMatchObject({ files: 4, missing: 1 });
    const { id } = await post("/v1/campaigns", request);
    expect((await get(`/v1/campaigns/${id}`)).status).toBe("listing");
    expect((await post(`/v1/campaigns/${id}/cancel`)).status).toBe("cancelled");
    for (let attempt = 0; attempt < 2; attempt++) {
      await post(`/v1/campaigns/${id}/retry`);
      await aws.execute();
    }
    expect((await get("/v1/campaigns")).items).toMatchObject([{ status: "completed", counts: { processed: 5 } }]);
    const failures = (await get(`/v1/campaigns/${id}/failures`)).items;
    expect(failures.map(({ key }) => key).sort()).toEqual(["gone.nc", "page.nc"]);
  });

  test("one over the inbox fills a run that is compared, promoted with a late arrival, and demoted", async () => {
    await post("/v1/campaigns", { run: "trial" });
    await aws.execute();
    const { occultations } = await get("/v1/runs/trial/compare");
    expect(occultations).toEqual({ common: 8, onlyInBase: 1, onlyInRun: 0 });

    const late = shortSounding(11);
    await aws.put("later.nc", late.bytes);
    await aws.drain();
    await post("/v1/runs/trial/promote", { force: true });
    await aws.execute();
    expect((await get("/v1/runs/trial")).isDefault).toBe(true);
    expect((await get(`/v1/occultations/${late.id}`)).id).toBe(late.id);
    await post("/v1/runs/undo-promotion");
    await aws.execute();
    expect((await get("/v1/runs")).items.find(({ isDefault }) => isDefault).name).toBe("live");
  });

  test("a run without profiles makes one from its source", async () => {
    await post("/v1/campaigns", { run: "lean", profiles: false });
    await aws.execute();
    const { summary } = await get(`/v1/occultations/${truth.id}/profile?run=lean`);
    expect(summary).toEqual(await get(`/v1/occultations/${truth.id}?run=lean`));
  });

  test("a withdrawal is made, heeded by ingestion, and lifted", async () => {
    const { runs, withdrawal } = await post("/v1/withdrawals", { source: "day.tar", confirm: true });
    expect(runs).toMatchObject(["lean", "live", "trial"].map((run) => ({ run, removed: 3 })));
    await post("/v1/files/retry", { keys: ["day.tar"] });
    expect(await aws.drain()).toBe(0);
    expect((await fileOf("day.tar")).error.code).toBe("withdrawn");
    await post("/v1/withdrawals/lift", { token: withdrawal.token });
    expect((await get("/v1/withdrawals")).items).toEqual([]);
  });

  test("a former default is deleted, and the sweep passes over what is left", async () => {
    expect((await post("/v1/runs/trial/delete", { confirm: true })).status).toBe("deleting");
    await aws.execute();
    expect((await get("/v1/runs")).items.map(({ name }) => name)).toEqual(["live", "lean"]);
    expect(await aws.instance("sweep").invoke({})).toEqual({ deleted: 0 });
  });

  test("an open route does not lead to a closed one by an encoded slash", async () => {
    expect((await aws.http("GET", "/v1/runs/trial%2Fcompare")).status).toBe(404);
  });
});

describe("all that the functions did", () => {
  test("reached every route of the template, and was allowed by their policies", () => {
    const routes = aws.template.all("ApiGatewayV2::Route").map(({ Properties }) => Properties.RouteKey);
    expect(routes.filter((key) => !aws.routesTaken.has(key))).toEqual([]);
    expect(aws.gate.calls.filter(({ allowed }) => !allowed)).toEqual([]);
  });

  test("wrote nothing on an open route but a large answer's temporary object", () => {
    const open = aws.template.all("ApiGatewayV2::Route").filter((r) => r.Properties.AuthorizationType !== "AWS_IAM");
    const calls = open.flatMap(({ Properties }) => aws.routesTaken.get(Properties.RouteKey));
    const writes = calls.filter(({ action }) => !/:(Get|BatchGet|Query|List)/.test(action));
    expect(writes).toMatchObject([{ action: "s3:PutObject", resource: expect.stringContaining("/tmp/") }]);
  });

  test.each(functionNames())(
    "%s may do what its bundle has commands for, also on paths not taken, and no more",
    (name) => {
      const { folder } = aws.functions.get(name);
      const files = readdirSync(folder).filter((file) => file.endsWith(".mjs"));
      const code = files.map((file) => readFileSync(join(folder, file), "utf8")).join();
      const granted = new Set(aws.gate.policies.get(name).flatMap(({ Action }) => Action));
      const needed = new Set(commandsIn(code).map((command) => RIGHT_OF[command] ?? `the right to ${command}`));
      expect([...needed].filter((right) => !granted.has(right))).toEqual([]);
      expect([...granted].filter((right) => !needed.has(right) && !IMPLIED.test(right))).toEqual([]);
    },
  );

  test("left a log line for each file, and the metrics that the alarms and the dashboard read", async () => {
    const entries = (name) => aws.instance(name).log.map((line) => JSON.parse(line));
    await eventually(() => entries("ingest").some(({ source }) => source === "later.nc"), 30);
    const story = [...entries("ingest"), ...entries("dead-letter")].filter(({ source }) => source === "late.nc");
    expect(story.map(({ message }) => message).sort()).toEqual([
      "File failed",
      "File processed",
      "File will be tried again",
    ]);

    const sent = ["ingest", "dead-letter", "rollup"]
      .flatMap(entries)
      .flatMap((entry) =>
        (entry._aws?.CloudWatchMetrics ?? []).flatMap(({ Namespace, Dimensions, Metrics }) =>
          Metrics.map(({ Name }) => [Namespace, Name, ...Dimensions[0].flatMap((key) => [key, entry[key]])]),
        ),
      );
    const { widgets } = JSON.parse(aws.template.one("CloudWatch::Dashboard").Properties.DashboardBody);
    const graphed = widgets.flatMap(({ properties }) => properties.metrics ?? []);
    const alarmed = aws.template
      .all("CloudWatch::Alarm")
      .flatMap(({ Properties: alarm }) =>
        (alarm.Metrics?.flatMap(({ MetricStat }) => MetricStat?.Metric ?? []) ?? [alarm]).map((metric) => [
          metric.Namespace,
          metric.MetricName,
          ...metric.Dimensions.flatMap(({ Name, Value }) => [Name, Value]),
        ]),
      );
    const own = [...graphed, ...alarmed].filter(([space]) => typeof space === "string" && !space.startsWith("AWS/"));
    expect(own.length).toBeGreaterThanOrEqual(7);
    for (const metric of own) expect(sent).toContainEqual(metric.filter((part) => typeof part === "string"));
  });
});
