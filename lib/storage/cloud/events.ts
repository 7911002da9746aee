import pMap from "p-map";
import { z } from "zod";
import { EVENT_SOURCE, eventSchema, type PipelineEvent } from "../../model/events.ts";
import { sendMessage } from "./queue.ts";
import { ENV, METRIC } from "./resources.ts";
import { addMetric, clientConfig, required, type Services } from "./services.ts";

/** The most that PutEvents takes. An event is at most about 20 kB, so ten also fit a call's and a message's size. */
const EVENTS_A_CALL = 10;
const CALLS_AT_ONCE = 8;
/** Two tries wait 9 s for a silent service, which fits an API request. The queue does the further retries. */
const TRIES = 2;

const waitingSchema = z.object({ unpublished: z.array(eventSchema).min(1).max(EVENTS_A_CALL) });

const connections = new WeakMap<object, ReturnType<typeof connect>>();

/** The SDK is imported on first use, which keeps it out of the cold start of a query. */
async function connect({ env }: Services) {
  const { EventBridgeClient, PutEventsCommand } = await import("./eventbridge.ts");
  const client = new EventBridgeClient({ ...clientConfig(env, "EVENTBRIDGE"), maxAttempts: TRIES });
  return { client, PutEventsCommand };
}

/** One call. Returns the events that were not taken, with the cause. PutEvents reports such entries under status 200. */
async function put(services: Services, events: PipelineEvent[]): Promise<{ left: PipelineEvent[]; error?: unknown }> {
  try {
    const connection = connections.get(services.env) ?? connect(services);
    connections.set(services.env, connection);
    const { client, PutEventsCommand } = await connection;
    const Entries = events.map(({ type, detail }) => ({
      EventBusName: required(services.env, ENV.eventBus),
      Source: EVENT_SOURCE,
      DetailType: type,
      Detail: JSON.stringify(detail),
    }));
    const { Entries: results = [] } = await client.send(new PutEventsCommand({ Entries }));
    const { ErrorCode, ErrorMessage } = results.find((result) => result.ErrorCode) ?? {};
    const left = events.filter((_, i) => !results[i]?.EventId || results[i].ErrorCode);
    return { left, error: `EventBridge did not take an event: ${ErrorCode} ${ErrorMessage}` };
  } catch (error) {
    return { left: events, error };
  }
}

/** When this returns, each event has been published or queued. It throws only if both EventBridge and SQS fail. */
export async function publish(services: Services, events: readonly PipelineEvent[]): Promise<void> {
  const calls = Array.from({ length: Math.ceil(events.length / EVENTS_A_CALL) }, (_, i) =>
    events.slice(i * EVENTS_A_CALL, (i + 1) * EVENTS_A_CALL),
  );
  // After one failure the other events go straight to the queue, so that an outage costs a large bundle one timeout.
  let failure: { error: unknown } | undefined;
  let delayed = 0;
  const publishOrQueue = async (some: PipelineEvent[]) => {
    const { left, error } = failure ? { left: some, ...failure } : await put(services, some);
    if (left.length === 0) return;
    failure ??= { error };
    delayed += left.length;
    await sendMessage(services, { unpublished: left });
  };
  try {
    await pMap(calls, publishOrQueue, { concurrency: CALLS_AT_ONCE });
  } finally {
    if (failure) {
      addMetric(services, METRIC.eventsDelayed, delayed);
      services.log.warn("Events will be published later", { events: delayed, ...failure });
    }
  }
}

/** Publishes the events in a queue message, and throws unless all are taken. False for any other kind of message. */
export async function publishQueued(services: Services, body: string): Promise<boolean> {
  const events = waitingSchema.safeParse(JSON.parse(body)).data?.unpublished;
  if (!events) return false;
  const { left, error } = await put(services, events);
  if (left.length === 0) return true;
  addMetric(services, METRIC.eventsDelayed, left.length);
  throw error instanceof Error ? error : new Error(String(error));
}
