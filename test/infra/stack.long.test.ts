import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { ROOT } from "../../infra/bundle.ts";
import { ROUTES } from "../../lib/delivery/api/routes.ts";
import { allows } from "../support/deployment/iam.ts";
import { arn, synthesise } from "../support/deployment/template.ts";
import { removeFolder, scratchFolder } from "../support/local.ts";

const TOPIC = "arn:aws:sns:us-east-1:000000000000:landings";
const KEY = "arn:aws:kms:us-east-1:000000000000:key/1234abcd-12ab-34cd-56ef-1234567890ab";

/** As text, which is how `cdk deploy -c` hands them over. */
const EVERY_OPTION = {
  publicRead: "true",
  alarmEmail: "operations@example.org",
  existingBuckets: JSON.stringify([
    "s3://centre-archive/level 1b/",
    { bucketName: "centre-landing", prefix: "ro/", topicArn: TOPIC, kmsKeyArn: KEY },
    { bucketName: "centre-late", topicArn: TOPIC },
  ]),
  campaignSources: "s3://centre-old/2009/, s3://centre-older",
  campaignConcurrency: "40",
  ingestConcurrency: "1000",
  apiRequestsPerSecond: "5",
  logRetentionDays: "90",
};

const scratch = scratchFolder();
const stacks = {};
beforeAll(async () => {
  stacks.plain = await synthesise(join(scratch, "plain"), {});
  stacks.full = await synthesise(join(scratch, "full"), EVERY_OPTION);
}, 600_000);
afterAll(() => removeFolder(scratch));

const manual = readFileSync(join(ROOT, "docs/deployment.md"), "utf8");
const properties = (template, type) => template.all(type).map((resource) => resource.Properties);
const keysOf = (routes) => routes.map(({ method, path }) => `${method} ${path}`).sort();
const rightsOf = (template, part) => template.statementsOf(template.one("Lambda::Function", part).Properties.Role);

