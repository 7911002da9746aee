import { DEFAULT_PARAMETERS, isRetired, parametersToday } from "../../../model/parameters.ts";

/** What `--set` must give to make a run like this one: its parameters that have an effect and are not the default. */
export function changedParameters(run: Parameters<typeof parametersToday>[0]): Record<string, number> {
  const defaults: Record<string, number> = DEFAULT_PARAMETERS;
  return Object.fromEntries(
    Object.entries(parametersToday(run)).filter(([name, value]) => defaults[name] !== value && !isRetired(name)),
  );
}
