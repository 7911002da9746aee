import { randomUUID } from "node:crypto";
import { appendFileSync } from "node:fs";
import type { IncomingMessage, ServerResponse } from "node:http";
import { join } from "node:path";
import { json } from "node:stream/consumers";
import type { PutEventsRequest } from "@aws-sdk/client-eventbridge";
import { messageOf } from "../../lib/model/errors.ts";
import { LOCAL } from "./provision.ts";

export const eventLogPath = (dataDir: string) => join(dataDir, "events.jsonl");

export const isPutEvents = ({ headers }: IncomingMessage) => headers["x-amz-target"] === "AWSEvents.PutEvents";

/**
 * Stands in for EventBridge: appends each event to a file as one line of JSON, in the envelope in which a rule's target
 * receives it. The file is opened for each call, so a user may move or delete it while the server runs.
 */
export async function logEvents(dataDir: string, request: IncomingMessage, response: ServerResponse): Promise<void> {
  const reply = (status: number, body: object) =>
    response.writeHead(status, { "content-type": "application/x-amz-json-1.1" }).end(JSON.stringify(body));
  try {
    const { Entries = [] } = (await json(request)) as PutEventsRequest;
    const events = Entries.map(({ Source, DetailType, Detail = "{}" }) => ({
      version: "0",
      id: randomUUID(),
      "detail-type": DetailType,
      source: Source,
      account: LOCAL.account,
      time: new Date().toISOString().replace(/\.\d+/, ""),
      region: LOCAL.region,
      resources: [],
      detail: JSON.parse(Detail),
    }));
    appendFileSync(eventLogPath(dataDir), events.map((event) => `${JSON.stringify(event)}\n`).join(""));
    reply(200, { FailedEntryCount: 0, Entries: events.map(({ id }) => ({ EventId: id })) });
  } catch (error) {
    reply(500, { __type: "InternalException", message: messageOf(error) });
  }
}
