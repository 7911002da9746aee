import { Stack, Token } from "aws-cdk-lib";
import { Rule } from "aws-cdk-lib/aws-events";
import { SqsQueue } from "aws-cdk-lib/aws-events-targets";
import { PolicyStatement, ServicePrincipal } from "aws-cdk-lib/aws-iam";
import { Bucket } from "aws-cdk-lib/aws-s3";
import { CfnSubscription } from "aws-cdk-lib/aws-sns";
import type { IQueue } from "aws-cdk-lib/aws-sqs";
import { Construct } from "constructs";
import { digest } from "../lib/storage/cloud/digest.ts";
import type { PipelineFunction } from "./function.ts";
import type { Parts } from "./parts.ts";
import type { ExistingBucket } from "./props.ts";

/** Queues the new objects of buckets that the stack does not own, and declares nothing on those buckets. */
export class ExistingBuckets extends Construct {
  constructor(scope: Construct, id: string, { props, ingestion }: Parts) {
    super(scope, id);
    const sources = props.existingBuckets ?? [];
    allowExistingBuckets(ingestion.ingest, sources);
    for (const [index, source] of sources.entries()) {
      if (source.topicArn) continue;
      new Rule(this, `Rule${index}`, {
        description: "Limbscan: queues the new objects of an existing bucket",
        eventPattern: { source: ["aws.s3"], detailType: ["Object Created"], detail: objectPattern(source) },
        targets: [new SqsQueue(ingestion.queue, { deadLetterQueue: ingestion.deadLetters })],
      });
    }
    for (const topicArn of new Set(sources.flatMap((source) => source.topicArn ?? []))) {
      const onTopic = sources.filter((source) => source.topicArn === topicArn);
      this.#subscribe(ingestion.queue, topicArn, onTopic);
    }
  }

  /** A queue can subscribe to a topic only once, so one filter covers all of the topic's sources. */
  #subscribe(queue: IQueue, topicArn: string, sources: ExistingBucket[]): void {
    const { policyDependable } = queue.addToResourcePolicy(
      new PolicyStatement({
        principals: [new ServicePrincipal("sns.amazonaws.com")],
        actions: ["sqs:SendMessage"],
        resources: [queue.queueArn],
        conditions: { ArnEquals: { "aws:SourceArn": topicArn } },
      }),
    );
    const patterns = sources.map((source) => ({ s3: objectPattern(source) }));
    const name = Token.isUnresolved(topicArn) ? JSON.stringify(Stack.of(this).resolve(topicArn)) : topicArn;
    const subscription = new CfnSubscription(this, `Topic${digest(name, 8)}`, {
      topicArn,
      protocol: "sqs",
      endpoint: queue.queueArn,
      filterPolicyScope: "MessageBody",
      filterPolicy: { Records: patterns.length > 1 ? { $or: patterns } : patterns[0] },
    });
    if (policyDependable) subscription.node.addDependency(policyDependable);
  }
}

/**
 * The event filter for a bucket and prefix. Keys are form-encoded in S3's SNS notifications, and AWS does not document
 * their encoding in EventBridge, so the filter accepts both the plain and the encoded prefix.
 */
function objectPattern({ bucketName, prefix }: ExistingBucket) {
  const bucket = { name: [bucketName] };
  if (!prefix) return { bucket };
  const spellings = Token.isUnresolved(prefix) ? [prefix] : [prefix, formEncoded(prefix)];
  return { bucket, object: { key: [...new Set(spellings)].map((spelling) => ({ prefix: spelling })) } };
}

function formEncoded(key: string): string {
  return new URLSearchParams({ key }).toString().slice("key=".length).replaceAll("%2F", "/");
}

/** Lets a function read the objects that existing buckets feed to the pipeline. */
export function allowExistingBuckets(fn: PipelineFunction, sources: readonly ExistingBucket[] = []): void {
  for (const [index, { bucketName, prefix = "", kmsKeyArn }] of sources.entries()) {
    fn.allowObjects(Bucket.fromBucketName(fn, `Existing${index}`, bucketName), prefix, "GetObject");
    if (!kmsKeyArn) continue;
    const conditions = { StringEquals: { "kms:ViaService": `s3.${Stack.of(fn).region}.amazonaws.com` } };
    fn.role.addToPrincipalPolicy(new PolicyStatement({ actions: ["kms:Decrypt"], resources: [kmsKeyArn], conditions }));
  }
}
