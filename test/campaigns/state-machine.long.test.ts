import { DeleteObjectCommand, GetObjectCommand } from "@aws-sdk/client-s3";
import validate from "asl-validator";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { inboxPrefix, shortOfTime, startCampaignBench } from "../support/campaigns.ts";
import { allows } from "../support/deployment/iam.ts";
import { arn, synthesise } from "../support/deployment/template.ts";
import { removeFolder, scratchFolder } from "../support/local.ts";
import { HTML_PAGE } from "../support/soundings.ts";
import { execute } from "../support/states-language.ts";

const scratch = scratchFolder();
let template;
let machine;
let definition;
let bench;
beforeAll(async () => {
  template = await synthesise(scratch, {
    campaignSources: "s3://centre/data,s3://gnss-ro-data",
    campaignConcurrency: "30",
  });
  machine = template.one("StepFunctions::StateMachine");
  definition = JSON.parse(machine.Properties.DefinitionString);
  bench = await startCampaignBench({ LIMBSCAN_CAMPAIGN_PART_FILES: "11" });
});
afterAll(async () => {
  await bench?.stop();
  removeFolder(scratch);
});

const lambda = (part) => template.one("Lambda::Function", part);
const functionArn = (part) => arn("lambda", `function:${lambda(part).id}`);
const rightsOf = (part) => template.statementsOf(lambda(part).Properties.Role);

test("the definition passes asl-validator, and would not with a misspelt field", () => {
  expect(validate(definition)).toMatchObject({ isValid: true, errors: [] });
  const misspelt = JSON.parse(JSON.stringify(definition).replace("MaxConcurrencyPath", "MaxConcurrencePath"));
  expect(validate(misspelt).isValid).toBe(false);
});

describe("rights", () => {
  test("the state machine may call its two functions, read work lists, write results and manage its children", () => {
    const granted = template
      .statementsOf(machine.Properties.RoleArn)
      .flatMap(({ Effect, Action, Resource }) =>
        [Action].flat().flatMap((action) => [Resource].flat().map((resource) => `${Effect} ${action} ${resource}`)),
      );
    const own = arn("states", `execution:${machine.id}:*`);
    const children = arn("states", `execution:${machine.id}/${definition.States.Process.Label}:*`);
    const results = `arn:aws:s3:::limbscan-data/${definition.States.Process.ResultWriter.Parameters.Prefix}/*`;
    const expected = [
      ...["CampaignsSteps", "CampaignsWorker"].map((part) => `lambda:InvokeFunction ${functionArn(part)}`),
      "s3:GetObject arn:aws:s3:::limbscan-data/campaigns/work/*",
      ...["PutObject", "GetObject", "ListMultipartUploadParts", "AbortMultipartUpload"].map(
        (action) => `s3:${action} ${results}`,
      ),
      `states:StartExecution ${arn("states", `stateMachine:${machine.id}`)}`,
      ...[own, children].flatMap((resource) => [
        `states:DescribeExecution ${resource}`,
        `states:StopExecution ${resource}`,
      ]),
      `states:RedriveExecution ${children}`,
    ];
    expect(granted.sort()).toEqual(expected.map((line) => `Allow ${line}`).sort());
  });

  test.each(["ApiHandler", "CampaignsSteps", "CampaignsWorker"])(
    "%s reads the allow-list's folder and no more",
    (part) => {
      const reads = (key) => allows(rightsOf(part), { action: "s3:GetObject", resource: `arn:aws:s3:::${key}` });
      expect(["limbscan-inbox/a", "centre/data/a", "centre/data-private/a", "gnss-ro-data/a"].map(reads)).toEqual([
        true,
        true,
        false,
        false,
      ]);
      expect(JSON.parse(lambda(part).Properties.Environment.Variables.LIMBSCAN_CAMPAIGN_SOURCES)).toEqual([
        { bucket: "centre", key: "data/" },
        { bucket: "gnss-ro-data", key: "" },
      ]);
    },
  );

  test("only operators may delete a run, and the function that does it can change no input", () => {
    const resource = "arn:aws:s3:::limbscan-data/profiles/trial/a";
    expect(allows(rightsOf("CampaignsSteps"), { action: "s3:DeleteObject", resource })).toBe(true);
    for (const action of ["s3:PutObject", "s3:DeleteObject"])
      for (const key of ["limbscan-inbox/a", "centre/data/a"])
        expect(allows(rightsOf("CampaignsSteps"), { action, resource: `arn:aws:s3:::${key}` })).toBe(false);
    const route = arn("execute-api", `${template.one("ApiGatewayV2::Api").id}/$default/POST/v1/runs/trial/delete`);
    const mayDelete = (who) =>
      allows(template.one("IAM::ManagedPolicy", who).Properties.PolicyDocument.Statement, {
        action: "execute-api:Invoke",
        resource: route,
      });
    expect(["Operators", "Readers"].map(mayDelete)).toEqual([true, false]);
  });

  test("a worker can change no source, and the API knows the limit of workers", () => {
    for (const action of ["s3:PutObject", "s3:DeleteObject"])
      for (const key of ["limbscan-inbox/a", "centre/data/a"])
        expect(allows(rightsOf("CampaignsWorker"), { action, resource: `arn:aws:s3:::${key}` })).toBe(false);
    expect(lambda("ApiHandler").Properties.Environment.Variables.LIMBSCAN_CAMPAIGN_CONCURRENCY).toBe("30");
  });
});

