import { PREFIX } from "../../lib/storage/cloud/resources.ts";
import { CAMPAIGN } from "../../lib/use-cases/campaigns/settings.ts";

export interface DefinitionProps {
  readonly partition: string;
  readonly stepsArn: string;
  readonly workerArn: string;
  readonly dataBucket: string;
}

/** Child executions are named `<state machine>/<label>:<id>`, which the role's policy must cover. */
export const MAP_LABEL = "Batches";

/** The Map writes its children's outputs here, to keep them out of the execution's state. They expire unread. */
export const RESULTS_PREFIX = `${PREFIX.temporary}campaign-results`;

const TIMEOUT_S = 30 * 86_400;
/**
 * The Map fails once its failed batches hold more than this many parts (groups of files). The fault then probably
 * affects every batch, and continuing would only cost money.
 */
const TOLERATED_PARTS = 100;
/** The first wait lets a secondary index become consistent. A catch-up campaign lists its files from that index. */
const INDEX_LAG_S = 5;

const backOff = { IntervalSeconds: 2, BackoffRate: 2, MaxDelaySeconds: 120, JitterStrategy: "FULL" };
const RETRY = [
  // Throttling has its own retry count, so that it does not use up the retries for invocations that fail.
  { ErrorEquals: ["Lambda.TooManyRequestsException"], MaxAttempts: 60, ...backOff },
  { ErrorEquals: ["States.ALL"], MaxAttempts: CAMPAIGN.retries, ...backOff },
];

/**
 * The state machine in Amazon States Language. The CDK's state classes are not used, because they would grant the role
 * access to the whole data bucket. The input is `{ campaign, attempt }`. No state has a Catch, so an execution fails in
 * the state that had the error, and a redrive resumes from that state.
 */
export function campaignDefinition({ partition, stepsArn, workerArn, dataBucket }: DefinitionProps) {
  const task = (Resource: string, Parameters: object) => ({
    Type: "Task",
    Resource,
    Parameters,
    TimeoutSeconds: CAMPAIGN.timeoutS + 60,
    Retry: RETRY,
  });
  const step = (name: string) => task(stepsArn, { step: name, "campaign.$": "$.campaign", "attempt.$": "$.attempt" });
  const when = (next: string, Next: string) => ({ Variable: "$.next", StringEquals: next, Next });

  const batch = {
    ProcessorConfig: { Mode: "DISTRIBUTED", ExecutionType: "STANDARD" },
    StartAt: "Work",
    States: {
      Work: {
        ...task(workerArn, {
          "BatchInput.$": "$.BatchInput",
          "Items.$": "$.Items",
          "retryCount.$": "$$.State.RetryCount",
        }),
        ResultPath: "$.result",
        Next: "IsBatchDone",
      },
      IsBatchDone: {
        Type: "Choice",
        Choices: [{ Variable: "$.result.done", BooleanEquals: false, Next: "Work" }],
        Default: "BatchDone",
      },
      BatchDone: { Type: "Succeed" },
    },
  };

  return {
    Comment: "Limbscan: reprocesses the files of a source into a run",
    TimeoutSeconds: TIMEOUT_S,
    StartAt: "Settle",
    States: {
      Settle: { Type: "Wait", Seconds: INDEX_LAG_S, Next: "Prepare" },
      Prepare: { ...step("prepare"), Next: "WhatNext" },
      WhatNext: {
        Type: "Choice",
        Choices: [when("prepare", "Prepare"), when("work", "Process"), when("finish", "Finish")],
        Default: "Ended",
      },
      Process: {
        Type: "Map",
        Label: MAP_LABEL,
        ItemReader: {
          Resource: `arn:${partition}:states:::s3:getObject`,
          ReaderConfig: { InputType: "JSON" },
          Parameters: { Bucket: dataBucket, "Key.$": "$.workListKey" },
        },
        ItemBatcher: {
          MaxItemsPerBatchPath: "$.partsInBatch",
          BatchInput: { "campaign.$": "$.campaign", "attempt.$": "$.attempt" },
        },
        MaxConcurrencyPath: "$.concurrency",
        ToleratedFailureCount: TOLERATED_PARTS,
        ItemProcessor: batch,
        ResultWriter: {
          Resource: `arn:${partition}:states:::s3:putObject`,
          Parameters: { Bucket: dataBucket, Prefix: RESULTS_PREFIX },
        },
        ResultPath: "$.results",
        Next: "Finish",
      },
      Finish: { ...step("finish"), Next: "IsComplete" },
      IsComplete: {
        Type: "Choice",
        Choices: [{ Variable: "$.complete", BooleanEquals: true, Next: "Ended" }],
        Default: "Incomplete",
      },
      Incomplete: { Type: "Fail", Error: "CampaignIncomplete", Cause: "Some batches failed. Retry the campaign." },
      Ended: { Type: "Succeed" },
    },
  };
}
