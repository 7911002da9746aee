import type { RunView } from "../../lib/use-cases/campaigns/schemas.ts";
import { apiUrl, get } from "../shared/api.ts";

export interface Runs {
  items: RunView[];
  /** The version with which the server analyses new files. */
  algorithmVersion: string;
}

/** The runs that can be read, oldest first. */
export async function loadRuns(signal: AbortSignal): Promise<Runs> {
  const { items, algorithmVersion } = await get<Runs>(apiUrl("runs"), signal);
  return { items: items.filter(({ isBeingDeleted }) => !isBeingDeleted), algorithmVersion };
}

/** The parameters of a run that differ from the defaults, as `--set` takes them. */
export const changesOf = ({ changedParameters = {} }: RunView) =>
  Object.entries(changedParameters).map(([name, value]) => `${name}=${value}`);
