import { Duration } from "aws-cdk-lib";
import { Rule, Schedule } from "aws-cdk-lib/aws-events";
import { LambdaFunction } from "aws-cdk-lib/aws-events-targets";
import { Construct } from "constructs";
import { PREFIX, SWEEP } from "../lib/storage/cloud/resources.ts";
import { PipelineFunction } from "./function.ts";
import type { Parts } from "./parts.ts";

/** The function that deletes unused profiles, and its schedule. */
export class Sweep extends Construct {
  constructor(scope: Construct, id: string, { storage, monitoring }: Parts) {
    super(scope, id);
    const sweep = new PipelineFunction(this, "Handler", {
      entry: "sweep",
      description: "Limbscan: deletes the profiles that no summary points at",
      memoryMb: 512,
      timeoutS: SWEEP.timeoutS,
      monitoring,
      // The next scheduled call is the retry.
      overrides: { retryAttempts: 0 },
    });
    storage.allowTable(sweep, "GetItem", "BatchGetItem", "PutItem");
    storage.allowData(sweep, PREFIX.profiles, "DeleteObject");
    sweep.allow(["s3:ListBucket"], [storage.data.bucketArn]);
    new Rule(this, "Schedule", {
      schedule: Schedule.rate(Duration.seconds(SWEEP.everyS)),
      targets: [new LambdaFunction(sweep.lambda)],
    });
  }
}