describe.each(["plain", "full"])("the %s stack", (name) => {
  test("has no finding of cdk-nag or of the template linter, not even a warning", () => {
    const report = JSON.parse(readFileSync(join(stacks[name].outdir, "validation-report.json"), "utf8"));
    expect(report.pluginReports.flatMap(({ violations }) => violations)).toEqual([]);
  });

  test("keeps its data under the logical ids of the first release, and retains them", () => {
    const stateful = [...stacks[name].all("S3::Bucket"), ...stacks[name].all("DynamoDB::Table")];
    expect(
      stateful.map(({ id, DeletionPolicy, UpdateReplacePolicy }) => [id, DeletionPolicy, UpdateReplacePolicy]),
    ).toEqual([
      ["PipelineStorageInbox1960B972", "Retain", "Retain"],
      ["PipelineStorageData5CFE2A6F", "Retain", "Retain"],
      ["PipelineStorageTableD50CDD9E", "Retain", "Retain"],
    ]);
    const queues = stacks[name].all("SQS::Queue").map(({ id }) => id);
    expect(queues).toEqual(
      expect.arrayContaining(["PipelineIngestionArrivalsB05AF579", "PipelineIngestionDeadLetters326A15A0"]),
    );
    expect(stacks[name].one("DynamoDB::Table").Properties).toMatchObject({
      DeletionProtectionEnabled: true,
      PointInTimeRecoverySpecification: { PointInTimeRecoveryEnabled: true },
    });
  });

  test("encrypts its buckets and queues, and refuses plain HTTP on them", () => {
    const template = stacks[name];
    for (const bucket of properties(template, "S3::Bucket")) {
      expect(bucket.BucketEncryption.ServerSideEncryptionConfiguration).toHaveLength(1);
      expect(Object.values(bucket.PublicAccessBlockConfiguration)).toEqual([true, true, true, true]);
    }
    for (const queue of properties(template, "SQS::Queue")) expect(queue.SqsManagedSseEnabled).toBe(true);
    const policies = [...properties(template, "S3::BucketPolicy"), ...properties(template, "SQS::QueuePolicy")];
    expect(policies).toHaveLength(template.all("S3::Bucket").length + template.all("SQS::Queue").length);
    for (const { PolicyDocument } of policies) {
      const denial = { Effect: "Deny", Condition: { Bool: { "aws:SecureTransport": "false" } } };
      expect(PolicyDocument.Statement).toContainEqual(expect.objectContaining(denial));
    }
  });

  test("gives no function a wildcard action, every resource, a scan or a policy of AWS's", () => {
    for (const { Metadata, Properties } of stacks[name].all("Lambda::Function")) {
      for (const { Action, Resource } of stacks[name].statementsOf(Properties.Role)) {
        expect([Action].flat().join()).not.toMatch(/\*|Notification/);
        // It deletes runs, which no request waits for.
        if (Metadata["limbscan:entry"] !== "campaign-steps") expect([Action].flat()).not.toContain("dynamodb:Scan");
        expect([Resource].flat()).not.toContain("*");
      }
    }
    expect(properties(stacks[name], "IAM::Role").flatMap((role) => role.ManagedPolicyArns ?? [])).toEqual([]);
  });

  test("lets only the functions that end an arrival or a campaign publish, and only to its own bus", () => {
    const template = stacks[name];
    const bus = arn("events", `event-bus/${template.one("Events::EventBus").Properties.Name}`);
    const grants = template.all("Lambda::Function").flatMap(({ Metadata, Properties }) =>
      template
        .statementsOf(Properties.Role)
        .filter(({ Action }) => /events:/.test(String(Action)))
        .map(({ Action, Resource }) => [Metadata["limbscan:entry"], Action, Resource]),
    );
    const publishers = ["api", "campaign-steps", "campaign-worker", "dead-letter", "ingest"];
    expect(grants.sort()).toEqual(publishers.map((entry) => [entry, "events:PutEvents", bus]));
    expect(template.one("Events::Rule", "Breakdowns").Properties).toMatchObject({
      EventPattern: { detail: { stateMachineArn: [expect.stringContaining(":stateMachine:")] } },
      Targets: [{ Arn: expect.stringContaining("CampaignsSteps") }],
    });
  });

  test("lets no function delete an input", () => {
    const resource = "arn:aws:s3:::limbscan-inbox/uploads/a.nc";
    const able = (action) =>
      properties(stacks[name], "Lambda::Function").filter(({ Role }) =>
        allows(stacks[name].statementsOf(Role), { action, resource }),
      );
    expect(able("s3:GetObject")).not.toEqual([]);
    expect(able("s3:DeleteObject")).toEqual([]);
  });

  test("runs Node 24 on arm64, within what a new account may use", () => {
    for (const fn of properties(stacks[name], "Lambda::Function")) {
      expect(fn).toMatchObject({ Runtime: "nodejs24.x", Architectures: ["arm64"] });
      expect(fn.MemorySize).toBeLessThanOrEqual(3008);
      expect(fn.ReservedConcurrentExecutions).toBeUndefined();
    }
  });

  test("hides a message for six timeouts and the batch window, and takes failures one by one", () => {
    const template = stacks[name];
    for (const part of ["IngestionIngest", "IngestionDeadLetter"]) {
      const source = template.one("Lambda::EventSourceMapping", part).Properties;
      const queue = template.one("SQS::Queue", source.EventSourceArn.includes("dead") ? "DeadLetters" : "Arrivals");
      const { Timeout } = template.one("Lambda::Function", part).Properties;
      const windowS = source.MaximumBatchingWindowInSeconds ?? 0;
      expect(queue.Properties.VisibilityTimeout).toBeGreaterThanOrEqual(6 * Timeout + windowS);
      expect(source.FunctionResponseTypes).toEqual(["ReportBatchItemFailures"]);
    }
    expect(template.one("SQS::Queue", "Arrivals").Properties.RedrivePolicy).toEqual({
      deadLetterTargetArn: arn("sqs", "limbscan-dead-letters"),
      maxReceiveCount: 5,
    });
    expect(template.one("Lambda::Function", "IngestionIngest").Properties.RecursiveLoop).toBe("Allow");
  });

  test("creates the inbox, with its notification, only after S3 may send to the queue", () => {
    const inbox = stacks[name].one("S3::Bucket", "Inbox");
    const policy = stacks[name].one("SQS::QueuePolicy", "Arrivals");
    expect(inbox.Properties.NotificationConfiguration.QueueConfigurations).toEqual([
      { Event: "s3:ObjectCreated:*", Queue: arn("sqs", "limbscan-arrivals") },
    ]);
    expect(inbox.DependsOn).toContain(policy.id);
    const forS3 = policy.Properties.PolicyDocument.Statement.find((s) => s.Principal.Service === "s3.amazonaws.com");
    expect(forS3.Condition).toEqual({ StringEquals: { "aws:SourceAccount": "000000000000" } });
    expect(stacks[name].resources.filter(({ Type }) => /Custom/.test(Type))).toEqual([]);
  });

  test("expires temporary objects and unfinished uploads, and nothing else", () => {
    const rulesOf = (part) => stacks[name].one("S3::Bucket", part).Properties.LifecycleConfiguration.Rules;
    const expiring = (part) => rulesOf(part).flatMap((rule) => (rule.ExpirationInDays ? [rule.Prefix] : []));
    expect(expiring("Inbox")).toEqual([".probe/"]);
    expect(expiring("Data")).toEqual(["tmp/"]);
    for (const part of ["Inbox", "Data"])
      expect(rulesOf(part).some((r) => r.AbortIncompleteMultipartUpload)).toBe(true);
  });

  test("lets readers call the read routes and compare runs, and operators call all", () => {
    const template = stacks[name];
    const stage = arn("execute-api", `${template.one("ApiGatewayV2::Api").id}/$default`);
    const permitted = (part) => {
      const { Statement } = template.one("IAM::ManagedPolicy", part).Properties.PolicyDocument;
      const resourceOf = ({ method, path }) => `${stage}/${method}${path.replace(/\{.*?\}/g, "x")}`;
      return ROUTES.filter((route) => allows(Statement, { action: "execute-api:Invoke", resource: resourceOf(route) }));
    };
    // IAM's wildcard spans slashes, so the right to /v1/runs/{name} takes in what lies below it.
    const readable = ROUTES.filter(({ access, path }) => access === "read" || path === "/v1/runs/{name}/compare");
    expect(keysOf(permitted("Readers"))).toEqual(keysOf(readable));
    expect(keysOf(permitted("Operators"))).toEqual(keysOf(ROUTES));
  });

  test("sends each alarm to a topic that lets it publish, and has a runbook entry for it", () => {
    const template = stacks[name];
    const alarms = properties(template, "CloudWatch::Alarm");
    const entries = alarms.map(({ AlarmDescription }) => /See (\w+) in the runbook/.exec(AlarmDescription)[1]);
    const asked = ["FailedFiles", "StuckDeadLetters", "QueueAge", "ApiErrors", "StaleStatistics"];
    expect(entries).toEqual(expect.arrayContaining(asked));
    for (const entry of entries) expect(manual).toContain(`\n### ${entry}\n`);
    for (const { AlarmActions } of alarms) expect(AlarmActions).toEqual([template.one("SNS::Topic").id]);
    expect(template.one("SNS::TopicPolicy").Properties.PolicyDocument.Statement).toContainEqual(
      expect.objectContaining({ Effect: "Allow", Principal: { Service: "cloudwatch.amazonaws.com" } }),
    );
    const { widgets } = JSON.parse(template.one("CloudWatch::Dashboard").Properties.DashboardBody);
    expect(widgets[0].properties.alarms).toHaveLength(alarms.length);
  });
});

