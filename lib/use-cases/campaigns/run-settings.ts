import { DEFAULT_PARAMETERS, isRetired } from "../../model/parameters.ts";

/** What `--set` must give to make a run like this one: its parameters that have an effect and are not the default. */
export function changedParameters({ parameters }: { parameters: Record<string, number> }): Record<string, number> {
  const defaults: Record<string, number> = DEFAULT_PARAMETERS;
  return Object.fromEntries(
    Object.entries(parameters).filter(([name, value]) => defaults[name] !== value && !isRetired(name)),
  );
}
