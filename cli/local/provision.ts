import { setTimeout as sleep } from "node:timers/promises";
import { CreateTableCommand, DescribeTableCommand, type KeySchemaElement } from "@aws-sdk/client-dynamodb";
import { CreateBucketCommand, PutBucketNotificationConfigurationCommand } from "@aws-sdk/client-s3";
import { CreateQueueCommand, SetQueueAttributesCommand } from "@aws-sdk/client-sqs";
import { INGEST, TABLE } from "../../lib/storage/cloud/resources.ts";
import type { Services } from "../../lib/storage/cloud/services.ts";
import { errorName } from "../../lib/storage/cloud/services.ts";

/** The local counterparts of the stack's resources. */
export const LOCAL = {
  region: "us-east-1",
  account: "000000000000",
  table: "limbscan",
  inboxBucket: "limbscan-inbox",
  dataBucket: "limbscan-data",
  queue: "limbscan-arrivals",
  deadLetterQueue: "limbscan-dead-letters",
  eventBus: "limbscan",
} as const;

export const queueArn = (name: string) => `arn:aws:sqs:${LOCAL.region}:${LOCAL.account}:${name}`;

/** Creates what is missing, from the definitions that the CDK app uses. */
export async function provision(services: Services): Promise<void> {
  const { s3, sqs, inboxBucket, dataBucket, queueUrl } = services;
  await createTable(services);
  for (const QueueName of [LOCAL.deadLetterQueue, LOCAL.queue]) await sqs.send(new CreateQueueCommand({ QueueName }));
  const redrive = { deadLetterTargetArn: queueArn(LOCAL.deadLetterQueue), maxReceiveCount: INGEST.maxReceiveCount };
  const Attributes = { VisibilityTimeout: String(INGEST.visibilityS), RedrivePolicy: JSON.stringify(redrive) };
  await sqs.send(new SetQueueAttributesCommand({ QueueUrl: queueUrl, Attributes }));
  for (const Bucket of [inboxBucket, dataBucket]) await s3.send(new CreateBucketCommand({ Bucket }));
  await s3.send(
    new PutBucketNotificationConfigurationCommand({
      Bucket: inboxBucket,
      NotificationConfiguration: {
        QueueConfigurations: [{ QueueArn: queueArn(LOCAL.queue), Events: ["s3:ObjectCreated:*"] }],
      },
    }),
  );
}

function keySchema({ partitionKey, sortKey }: { partitionKey: string; sortKey: string }): KeySchemaElement[] {
  return [
    { AttributeName: partitionKey, KeyType: "HASH" },
    { AttributeName: sortKey, KeyType: "RANGE" },
  ];
}

async function createTable({ db, table: TableName }: Services): Promise<void> {
  const index = TABLE.statusIndex;
  const create = new CreateTableCommand({
    TableName,
    BillingMode: "PAY_PER_REQUEST",
    KeySchema: keySchema(TABLE),
    GlobalSecondaryIndexes: [
      { IndexName: index.name, KeySchema: keySchema(index), Projection: { ProjectionType: "KEYS_ONLY" } },
    ],
    AttributeDefinitions: [TABLE, index]
      .flatMap(keySchema)
      .map(({ AttributeName }) => ({ AttributeName, AttributeType: "S" })),
  });
  try {
    await db.send(create);
  } catch (error) {
    if (errorName(error) !== "ResourceInUseException") throw error;
  }
  for (let tries = 0; tries < 500; tries++) {
    if ((await db.send(new DescribeTableCommand({ TableName }))).Table?.TableStatus === "ACTIVE") return;
    await sleep(10);
  }
  throw new Error("The local table did not become active.");
}
