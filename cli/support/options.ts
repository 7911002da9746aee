import { type Command, InvalidArgumentError, Option } from "commander";
import { plain } from "./table.ts";

/** Gives a list of strings for `parseSettings`. */
export function setOption(): Option {
  return new Option("--set <KEY=VALUE>", "change a parameter; repeatable ('limbscan parameters' lists them)")
    .argParser((setting: string, earlier: string[]) => [...earlier, setting])
    .default([], "none");
}

export function apiOption(): Option {
  return new Option("--api <URL>", "address of a deployment, or the one that 'limbscan serve' printed")
    .env("LIMBSCAN_API")
    .makeOptionMandatory();
}

export function positiveInteger(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError("Give a whole number from 1 up.");
  return Number(text);
}

export function portNumber(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) > 65535)
    throw new InvalidArgumentError("Give a port up to 65535, or 0 for any free one.");
  return Number(text);
}

/** The items of a list that an option has collected so far. */
const itemsOf = (value: unknown) => [value].flat();

/**
 * Makes a command and its subcommands warn when a repeated option replaces its earlier value. An option whose parser
 * appends to a list loses nothing, so it is repeatable without a warning.
 */
export function warnOfRepeatedOptions(command: Command): void {
  const given = new Map<string, { flag: string; items: unknown[] }>();
  for (const option of command.options.filter(({ variadic }) => !variadic)) {
    const [name, flag] = [option.attributeName(), option.long ?? option.flags];
    // Commander's own listener was added first, so the option already has its new value here.
    (command as Command & NodeJS.EventEmitter).on(`option:${option.name()}`, (text?: string | null) => {
      const [earlier, items] = [given.get(name), itemsOf(command.getOptionValue(name))];
      given.set(name, { flag, items });
      if (!earlier || (earlier.flag === flag && !option.required && !option.optional)) return;
      if (items.length > earlier.items.length && earlier.items.every((item, i) => item === items[i])) return;
      const repeated = earlier.flag === flag ? `${flag} is given twice` : `${earlier.flag} and ${flag} are both given`;
      console.error(plain(`warning: ${repeated}. Only the last counts: ${[flag, text ?? []].flat().join(" ")}`));
    });
  }
  for (const subcommand of command.commands) warnOfRepeatedOptions(subcommand);
}
