import { Token } from "aws-cdk-lib";
import { RetentionDays } from "aws-cdk-lib/aws-logs";
import { z } from "zod";
import type { LimbscanProps } from "./props.ts";

const RETENTIONS = Object.values(RetentionDays).filter((days) => typeof days === "number" && days <= 3653);

/** A string that matches `pattern`. An unresolved token also passes, because its value is unknown until deployment. */
function text(pattern: RegExp, expected: string) {
  return z.string().refine((value) => Token.isUnresolved(value) || pattern.test(value), `Expected ${expected}`);
}

const existingBucket = z.object({
  bucketName: text(/^[a-z0-9][a-z0-9.-]{1,61}[a-z0-9]$/, "the name of a bucket"),
  // IAM would treat * and ? as wildcards, while the event filters would match them literally.
  prefix: text(/^(?!\/)[^*?]*$/, "the start of a key, with no leading slash and no wildcard").optional(),
  topicArn: text(/^arn:[\w-]+:sns:[\w-]+:\d{12}:[\w-]+$/, "the ARN of a standard SNS topic").optional(),
  kmsKeyArn: text(/^arn:[\w-]+:kms:[\w-]+:\d{12}:key\/[\w-]+$/, "the ARN of a KMS key, not of an alias").optional(),
});

const schema = z.object({
  // A JavaScript caller could pass the string "false", which is truthy and would make the API public.
  publicRead: z.boolean().optional(),
  alarmEmail: text(/^[^\s@,]+@[^\s@,]+$/, "one e-mail address").optional(),
  existingBuckets: z.array(existingBucket).optional(),
  ingestConcurrency: z.int().min(2).max(1000).optional(),
  apiRequestsPerSecond: z.number().positive().optional(),
  logRetentionDays: z.literal(RETENTIONS).optional(),
});

/** Rejects at synthesis the options that would fail at deployment, or silently have no effect. */
export function checkProps(props: LimbscanProps): void {
  const { error } = schema.safeParse(props);
  if (error) throw new Error(`An option of Limbscan is not valid.\n${z.prettifyError(error)}`);
}
