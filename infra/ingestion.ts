import { Duration, Stack, Token } from "aws-cdk-lib";
import { MathExpression } from "aws-cdk-lib/aws-cloudwatch";
import { EventBus } from "aws-cdk-lib/aws-events";
import { PolicyStatement, ServicePrincipal } from "aws-cdk-lib/aws-iam";
import { RecursiveLoop } from "aws-cdk-lib/aws-lambda";
import { SqsEventSource } from "aws-cdk-lib/aws-lambda-event-sources";
import type { Bucket, CfnBucket } from "aws-cdk-lib/aws-s3";
import { Queue, QueueEncryption } from "aws-cdk-lib/aws-sqs";
import { Construct } from "constructs";
import { ENV, INGEST, ingestBatch, METRIC, PREFIX } from "../lib/storage/cloud/resources.ts";
import { PipelineFunction } from "./function.ts";
import type { Monitoring } from "./monitoring.ts";
import type { LimbscanProps } from "./props.ts";
import type { Storage } from "./storage.ts";

const DEAD_LETTER_TIMEOUT_S = 60;
/** The largest `maxConcurrency` that an SQS event source accepts. */
const MAX_INSTANCES = 1000;
const QUEUE = { encryption: QueueEncryption.SQS_MANAGED, enforceSSL: true };

/** The inbox's queue of arrivals, the ingest function that consumes it, the dead-letter queue and the event bus. */
export class Ingestion extends Construct {
  readonly queue: Queue;
  readonly deadLetters: Queue;
  readonly ingest: PipelineFunction;
  readonly eventBus: EventBus;

  constructor(scope: Construct, id: string, parts: { props: LimbscanProps; storage: Storage; monitoring: Monitoring }) {
    super(scope, id);
    const { props, storage, monitoring } = parts;
    this.deadLetters = new Queue(this, "DeadLetters", {
      ...QUEUE,
      retentionPeriod: Duration.days(14),
      visibilityTimeout: Duration.seconds(6 * DEAD_LETTER_TIMEOUT_S),
    });
    this.queue = new Queue(this, "Arrivals", {
      ...QUEUE,
      // Shorter than the dead-letter queue's retention, because a message keeps its original timestamp when it moves
      // there.
      retentionPeriod: Duration.days(12),
      visibilityTimeout: Duration.seconds(INGEST.visibilityS),
      deadLetterQueue: { queue: this.deadLetters, maxReceiveCount: INGEST.maxReceiveCount },
    });
    this.#listenTo(storage.inbox);
    this.eventBus = new EventBus(this, "Events", {
      // The name that the CDK generates omits the stack's name, so two stacks in one account would collide.
      eventBusName: monitoring.namespace.replaceAll("/", "-"),
      description: "Limbscan: stored and refused arrivals, and ends of campaigns",
    });

    this.ingest = new PipelineFunction(this, "Ingest", {
      entry: "ingest",
      description: "Limbscan: analyses the files that arrive",
      memoryMb: 1769,
      timeoutS: INGEST.timeoutS,
      monitoring,
      // The function continues a long bundle by sending itself a new message. Lambda's loop detection would stop that
      // chain at about 16 invocations, although it always ends.
      overrides: { recursiveLoop: RecursiveLoop.ALLOW },
    });
    const instances = props.ingestConcurrency ?? 4;
    const batch = ingestBatch(Token.isUnresolved(instances) ? MAX_INSTANCES : instances);
    this.ingest.lambda.addEventSource(
      new SqsEventSource(this.queue, {
        batchSize: batch.size,
        maxBatchingWindow: Duration.seconds(batch.windowS),
        reportBatchItemFailures: true,
        // This is not reserved concurrency, because a new account's quota leaves none to reserve.
        maxConcurrency: instances,
      }),
    );
    storage.allowInbox(this.ingest, "", "GetObject");
    storage.allowData(this.ingest, PREFIX.profiles, "PutObject", "DeleteObject");
    storage.allowTable(this.ingest, "GetItem", "Query", "PutItem", "UpdateItem", "DeleteItem");
    this.allowPublishing(this.ingest);

    const deadLetter = new PipelineFunction(this, "DeadLetter", {
      entry: "dead-letter",
      description: "Limbscan: marks the files that used up their tries as failed",
      memoryMb: 256,
      timeoutS: DEAD_LETTER_TIMEOUT_S,
      monitoring,
    });
    deadLetter.lambda.addEventSource(
      new SqsEventSource(this.deadLetters, { reportBatchItemFailures: true, maxConcurrency: 2 }),
    );
    storage.allowInbox(deadLetter);
    storage.allowTable(deadLetter, "BatchGetItem", "PutItem");
    this.allowPublishing(deadLetter);

    this.#watch(monitoring);
  }

