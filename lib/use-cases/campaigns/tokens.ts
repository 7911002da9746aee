import { PutCommand } from "@aws-sdk/lib-dynamodb";
import { Conflict } from "../../model/errors.ts";
import { type CampaignRecord, findCampaign } from "../../storage/campaigns/records.ts";
import type { Services } from "../../storage/cloud/services.ts";
import { digest, getItem, ITEM_FORMAT, ifConditionHolds } from "../../storage/cloud/table.ts";
import type { StartRequest } from "./schemas.ts";

const tokenKey = ({ run }: StartRequest, token: string) => ({ pk: `TOKEN#${run.toLowerCase()}`, sk: token });

function fingerprintOf({ parameters, source, profiles }: StartRequest): string {
  return digest(JSON.stringify([Object.entries(parameters).sort(), source, profiles]), 16);
}

async function storedId(services: Services, request: StartRequest): Promise<string | null> {
  if (request.token === undefined) return null;
  const stored = await getItem<{ campaign: string; fingerprint: string }>(services, tokenKey(request, request.token));
  if (stored && stored.fingerprint !== fingerprintOf(request))
    throw new Conflict(
      `The token has started another campaign, ${stored.campaign}. Send a new one with each new request.`,
    );
  return stored?.campaign ?? null;
}

/** The campaign that an earlier request with this token has made. */
export async function startedBy(services: Services, request: StartRequest): Promise<CampaignRecord | null> {
  const id = await storedId(services, request);
  return id === null ? null : findCampaign(services, id);
}

/** All requests with one token get the id that the first of them proposed. */
export async function campaignIdFor(services: Services, request: StartRequest, proposed: string): Promise<string> {
  if (request.token === undefined) return proposed;
  const put = new PutCommand({
    TableName: services.table,
    Item: {
      ...tokenKey(request, request.token),
      format: ITEM_FORMAT,
      campaign: proposed,
      fingerprint: fingerprintOf(request),
    },
    ConditionExpression: "attribute_not_exists(pk)",
  });
  return (await ifConditionHolds(services.db.send(put))) ? proposed : ((await storedId(services, request)) ?? proposed);
}
