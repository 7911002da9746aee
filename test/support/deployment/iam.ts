import type { IncomingMessage } from "node:http";
import { arn, type Json } from "./template.ts";

export interface Need {
  action: string;
  resource: string;
}

export function matches(patterns: string | string[], text: string): boolean {
  const expression = (pattern: string) => pattern.replace(/[$()+.[\\\]^{|}]/g, "\\$&").replaceAll("*", ".*");
  return [patterns].flat().some((pattern) => new RegExp(`^${expression(pattern)}$`, "s").test(text));
}

/** Errs toward refusing: an Allow with a condition allows nothing here. */
export function allows(statements: Json[], { action, resource }: Need): boolean {
  const applying = statements.filter((s) => matches(s.Action, action) && matches(s.Resource, resource));
  return applying.every(({ Effect }) => Effect === "Allow") && applying.some(({ Condition }) => !Condition);
}

/** The rights that AWS asks for a request, by its Service Authorization Reference. */
export function needsOf({ method = "", url = "", headers }: IncomingMessage, body: Buffer): Need[] {
  const [service, operation] = String(headers["x-amz-target"] ?? "S3").split(".");
  if (service === "S3" && method === "POST" && /[?&]delete\b/.test(url)) {
    const bucket = url.split(/[/?]/)[1];
    const keys = [...body.toString().matchAll(/<Key>(.*?)<\/Key>/g)];
    return keys.map(([, key]) => ({ action: "s3:DeleteObject", resource: `arn:aws:s3:::${bucket}/${key}` }));
  }
  if (service === "S3") return s3Needs(method, new URL(url, "http://127.0.0.1"), headers["x-amz-copy-source"]);
  const input = JSON.parse(body.toString());
  if (service.startsWith("DynamoDB")) {
    const tables = input.RequestItems ? Object.keys(input.RequestItems) : [input.TableName];
    const index = input.IndexName ? `/index/${input.IndexName}` : "";
    return tables.map((name) => ({
      action: `dynamodb:${operation}`,
      resource: arn("dynamodb", `table/${name}${index}`),
    }));
  }
  if (service === "AmazonSQS") {
    return [
      { action: `sqs:${operation.replace(/Batch$/, "")}`, resource: arn("sqs", input.QueueUrl.split("/").pop()) },
    ];
  }
  if (service === "AWSEvents") {
    return input.Entries.map(({ EventBusName = "default" }: Json) => ({
      action: `events:${operation}`,
      resource: arn("events", `event-bus/${EventBusName}`),
    }));
  }
  if (service === "AWSStepFunctions") {
    return [
      { action: `states:${operation}`, resource: input.mapRunArn ?? input.executionArn ?? input.stateMachineArn },
    ];
  }
  throw new Error(`The rights of ${service} are not modelled.`);
}

function s3Needs(method: string, { pathname, searchParams }: URL, copySource?: string | string[]): Need[] {
  const [bucket, ...key] = decodeURIComponent(pathname).slice(1).split("/");
  const object = `arn:aws:s3:::${bucket}/${key.join("/")}`;
  if (key.join("") === "") {
    if (method === "GET" || method === "HEAD") return [{ action: "s3:ListBucket", resource: `arn:aws:s3:::${bucket}` }];
    throw new Error(`The rights of ${method} on a bucket are not modelled.`);
  }
  if (copySource) throw new Error("The rights of a copy are not modelled.");
  const removal = searchParams.has("uploadId") ? "AbortMultipartUpload" : "DeleteObject";
  const action = { GET: "GetObject", HEAD: "GetObject", PUT: "PutObject", POST: "PutObject", DELETE: removal }[method];
  return [{ action: `s3:${action}`, resource: object }];
}

/** S3 admits that a key is missing only to those who may list its bucket. */
export function needToSeeAbsence({ action, resource }: Need): Need[] {
  return action === "s3:GetObject" ? [{ action: "s3:ListBucket", resource: resource.split("/")[0] }] : [];
}
