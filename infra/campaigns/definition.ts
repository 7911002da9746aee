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

/** Only so that the children's outputs do not pile up in the state. Nothing reads them, and they expire. */
export const RESULTS_PREFIX = `${PREFIX.temporary}campaign-results`;

const TIMEOUT_S = 30 * 86_400;
/** Beyond this many parts in failed batches the fault is general, and going on would only cost money. */
const TOLERATED_PARTS = 100;
/** A catch-up reads an index, which lags behind the table. */
const INDEX_LAG_S = 5;

const backOff = { IntervalSeconds: 2, BackoffRate: 2, MaxDelaySeconds: 120, JitterStrategy: "FULL" };
const RETRY = [
  // A throttled invocation did not run, so it must not use up the retries of one that dies.
  { ErrorEquals: ["Lambda.TooManyRequestsException"], MaxAttempts: 60, ...backOff },
  { ErrorEquals: ["States.ALL"], MaxAttempts: CAMPAIGN.retries, ...backOff },
];

/**
 * The state machine, written out because the CDK's own states would give its role the whole data bucket. Its input is
 * `{ campaign, attempt }`. Nothing is caught: an execution fails in the state that broke, where a redrive takes it up.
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
