/** The SQS queue of arrivals. */
import { ChangeMessageVisibilityCommand, SendMessageCommand } from "@aws-sdk/client-sqs";
import type { Services } from "./services.ts";

export async function sendMessage(services: Services, body: object): Promise<void> {
  await services.sqs.send(new SendMessageCommand({ QueueUrl: services.queueUrl, MessageBody: JSON.stringify(body) }));
}

/** Has a received message delivered again after `delayS`. */
export async function redeliverAfter(services: Services, ReceiptHandle: string, delayS: number): Promise<void> {
  const change = { QueueUrl: services.queueUrl, ReceiptHandle, VisibilityTimeout: delayS };
  await services.sqs.send(new ChangeMessageVisibilityCommand(change));
}
