import { setTimeout as sleep } from "node:timers/promises";
import {
  ChangeMessageVisibilityBatchCommand,
  DeleteMessageBatchCommand,
  type Message,
  ReceiveMessageCommand,
} from "@aws-sdk/client-sqs";
import type { SQSBatchResponse, SQSEvent, SQSRecord } from "aws-lambda";
import { INGEST } from "../../lib/storage/cloud/resources.ts";
import type { Services } from "../../lib/storage/cloud/services.ts";
import { LOCAL, queueArn } from "./provision.ts";

const LONG_POLL_S = 10;

export type QueueConsumer = (event: SQSEvent) => Promise<SQSBatchResponse>;

/** Does what Lambda's event source mapping does, one batch at a time, until `signal` aborts. */
export async function pollQueue(
  services: Services,
  queueUrl: string,
  consume: QueueConsumer,
  signal: AbortSignal,
): Promise<void> {
  while (!signal.aborted) {
    try {
      await deliverBatch(services, queueUrl, consume, signal);
    } catch (error) {
      if (signal.aborted) return;
      services.log.warn("A batch of messages was not delivered", { error });
      await sleep(500);
    }
  }
}

async function deliverBatch({ sqs }: Services, QueueUrl: string, consume: QueueConsumer, abortSignal: AbortSignal) {
  const receive = new ReceiveMessageCommand({
    QueueUrl,
    MaxNumberOfMessages: INGEST.batchSize,
    WaitTimeSeconds: LONG_POLL_S,
    MessageSystemAttributeNames: ["All"],
  });
  const { Messages = [] } = await sqs.send(receive, { abortSignal, requestTimeout: 1000 * LONG_POLL_S });
  if (Messages.length === 0) return;
  const entries = Messages.map(({ MessageId, ReceiptHandle }) => ({ Id: MessageId, ReceiptHandle }));
  try {
    const { batchItemFailures } = await consume({ Records: Messages.map((message) => sqsRecord(message, QueueUrl)) });
    const done = entries.filter(({ Id }) => !batchItemFailures.some(({ itemIdentifier }) => itemIdentifier === Id));
    if (done.length > 0) await sqs.send(new DeleteMessageBatchCommand({ QueueUrl, Entries: done }));
  } catch (error) {
    // On AWS the batch would return after its visibility timeout. Here the invocation has surely ended, so 1 s is
    // enough.
    const Entries = entries.map((entry) => ({ ...entry, VisibilityTimeout: 1 }));
    await sqs.send(new ChangeMessageVisibilityBatchCommand({ QueueUrl, Entries }));
    throw error;
  }
}

function sqsRecord(message: Message, queueUrl: string): SQSRecord {
  return {
    messageId: message.MessageId ?? "",
    receiptHandle: message.ReceiptHandle ?? "",
    body: message.Body ?? "",
    md5OfBody: message.MD5OfBody ?? "",
    attributes: message.Attributes as SQSRecord["attributes"],
    messageAttributes: {},
    eventSource: "aws:sqs",
    eventSourceARN: queueArn(queueUrl.split("/").at(-1) ?? ""),
    awsRegion: LOCAL.region,
  };
}
