import { messageOf } from "../../model/errors.ts";
import { type CampaignRecord, executionOf, findCampaign } from "../../storage/campaigns/records.ts";
import { clientConfig, type Services } from "../../storage/cloud/services.ts";
import { errorName } from "../../storage/cloud/table.ts";
import { endCampaign } from "./ending.ts";
import { isActive } from "./schemas.ts";
import { CAMPAIGN_ENV } from "./settings.ts";

/** Longer than the API can take between storing a campaign and starting its execution. */
const START_GRACE_MS = 60_000;

const connections = new WeakMap<Services, ReturnType<typeof connect>>();

/** Imported on first use, which keeps it out of the cold start of a query. */
async function connect(services: Services) {
  const sdk = await import("../../storage/campaigns/step-functions.ts");
  return { ...sdk, client: new sdk.SFNClient(clientConfig(services.env, "SFN")) };
}

/** Null under `serve`. */
async function stateMachine(services: Services, { id, attempt }: CampaignRecord) {
  const stateMachineArn = services.env[CAMPAIGN_ENV.stateMachine];
  if (!stateMachineArn) return null;
  const connection = connections.get(services) ?? connect(services);
  connections.set(services, connection);
  const name = `${id}-${attempt}`;
  const executionArn = `${stateMachineArn.replace(":stateMachine:", ":execution:")}:${name}`;
  return { ...(await connection), stateMachineArn, name, executionArn };
}

/** Starts the present attempt of an active campaign unless it has been started, or records that it could not be. */
export async function launch(services: Services, campaign: CampaignRecord): Promise<void> {
  const sfn = await stateMachine(services, campaign);
  if (!sfn || !isActive(campaign)) return;
  const execution = executionOf(campaign);
  const { stateMachineArn, name } = sfn;
  try {
    await sfn.client.send(new sfn.StartExecutionCommand({ stateMachineArn, name, input: JSON.stringify(execution) }));
  } catch (error) {
    if (errorName(error) === "ExecutionAlreadyExists") return;
    await endCampaign(services, execution, "failed", `Its execution could not be started: ${messageOf(error)}`);
  }
}

/** Only saves time: the steps of a cancelled campaign do nothing. */
export async function halt(services: Services, campaign: CampaignRecord): Promise<void> {
  const sfn = await stateMachine(services, campaign);
  await sfn?.client
    .send(new sfn.StopExecutionCommand({ executionArn: sfn.executionArn, cause: "The campaign was cancelled." }))
    .catch((error: unknown) => services.log.warn("The execution could not be stopped", { error }));
}

/**
 * An execution that times out, fails or is aborted runs no last step, so a record that says it is active is checked
 * against Step Functions whenever it is read. The verdict is not stored: a redrive brings the campaign back to life.
 */
export async function reconciled(services: Services, campaign: CampaignRecord): Promise<CampaignRecord> {
  const ending = isActive(campaign) && (await endingOf(services, campaign));
  if (!ending) return campaign;
  const latest = (await findCampaign(services, campaign.id)) ?? campaign;
  return isActive(latest) && latest.attempt === campaign.attempt ? { ...latest, status: "failed", ...ending } : latest;
}

async function endingOf(services: Services, campaign: CampaignRecord) {
  const sfn = await stateMachine(services, campaign);
  if (!sfn) return null;
  try {
    const found = await sfn.client.send(new sfn.DescribeExecutionCommand({ executionArn: sfn.executionArn }));
    if (found.status === "RUNNING" || found.status === "PENDING_REDRIVE") return null;
    const error = [`Its execution ended as ${found.status}.`, found.error, found.cause?.slice(0, 1000)].filter(Boolean);
    return { error: error.join(" "), endedAt: found.stopDate?.toISOString() ?? null };
  } catch (error) {
    if (errorName(error) !== "ExecutionDoesNotExist") throw error;
    if (Date.now() - Date.parse(campaign.requestedAt) < START_GRACE_MS) return null;
    return { error: "Its execution was never started, or Step Functions no longer remembers it.", endedAt: null };
  }
}
