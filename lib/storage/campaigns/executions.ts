/** The Step Functions executions of campaigns. Under `serve` there is no state machine, and nothing is sent. */

import { CAMPAIGN_ENV } from "../cloud/resources.ts";
import { clientConfig, errorName, type Services } from "../cloud/services.ts";
import type { Execution } from "./records.ts";

const connections = new WeakMap<Services, ReturnType<typeof connect>>();

/** The SDK is imported on first use, which keeps it out of the cold start of a query. */
async function connect(services: Services) {
  const sdk = await import("../../storage/campaigns/step-functions.ts");
  return { ...sdk, client: new sdk.SFNClient(clientConfig(services.env, "SFN")) };
}

async function stateMachine(services: Services, { campaign, attempt }: Execution) {
  const stateMachineArn = services.env[CAMPAIGN_ENV.stateMachine];
  if (!stateMachineArn) return null;
  const connection = connections.get(services) ?? connect(services);
  connections.set(services, connection);
  const name = `${campaign}-${attempt}`;
  const executionArn = `${stateMachineArn.replace(":stateMachine:", ":execution:")}:${name}`;
  return { ...(await connection), stateMachineArn, name, executionArn };
}

/** Idempotent: an execution that exists is left as it is. */
export async function startExecution(services: Services, execution: Execution): Promise<void> {
  const sfn = await stateMachine(services, execution);
  if (!sfn) return;
  const { stateMachineArn, name } = sfn;
  try {
    await sfn.client.send(new sfn.StartExecutionCommand({ stateMachineArn, name, input: JSON.stringify(execution) }));
  } catch (error) {
    if (errorName(error) !== "ExecutionAlreadyExists") throw error;
  }
}

export async function stopExecution(services: Services, execution: Execution, cause: string): Promise<void> {
  const sfn = await stateMachine(services, execution);
  await sfn?.client.send(new sfn.StopExecutionCommand({ executionArn: sfn.executionArn, cause }));
}

/** How an execution ended. Null while it runs, and "unknown" if Step Functions has no such execution. */
export async function executionOutcome(services: Services, execution: Execution) {
  const sfn = await stateMachine(services, execution);
  if (!sfn) return null;
  try {
    const describe = new sfn.DescribeExecutionCommand({ executionArn: sfn.executionArn });
    const { status, error, cause, stopDate } = await sfn.client.send(describe);
    if (status === "RUNNING" || status === "PENDING_REDRIVE") return null;
    return { status, error, cause, endedAt: stopDate?.toISOString() ?? null };
  } catch (error) {
    if (errorName(error) !== "ExecutionDoesNotExist") throw error;
    return "unknown";
  }
}
