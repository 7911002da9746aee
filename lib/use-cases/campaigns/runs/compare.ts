import { isRetired } from "../../../model/parameters.ts";
import { ALGORITHM_VERSION } from "../../../model/version.ts";
import { type CompareOptions, compareCatalogues, describeShift } from "../../../queries/compare.ts";
import type { Run } from "../../../storage/cloud/runs.ts";
import type { Services } from "../../../storage/cloud/services.ts";
import { snapshotStore } from "../../../storage/snapshots/store.ts";
import type { Comparison } from "../schemas.ts";

export function openBoth(services: Services, base: string, run: string) {
  const store = snapshotStore(services);
  return Promise.all([store.open(base), store.open(run)]);
}

/** Compares two runs exactly, including their latest writes. If time runs out, `position` says where to resume. */
export async function compareRuns(services: Services, base: Run, run: Run, options: CompareOptions) {
  const { differences, days, position } = await compareCatalogues(
    ...(await openBoth(services, base.name, run.name)),
    options,
  );
  const { heightKm, meanY, ...counts } = differences;
  const totals: Omit<Comparison, "nextCursor"> = {
    run: run.name,
    base: base.name,
    parameters: differingParameters(base, run),
    algorithmVersions: { base: base.algorithmVersion, run: run.algorithmVersion },
    ...counts,
    heightShiftKm: describeShift(heightKm),
    meanYShift: describeShift(meanY),
    days,
  };
  return { totals, position };
}

/** The parameters that differ. Retired parameters count only if one of the runs has an earlier algorithm. */
function differingParameters(...runs: [Run, Run]): Comparison["parameters"] {
  const [base, run]: Record<string, number>[] = runs.map(({ parameters }) => parameters);
  const bothCurrent = runs.every(({ algorithmVersion }) => algorithmVersion === ALGORITHM_VERSION);
  return Object.keys({ ...base, ...run })
    .sort()
    .filter((name) => base[name] !== run[name] && !(bothCurrent && isRetired(name)))
    .map((name) => ({ name, base: base[name] ?? null, run: run[name] ?? null }));
}
