import { UsageError } from "../model/errors.ts";

/** What is wrong with one parameter. `detail` does not name it, so that a form can show it beside the field. */
export interface Fault {
  parameter: string;
  detail: string;
}

export const withFaults = <E extends Error>(error: E, faults: Fault[]) => Object.assign(error, { faults });

export const faultsOf = (error: Error) => (error as { faults?: Fault[] }).faults;

export function parameterError(parameter: string, detail: string, message = `Parameter "${parameter}": ${detail}`) {
  return withFaults(new UsageError(message), [{ parameter, detail }]);
}
