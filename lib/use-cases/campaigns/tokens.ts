import { Conflict } from "../../model/errors.ts";
import { type CampaignRecord, claimToken, findCampaign, getToken } from "../../storage/campaigns/records.ts";
import { digest } from "../../storage/cloud/digest.ts";
import type { Services } from "../../storage/cloud/services.ts";
import type { StartRequest } from "./schemas.ts";

function fingerprintOf({ parameters, source, profiles }: StartRequest): string {
  return digest(JSON.stringify([Object.entries(parameters).sort(), source, profiles]), 16);
}

async function storedId(services: Services, request: StartRequest): Promise<string | null> {
  if (request.token === undefined) return null;
  const stored = await getToken(services, request.run, request.token);
  if (stored && stored.fingerprint !== fingerprintOf(request))
    throw new Conflict(
      `The token has started another campaign, ${stored.campaign}. Send a new one with each new request.`,
    );
  return stored?.campaign ?? null;
}

/** The campaign that an earlier request with this token started, if any. */
export async function startedBy(services: Services, request: StartRequest): Promise<CampaignRecord | null> {
  const id = await storedId(services, request);
  return id === null ? null : findCampaign(services, id);
}

/** All requests with one token get the id that the first of them proposed. */
export async function campaignIdFor(services: Services, request: StartRequest, proposed: string): Promise<string> {
  if (request.token === undefined) return proposed;
  const record = { campaign: proposed, fingerprint: fingerprintOf(request) };
  if (await claimToken(services, request.run, request.token, record)) return proposed;
  return (await storedId(services, request)) ?? proposed;
}