test("by default every route needs IAM, and nothing is subscribed or listened to", () => {
  const routes = properties(stacks.plain, "ApiGatewayV2::Route");
  expect(routes.map(({ RouteKey }) => RouteKey).sort()).toEqual(keysOf(ROUTES));
  expect(new Set(routes.map(({ AuthorizationType }) => AuthorizationType))).toEqual(new Set(["AWS_IAM"]));
  expect(stacks.plain.all("SNS::Subscription")).toEqual([]);
  expect(properties(stacks.plain, "Events::Rule").filter((rule) => rule.EventPattern?.source[0] === "aws.s3")).toEqual(
    [],
  );
});

test("publicRead opens the read routes and the explorer, and nothing that writes or lists uploads", () => {
  const routes = properties(stacks.full, "ApiGatewayV2::Route");
  const open = routes.filter((route) => route.AuthorizationType !== "AWS_IAM").map(({ RouteKey }) => RouteKey);
  expect(open.filter((key) => key.includes(" /v1/")).sort()).toEqual(keysOf(ROUTES.filter((r) => r.access === "read")));
  expect(open).toContain("GET /");
  expect(open.filter((key) => !key.startsWith("GET ") || key.includes("/v1/files"))).toEqual([]);
});

test("only under publicRead may a page on another origin fetch anything, and then only read", () => {
  const rulesOf = (template) => properties(template, "S3::Bucket").map((b) => b.CorsConfiguration?.CorsRules);
  expect(rulesOf(stacks.plain)).toEqual([undefined, undefined]);
  expect(stacks.plain.one("ApiGatewayV2::Api").Properties.CorsConfiguration).toBeUndefined();
  expect(rulesOf(stacks.full)).toMatchObject([undefined, [{ AllowedMethods: ["GET"], AllowedOrigins: ["*"] }]]);
  expect(stacks.full.one("ApiGatewayV2::Api").Properties.CorsConfiguration.AllowMethods).toEqual(["GET"]);
});

