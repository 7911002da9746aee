/** Campaigns together stay within the deployment's limit of workers, which leaves ingestion its share of Lambda. */
import { randomUUID } from "node:crypto";
import pMap from "p-map";
import { Conflict, UsageError } from "../../model/errors.ts";
import { type Execution, isDeletion, listCampaigns } from "../../storage/campaigns/records.ts";
import { getReservations, type Reservation, release, reserve } from "../../storage/cloud/reservations.ts";
import { CAMPAIGN_ENV } from "../../storage/cloud/resources.ts";
import type { Services } from "../../storage/cloud/services.ts";
import { reconciled } from "./executions.ts";
import { isActive } from "./schemas.ts";

/** Under `serve`, where the driver's threads are the real limit. */
const LOCAL_CONCURRENCY = 64;

/** Exactly `asked` workers, or else all that are free, up to `most`. */
interface Demand {
  asked?: number;
  most?: number;
}

export function concurrencyLimit(services: Services): number | null {
  const limit = services.env[CAMPAIGN_ENV.concurrency];
  return limit ? Number(limit) : null;
}

/**
 * Grants workers to an execution, and calls `store` to record them in its campaign. Until then a reservation holds the
 * workers. The reservation is a conditional write, which fails if another request has reserved since the count.
 */
export async function withWorkers<T>(
  services: Services,
  execution: Execution,
  { asked, most = Number.POSITIVE_INFINITY }: Demand,
  store: (workers: number) => Promise<T>,
): Promise<T> {
  const limit = concurrencyLimit(services);
  if (limit === null) return store(asked ?? Math.min(most, LOCAL_CONCURRENCY));
  if (asked !== undefined && asked > limit)
    throw new UsageError(
      `This deployment gives campaigns ${limit} workers, not ${asked}. Raise its campaignConcurrency.`,
    );
  const id = randomUUID();
  for (;;) {
    // Read before the campaigns, so that every grant is seen either as a reservation or in its campaign.
    const seen = await getReservations(services);
    const others = (await grants(services, Object.values(seen.held))).filter((grant) => !isSame(grant, execution));
    const free = others.reduce((left, { workers }) => left - workers, limit);
    if (free < (asked ?? 1))
      throw new Conflict(
        `Of the ${limit} workers for campaigns, ${Math.max(free, 0)} are free. ` +
          `Ask for fewer, or wait for or cancel ${others.map(({ campaign }) => campaign).join(", ")}.`,
      );
    const workers = asked ?? Math.min(most, free);
    if (await reserve(services, seen, id, { ...execution, workers }))
      return store(workers).finally(() => release(services, id));
  }
}

const isSame = (a: Execution, b: Execution) => a.campaign === b.campaign && a.attempt === b.attempt;

/** The workers of the active campaigns, and of the reservations whose campaign has not been stored yet. */
async function grants(services: Services, reservations: Reservation[]): Promise<Reservation[]> {
  const stored = (await listCampaigns(services)).filter((campaign) => !isDeletion(campaign));
  const active = (await pMap(stored.filter(isActive), (each) => reconciled(services, each), { concurrency: 4 })).filter(
    isActive,
  );
  const isStored = ({ campaign, attempt }: Execution) =>
    stored.some((each) => each.id === campaign && each.attempt >= attempt);
  return [
    ...active.map(({ id, attempt, concurrency }) => ({ campaign: id, attempt, workers: concurrency })),
    ...reservations.filter((reservation) => !isStored(reservation)),
  ];
}
