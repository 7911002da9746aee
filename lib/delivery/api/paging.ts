import { z } from "zod";
import { parameterError } from "../../queries/faults.ts";

export { pagingParameters } from "../../queries/parameters.ts";

export function pageOf<Item extends z.ZodType>(item: Item) {
  const nextCursor = z.string().nullable().describe("Null after the last page. A page before it may be short or empty");
  return z.object({ items: z.array(item), nextCursor });
}

export function encodeCursor(position: unknown): string | null {
  return position === null ? null : Buffer.from(JSON.stringify(position)).toString("base64url");
}

export function decodeCursor<Schema extends z.ZodType>(
  schema: Schema,
  cursor: string | undefined,
): z.output<Schema> | undefined {
  if (cursor === undefined) return undefined;
  try {
    return schema.parse(JSON.parse(Buffer.from(cursor, "base64url").toString()));
  } catch {
    const fault = "is not the nextCursor of a page of this listing.";
    throw parameterError("cursor", `It ${fault}`, `Parameter "cursor" ${fault}`);
  }
}