test("by default the queues' functions leave room under a quota of 10", () => {
  const caps = properties(stacks.plain, "Lambda::EventSourceMapping").map((s) => s.ScalingConfig.MaximumConcurrency);
  expect(caps.reduce((sum, cap) => sum + cap)).toBeLessThanOrEqual(8);
});

test.each([
  ["plain", 4, 50, 30],
  ["full", 1000, 5, 90],
])("the %s stack has its concurrency, throttle and log retention", (name, concurrency, rate, days) => {
  const template = stacks[name];
  const { ScalingConfig, BatchSize } = template.one("Lambda::EventSourceMapping", "IngestionIngest").Properties;
  expect(ScalingConfig.MaximumConcurrency).toBe(concurrency);
  expect(BatchSize).toBe(name === "plain" ? 10 : 100);
  expect(template.one("ApiGatewayV2::Stage").Properties.DefaultRouteSettings).toMatchObject({
    ThrottlingRateLimit: rate,
    ThrottlingBurstLimit: 2 * rate,
  });
  const groups = template.all("Logs::LogGroup");
  expect(new Set(groups.map((group) => group.Properties.RetentionInDays))).toEqual(new Set([days]));
  for (const fn of properties(template, "Lambda::Function")) {
    expect(groups.map(({ id }) => id)).toContain(fn.LoggingConfig.LogGroup);
  }
});

test("the manual names each option and output, and each function with its memory and timeout", () => {
  for (const name of [...Object.keys(EVERY_OPTION), ...Object.keys(stacks.full.raw.Outputs)])
    expect(manual).toContain(`\`${name}\``);
  for (const { Metadata, Properties } of stacks.full.all("Lambda::Function")) {
    const row = manual.split("\n").find((line) => line.startsWith(`| \`${Metadata["limbscan:entry"]}\``));
    expect(row.split("|").slice(3, 5).map(Number)).toEqual([Properties.MemorySize, Properties.Timeout]);
  }
});

test("the alarm address is subscribed", () => {
  const { Properties } = stacks.full.one("SNS::Subscription", "Monitoring");
  expect(Properties).toMatchObject({ Protocol: "email", Endpoint: "operations@example.org" });
});

describe("an existing bucket", () => {
  test("is heard through EventBridge, under either spelling of its prefix", () => {
    const { EventPattern, Targets } = stacks.full.one("Events::Rule", "ExistingBuckets").Properties;
    expect(EventPattern).toEqual({
      source: ["aws.s3"],
      "detail-type": ["Object Created"],
      detail: {
        bucket: { name: ["centre-archive"] },
        object: { key: [{ prefix: "level 1b/" }, { prefix: "level+1b/" }] },
      },
    });
    expect(Targets).toMatchObject([{ Arn: arn("sqs", "limbscan-arrivals") }]);
  });

  test("is heard through its topic, by one subscription for all buckets on it", () => {
    expect(stacks.full.one("SNS::Subscription", "ExistingBuckets").Properties).toEqual({
      TopicArn: TOPIC,
      Protocol: "sqs",
      Endpoint: arn("sqs", "limbscan-arrivals"),
      FilterPolicyScope: "MessageBody",
      FilterPolicy: {
        Records: {
          $or: [
            { s3: { bucket: { name: ["centre-landing"] }, object: { key: [{ prefix: "ro/" }] } } },
            { s3: { bucket: { name: ["centre-late"] } } },
          ],
        },
      },
    });
    const { Statement } = stacks.full.one("SQS::QueuePolicy", "Arrivals").Properties.PolicyDocument;
    const senders = Statement.filter(({ Effect, Condition }) => Effect === "Allow" && Condition);
    expect(senders.map(({ Principal }) => Principal.Service.split(".")[0]).sort()).toEqual(["events", "s3", "sns"]);
  });

  test("can be read under its prefix, with its key, and never written", () => {
    const rights = rightsOf(stacks.full, "IngestionIngest");
    const may = (action, path) => allows(rights, { action, resource: `arn:aws:s3:::${path}` });
    expect(may("s3:GetObject", "centre-archive/level 1b/a.nc")).toBe(true);
    expect(may("s3:GetObject", "centre-archive/private/a.nc")).toBe(false);
    expect(may("s3:PutObject", "centre-late/a.nc")).toBe(false);
    expect(rights).toContainEqual(expect.objectContaining({ Action: "kms:Decrypt", Resource: KEY }));
  });
});
