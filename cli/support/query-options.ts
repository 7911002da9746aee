import { type Command, Option } from "commander";
import type { z } from "zod";
import { UsageError } from "../../lib/model/errors.ts";
import type { Query } from "../client/api-client.ts";

const kebab = (name: string) => name.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`);

/**
 * Adds one flag for each parameter of a route, so that `localTime` becomes `--local-time`. The values are passed on as
 * text, and the route validates them. Returns a function that extracts those values from the parsed options.
 */
export function addQueryOptions(
  command: Command,
  schema: z.ZodObject,
  except: string[] = [],
): (options: object) => Query {
  const names = Object.keys(schema.shape).filter((name) => !except.includes(name));
  for (const name of names) {
    const description: string = schema.shape[name].description ?? "";
    // A bare --detected means true.
    const value = description.startsWith("true") ? "[VALUE]" : "<VALUE>";
    const option = new Option(
      `--${kebab(name)} ${value}`,
      description.replace(/^[A-Z](?=[a-z ])/, (c) => c.toLowerCase()),
    );
    command.addOption(option.argParser((text: string, earlier?: string) => once(command, option, text, earlier)));
  }
  return (options) => Object.fromEntries(Object.entries(options).filter(([name]) => names.includes(name)));
}

/** Rewrites `Parameter "localTime"` as `--local-time` in any `UsageError` of `work`. */
export async function inTermsOfFlags(work: Promise<void>): Promise<void> {
  await work.catch((error: unknown) => {
    if (!(error instanceof UsageError)) throw error;
    throw new UsageError(error.message.replace(/parameter "(\w+)"/gi, (_, name: string) => `--${kebab(name)}`));
  });
}

/** Refuses a repeated filter. Commander would keep only the last value, and so answer a different question. */
function once(command: Command, option: Option, text: string, earlier: string | undefined): string {
  if (earlier !== undefined)
    command.error(`error: ${option.long} is given twice. Give it once, with commas in a list.`);
  return text;
}