  /** Lets a function publish events, and send those that EventBridge rejects to the queue of arrivals for a retry. */
  allowPublishing(fn: PipelineFunction): void {
    fn.lambda.addEnvironment(ENV.eventBus, this.eventBus.eventBusName);
    fn.allow(["events:PutEvents"], [this.eventBus.eventBusArn]);
    fn.lambda.addEnvironment(ENV.queueUrl, this.queue.queueUrl);
    fn.allow(["sqs:SendMessage"], [this.queue.queueArn]);
  }

  /**
   * Sends the inbox's notifications to the queue. They are declared on the CfnBucket, because the CDK's
   * `addEventNotification` adds a custom resource with permission to change bucket notifications.
   */
  #listenTo(inbox: Bucket): void {
    const { policyDependable } = this.queue.addToResourcePolicy(
      new PolicyStatement({
        principals: [new ServicePrincipal("s3.amazonaws.com")],
        actions: ["sqs:SendMessage"],
        resources: [this.queue.queueArn],
        // S3 tests its access to the queue while it creates the bucket. This policy must therefore exist first, and
        // cannot refer to the bucket.
        conditions: { StringEquals: { "aws:SourceAccount": Stack.of(this).account } },
      }),
    );
    const bucket = inbox.node.defaultChild as CfnBucket;
    bucket.notificationConfiguration = {
      queueConfigurations: [{ event: "s3:ObjectCreated:*", queue: this.queue.queueArn }],
    };
    if (policyDependable) bucket.node.addDependency(policyDependable);
  }

  #watch(monitoring: Monitoring): void {
    const failed = monitoring.metric(METRIC.filesFailed);
    const age = this.queue.metricApproximateAgeOfOldestMessage({ label: "Oldest, s" });
    // The alarm counts dead letters instead of watching their age, because SQS leaves a message out of
    // ApproximateAgeOfOldestMessage after three receives.
    const deadLetters = new MathExpression({
      label: "Dead letters",
      expression: "waiting + taken",
      usingMetrics: {
        waiting: this.deadLetters.metricApproximateNumberOfMessagesVisible(),
        taken: this.deadLetters.metricApproximateNumberOfMessagesNotVisible(),
      },
    });
    monitoring.alarm("FailedFiles", {
      description: "A file used up its tries, or the analysis broke on it.",
      metric: failed,
      threshold: 1,
    });
    monitoring.alarm("StuckDeadLetters", {
      description: "Dead letters have waited for 15 minutes without being recorded as failed files, or published.",
      metric: deadLetters,
      threshold: 1,
      periods: 3,
    });
    monitoring.alarm("QueueAge", {
      description: "An arrival has waited for more than 15 minutes.",
      metric: age,
      threshold: 900,
    });
    const delayed = monitoring.metric(METRIC.eventsDelayed);
    monitoring.alarm("DelayedEvents", {
      description: "EventBridge did not take some events, which wait in the queue.",
      metric: delayed,
      threshold: 1,
    });
    const outcomes = [METRIC.filesProcessed, METRIC.filesRefused].map((name) => monitoring.metric(name));
    monitoring.graph("Files", [...outcomes, failed, delayed], [monitoring.metric(METRIC.occultationsStored)]);
    monitoring.graph(
      "Queue",
      [this.queue.metricApproximateNumberOfMessagesVisible({ label: "Waiting" }), deadLetters],
      [age],
    );
  }
}
