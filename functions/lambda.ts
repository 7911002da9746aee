import middy from "@middy/core";
import type { Context } from "aws-lambda";
import { createServices, type Services } from "../lib/storage/cloud/services.ts";

export type Handler<Event, Result> = (event: Event, context: Context) => Promise<Result>;

/** Wraps a handler so that each log line names the invocation, and metrics are flushed at the end. */
export function instrumented<Event, Result>(services: Services, work: Handler<Event, Result>): Handler<Event, Result> {
  const flush = () => {
    if (services.metrics?.hasStoredMetrics()) services.metrics.publishStoredMetrics();
  };
  return middy<Event, Result>({ timeoutEarlyInMillis: 0 })
    .before(({ context }) => services.log.addContext(context))
    .after(flush)
    .onError(flush)
    .handler(work);
}

/** The handler that Lambda calls. Clients are created on first use, so importing a module needs no configuration. */
export function fromEnvironment<Event, Result>(
  create: (services: Services) => Handler<Event, Result>,
): Handler<Event, Result> {
  let handler: Handler<Event, Result> | undefined;
  return (event, context) => {
    handler ??= create(createServices(process.env));
    return handler(event, context);
  };
}
