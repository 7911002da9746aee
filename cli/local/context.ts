import { randomUUID } from "node:crypto";
import type { Context } from "aws-lambda";

/** The part of Lambda's context that the handlers read. The timeout is counted from this call. */
export function lambdaContext(functionName: string, timeoutS: number): Context {
  const deadline = Date.now() + timeoutS * 1000;
  return {
    functionName,
    functionVersion: "$LATEST",
    invokedFunctionArn: `arn:aws:lambda:us-east-1:000000000000:function:${functionName}`,
    memoryLimitInMB: "0",
    awsRequestId: randomUUID(),
    getRemainingTimeInMillis: () => deadline - Date.now(),
  } as Context;
}