describe("the deployed definition, run over the real handlers", () => {
  /** Returns the payloads that the worker was given. */
  async function run({ id, attempt }, through = bench.invoke) {
    const payloads = [];
    const world = {
      invoke(resource, event) {
        const name = {
          [functionArn("CampaignsSteps")]: "campaign-steps",
          [functionArn("CampaignsWorker")]: "campaign-worker",
        }[resource];
        if (name === "campaign-worker") payloads.push(event);
        return through({ name, event });
      },
      async getObject({ Bucket, Key }) {
        const need = { action: "s3:GetObject", resource: `arn:aws:s3:::${Bucket}/${Key}` };
        expect(allows(template.statementsOf(machine.Properties.RoleArn), need)).toBe(true);
        return (await bench.services.s3.send(new GetObjectCommand({ Bucket, Key }))).Body.transformToString();
      },
    };
    await execute(definition, { campaign: id, attempt }, world);
    return payloads;
  }

  beforeAll(() => bench.fill("few/", 3));

  test("hands the worker batches of references, in ItemBatcher's shape", async () => {
    for (let i = 0; i < 96; i++) await bench.put(`batched/bad-${i}_nc`, HTML_PAGE);
    await bench.fill("batched/", 3);
    const started = await bench.start({ run: "batched", source: inboxPrefix("batched/"), concurrency: 1 });
    const BatchInput = { campaign: started.id, attempt: 1 };
    expect(await run(started)).toEqual(
      [[0, 1], [2, 3], [4, 5], [6, 7], [8]].map((parts) => ({
        BatchInput,
        Items: parts.map((part) => ({ part })),
        retryCount: 0,
      })),
    );
    expect(await bench.status(started.id)).toMatchObject({ status: "completed", files: { processed: 3, refused: 96 } });
  });

  test("outlasts throttling, and calls a worker again that ran out of time", async () => {
    const started = await bench.start({ run: "slow", source: inboxPrefix("few/") });
    let throttles = 20;
    const payloads = await run(started, async (invocation) => {
      if (invocation.name !== "campaign-worker") return bench.invoke(invocation);
      if (throttles-- > 0) throw Object.assign(new Error("Rate exceeded"), { name: "Lambda.TooManyRequestsException" });
      return bench.invoke(invocation, shortOfTime(1));
    });
    expect(payloads.map(({ retryCount }) => retryCount).slice(19)).toEqual([19, 20, 0, 0]);
    expect(await bench.status(started.id)).toMatchObject({ status: "completed", files: { processed: 3 } });
  });

  test("fails, with the campaign, when a batch never succeeds", async () => {
    const started = await bench.start({ run: "doomed", source: inboxPrefix("few/") });
    const through = (invocation) =>
      invocation.event.Items ? Promise.reject(new Error("Killed")) : bench.invoke(invocation);
    await expect(run(started, through)).rejects.toThrow("CampaignIncomplete");
    expect(await bench.status(started.id)).toMatchObject({ status: "failed", files: { remaining: 3 } });
  });

  test("ends a campaign whose source has been emptied, with the reason", async () => {
    const [{ key }] = await bench.fill("emptied/", 1);
    const started = await bench.start({ run: "emptied", source: inboxPrefix("emptied/") });
    await bench.services.s3.send(new DeleteObjectCommand({ Bucket: "limbscan-inbox", Key: key }));
    expect(await run(started)).toEqual([]);
    expect(await bench.status(started.id)).toMatchObject({
      status: "failed",
      error: expect.stringMatching(/no files in/),
    });
  });
});
