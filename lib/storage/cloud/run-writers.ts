import { randomUUID } from "node:crypto";
import { DeleteCommand, PutCommand, UpdateCommand } from "@aws-sdk/lib-dynamodb";
import { NotFound } from "../../model/errors.ts";
import { resolveRunName } from "./runs.ts";
import type { Services } from "./services.ts";
import { collect, ITEM_FORMAT, queryItems } from "./table.ts";

/** A writer that has not renewed its mark for this long is taken to have died. */
const LIFETIME_MS = 20_000;
const RENEWAL_MS = 4000;

const partition = (run: string) => `WRITER#${run}`;

/**
 * Does `work` under a mark that the run's deletion waits for. Null, with nothing done, when the run is gone or being
 * deleted. The mark is set before that is read, and a deletion is recorded before it reads the marks, so one of the
 * two always sees the other. `work` is told whether a writer of the same `name` began and never ended.
 */
export async function writingTo<T>(
  services: Services,
  run: string,
  work: (unfinished: boolean) => Promise<T>,
  name: string = randomUUID(),
): Promise<T | null> {
  const mark = { TableName: services.table, Key: { pk: partition(run), sk: name } };
  const Item = { ...mark.Key, format: ITEM_FORMAT, untilMs: Date.now() + LIFETIME_MS };
  const earlier = await services.db.send(new PutCommand({ TableName: services.table, Item, ReturnValues: "ALL_OLD" }));
  const renew = () => {
    const update = new UpdateCommand({
      ...mark,
      UpdateExpression: "SET untilMs = :until",
      ConditionExpression: "attribute_exists(pk)",
      ExpressionAttributeValues: { ":until": Date.now() + LIFETIME_MS },
    });
    // One that fails is made up for by the next.
    services.db.send(update).catch(() => {});
  };
  const renewal = setInterval(renew, RENEWAL_MS).unref();
  try {
    return (await takesWrites(services, run)) ? await work(earlier.Attributes !== undefined) : null;
  } finally {
    clearInterval(renewal);
    await services.db
      .send(new DeleteCommand(mark))
      .catch((error: unknown) => services.log.warn("A writer's mark is left to expire", { run, error }));
  }
}

async function takesWrites(services: Services, run: string): Promise<boolean> {
  try {
    await resolveRunName(services, run);
    return true;
  } catch (error) {
    if (error instanceof NotFound) return false;
    throw error;
  }
}

export async function hasWriters(services: Services, run: string): Promise<boolean> {
  const query = { KeyConditionExpression: "pk = :pk", ExpressionAttributeValues: { ":pk": partition(run) } };
  const marks = await collect(queryItems<{ untilMs: number }>(services, query));
  return marks.some(({ untilMs }) => untilMs > Date.now());
}
