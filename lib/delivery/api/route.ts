import { z } from "zod";
import { NotFound, UsageError } from "../../model/errors.ts";
import { parameterError, withFaults } from "../../queries/faults.ts";
import type { Store } from "../../queries/store.ts";
import type { Services } from "../../storage/cloud/services.ts";

/** An answer that is not plain JSON with status 200. */
export class Reply {
  readonly body: string | Uint8Array;
  readonly contentType: string;
  readonly status: number;
  /** The file name that Content-Disposition suggests. */
  readonly filename: string | undefined;
  /** A larger body is sent as a redirect to S3. Lambda returns at most 6 MB, counted after base64 or JSON escaping. */
  largestInlineBytes = 3_000_000;

  constructor(body: string | Uint8Array, contentType: string, options: { status?: number; filename?: string } = {}) {
    this.body = body;
    this.contentType = contentType;
    this.status = options.status ?? 200;
    this.filename = options.filename;
  }

  static json(value: unknown, status = 200): Reply {
    return new Reply(JSON.stringify(value), "application/json", { status });
  }
}

export interface RouteRequest<Query, Body> {
  /** The values of the `{names}` in the path, decoded. */
  params: Record<string, string>;
  query: Query;
  body: Body;
}

/** One operation. The handler, the stack's routes and the OpenAPI document all follow from the list of these. */
export interface Route<
  Query extends z.ZodObject = z.ZodObject,
  Body extends z.ZodType = z.ZodType,
  Answer extends z.ZodType = z.ZodType,
  Context = { services: Services },
> {
  method: "GET" | "POST";
  /** Such as `/v1/occultations/{id}`. */
  path: string;
  summary: string;
  /** `publicRead` opens the `read` routes. The others always need IAM. */
  access: "read" | "operate";
  /** Each value arrives as text. */
  query?: Query;
  body?: Body;
  /** The schema of the JSON answer. */
  response: Answer;
  /** The HTTP status when the handler returns a plain value instead of a `Reply`. Default: 200. */
  status?: number;
  /** Content types that the route gives besides JSON. */
  alsoGives?: string[];
  /** Overrides `Reply.largestInlineBytes` for a `StoreRoute` whose JSON grows little when it is escaped. */
  largestInlineBytes?: number;
  handle(request: Context & RouteRequest<z.output<Query>, z.output<Body>>): Promise<z.output<Answer> | Reply>;
}

export function defineRoute<Query extends z.ZodObject, Body extends z.ZodType, Answer extends z.ZodType>(
  route: Route<Query, Body, Answer>,
): Route {
  return route as unknown as Route;
}

/** A route that needs only a `Store`, so that both a deployment and a catalogue folder can serve it. */
export type StoreRoute<Query extends z.ZodObject = z.ZodObject, Answer extends z.ZodType = z.ZodType> = Route<
  Query,
  z.ZodType,
  Answer,
  { store: Store }
>;

/** A route without its handler. */
export type RouteDescription = Omit<Route, "handle">;

export function defineStoreRoute<Query extends z.ZodObject, Answer extends z.ZodType>(
  route: Omit<StoreRoute<Query, Answer>, "method" | "access">,
): StoreRoute {
  return { method: "GET", access: "read", ...route } as unknown as StoreRoute;
}

export function withStore(route: StoreRoute, storeOf: (services: Services) => Store): Route {
  const { largestInlineBytes } = route;
  return {
    ...route,
    async handle({ services, ...request }) {
      const result = await route.handle({ store: storeOf(services), ...request });
      if (result instanceof Reply || largestInlineBytes === undefined) return result;
      return Object.assign(Reply.json(result), { largestInlineBytes });
    },
  };
}

/**
 * Parses a query string. Names are case-insensitive. An unknown or repeated name is refused, because ignoring it would
 * give a wrong answer.
 */
export function parseQuery(schema: z.ZodObject | undefined, queryString: string): Record<string, unknown> {
  const names = Object.keys(schema?.shape ?? {});
  const values: Record<string, string> = {};
  for (const [typed, value] of new URLSearchParams(queryString)) {
    const name = names.find((known) => known.toLowerCase() === typed.toLowerCase());
    if (name === undefined) {
      const known = names.length > 0 ? `This route takes: ${names.join(", ")}.` : "This route takes none.";
      throw parameterError(typed, "There is no such parameter.", `Unknown parameter "${typed}". ${known}`);
    }
    if (name in values)
      throw parameterError(
        name,
        "It is given twice. Give it once.",
        `Parameter "${name}" is given twice. Give it once.`,
      );
    values[name] = value;
  }
  return schema ? validated(schema, values, "Parameter") : {};
}

export function parseBody(schema: z.ZodType | undefined, text: string): unknown {
  if (!schema) return undefined;
  let value: unknown;
  try {
    value = JSON.parse(text.trim() || "{}");
  } catch {
    throw new UsageError("The request body is not JSON.");
  }
  return validated(schema, value, "Field");
}

function validated<Schema extends z.ZodType>(schema: Schema, value: unknown, noun: string): z.output<Schema> {
  const parsed = schema.safeParse(value);
  if (parsed.success) return parsed.data;
  const problems = parsed.error.issues.map(({ path, message }) =>
    path.length > 0 ? `${noun} "${path.join(".")}": ${message}` : message,
  );
  const named = parsed.error.issues.filter(({ path }) => path.length > 0);
  const faults = named.map(({ path, message }) => ({ parameter: path.join("."), detail: message }));
  throw withFaults(new UsageError(problems.slice(0, 5).join("; ")), faults);
}

/** Resolves the run of a request. An unknown run is reported as an error in the parameter `run`. */
export function runOf(store: Store, asked: string | undefined): Promise<string> {
  return store.runName(asked).catch((error: unknown) => {
    throw error instanceof NotFound ? withFaults(error, [{ parameter: "run", detail: error.message }]) : error;
  });
}

/** One of `choices`, typed in any letter case. */
export function choice<const Choices extends readonly [string, ...string[]]>(choices: Choices) {
  const canonical = (typed: unknown) =>
    choices.find((known) => known.toLowerCase() === String(typed).trim().toLowerCase()) ?? typed;
  return z.preprocess(canonical, z.enum(choices));
}

export { runParameter } from "../../queries/parameters.ts";
