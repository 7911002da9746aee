import { DEFAULT_PARAMETERS, isRetired, parametersToday } from "../../../model/parameters.ts";

/** The `--set` values that reproduce a run: its parameters that differ from the defaults and are not retired. */
export function changedParameters(run: Parameters<typeof parametersToday>[0]): Record<string, number> {
  const defaults: Record<string, number> = DEFAULT_PARAMETERS;
  return Object.fromEntries(
    Object.entries(parametersToday(run)).filter(([name, value]) => defaults[name] !== value && !isRetired(name)),
  );
}
