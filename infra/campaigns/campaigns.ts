import { Stack, Token } from "aws-cdk-lib";
import { MathExpression } from "aws-cdk-lib/aws-cloudwatch";
import { Rule } from "aws-cdk-lib/aws-events";
import { LambdaFunction } from "aws-cdk-lib/aws-events-targets";
import { Bucket } from "aws-cdk-lib/aws-s3";
import { Construct } from "constructs";
import { ARCHIVE } from "../../lib/model/archive.ts";
import { CAMPAIGN_ENV, CAMPAIGN_PREFIX, PREFIX } from "../../lib/storage/cloud/resources.ts";
import { CAMPAIGN, DEFAULT_SOURCES } from "../../lib/use-cases/campaigns/settings.ts";
import { asFolder, type Location, parseS3Url } from "../../lib/use-cases/campaigns/sources/allow-list.ts";
import { allowExistingBuckets } from "../existing-buckets.ts";
import { PipelineFunction } from "../function.ts";
import type { Parts } from "../parts.ts";
import { CampaignStateMachine } from "./state-machine.ts";

/** These four workers and the four ingest instances fit a new account's Lambda concurrency quota of 10. */
const DEFAULT_CONCURRENCY = 4;
/** A Distributed Map runs at most this many child executions at once. */
const MAX_CONCURRENCY = 10_000;

/** Reprocessing: the state machine, its two functions, and the permissions that the API needs to control campaigns. */
export class Campaigns extends Construct {
  constructor(scope: Construct, id: string, parts: Parts) {
    super(scope, id);
    const { props, storage, monitoring } = parts;
    const api = parts.api.handler;
    const concurrency = props.campaignConcurrency ?? DEFAULT_CONCURRENCY;
    if (
      !Token.isUnresolved(concurrency) &&
      !(Number.isInteger(concurrency) && concurrency >= 1 && concurrency <= MAX_CONCURRENCY)
    )
      throw new Error(`campaignConcurrency must be a whole number from 1 to ${MAX_CONCURRENCY}, not ${concurrency}.`);

    const steps = new PipelineFunction(this, "Steps", {
      entry: "campaign-steps",
      description: "Limbscan: lists a campaign's files, closes the campaign, and deletes runs",
      // Enough memory for a key list of a million lines.
      memoryMb: 3008,
      timeoutS: CAMPAIGN.timeoutS,
      monitoring,
    });
    storage.allowTable(steps, "GetItem", "BatchGetItem", "Query", "PutItem", "UpdateItem", "DeleteItem");
    storage.allowStatusIndex(steps);
    storage.allowData(steps, CAMPAIGN_PREFIX.keyLists, "GetObject");
    for (const prefix of [CAMPAIGN_PREFIX.parts, CAMPAIGN_PREFIX.workLists])
      storage.allowData(steps, prefix, "PutObject");
    allowDeletingRuns(steps, parts);

    const worker = new PipelineFunction(this, "Worker", {
      entry: "campaign-worker",
      description: "Limbscan: analyses a batch of a campaign's files",
      memoryMb: CAMPAIGN.workerMemoryMb,
      timeoutS: CAMPAIGN.timeoutS,
      monitoring,
    });
    storage.allowTable(worker, "GetItem", "BatchGetItem", "Query", "PutItem", "UpdateItem", "DeleteItem");
    storage.allowData(worker, CAMPAIGN_PREFIX.parts, "GetObject");
    storage.allowData(worker, CAMPAIGN_PREFIX.ledgers, "GetObject", "PutObject");
    storage.allowData(worker, PREFIX.profiles, "PutObject", "DeleteObject");

    const stateMachine = new CampaignStateMachine(this, "StateMachine", { steps, worker, data: storage.data });
    stateMachine.allowControl(api);
    api.lambda.addEnvironment(CAMPAIGN_ENV.concurrency, String(concurrency));
    storage.allowTable(api, "UpdateItem");
    storage.allowData(api, CAMPAIGN_PREFIX.keyLists, "GetObject", "PutObject");
    for (const prefix of [CAMPAIGN_PREFIX.parts, CAMPAIGN_PREFIX.ledgers]) storage.allowData(api, prefix, "GetObject");

    // HeadObject needs s3:GetObject, so even the functions that only list files and their sizes need read access.
    for (const fn of [api, steps, worker]) allowSources(fn, parts);
    for (const fn of [steps, worker]) parts.ingestion.allowPublishing(fn);

    const { machine } = stateMachine;
    // An execution that fails, times out or is aborted may not reach the Finish step, which publishes the campaign's
    // end. This rule invokes the steps function to publish it.
    new Rule(this, "Breakdowns", {
      eventPattern: {
        source: ["aws.states"],
        detailType: ["Step Functions Execution Status Change"],
        detail: { stateMachineArn: [machine.stateMachineArn], status: ["FAILED", "TIMED_OUT", "ABORTED"] },
      },
      targets: [new LambdaFunction(steps.lambda)],
    });
    monitoring.alarm("FailedCampaigns", {
      description: "A campaign's execution failed or timed out.",
      metric: new MathExpression({
        label: "Failed campaigns",
        expression: "failed + timedOut",
        usingMetrics: { failed: machine.metricFailed(), timedOut: machine.metricTimedOut() },
      }),
      threshold: 1,
    });
  }
}

/** The permissions to delete a run's results. None of them allows changing an input file. */
function allowDeletingRuns(fn: PipelineFunction, { storage }: Parts): void {
  fn.allow(["dynamodb:Scan", "dynamodb:BatchWriteItem"], [storage.table.tableArn]);
  for (const prefix of [PREFIX.profiles, PREFIX.snapshots, PREFIX.exports, CAMPAIGN_PREFIX.all])
    storage.allowData(fn, prefix, "DeleteObject");
}

/** Gives a function the allow-list of campaign sources, and permission to read only those sources. */
function allowSources(fn: PipelineFunction, { props, storage }: Parts): void {
  const listed = (props.campaignSources ?? DEFAULT_SOURCES).map(locationOf).map(asFolder);
  const existing = (props.existingBuckets ?? []).map(({ bucketName, prefix = "" }) => ({
    bucket: bucketName,
    key: prefix,
    ingested: true,
  }));
  fn.lambda.addEnvironment(CAMPAIGN_ENV.sources, Stack.of(fn).toJsonString([...listed, ...existing]));
  storage.allowInbox(fn, "", "GetObject");
  allowExistingBuckets(fn, props.existingBuckets);
  for (const [index, { bucket, key }] of listed.entries()) {
    // The public archive is read unsigned.
    if (bucket !== ARCHIVE.bucket)
      fn.allowObjects(Bucket.fromBucketName(fn, `Source${index}`, bucket), key, "GetObject");
  }
}

/**
 * Parses an s3:// URL. A bucket defined in the same app has an unresolved token as its name, which cannot be validated.
 */
function locationOf(url: string): Location {
  const [, bucket, key = ""] = /^s3:\/\/([^/]+)(?:\/(.*))?$/.exec(url) ?? [];
  return bucket && Token.isUnresolved(bucket) ? { bucket, key } : parseS3Url(url);
}
