import { Logger } from "@aws-lambda-powertools/logger";
import type { LogLevel } from "@aws-lambda-powertools/logger/types";
import { Metrics } from "@aws-lambda-powertools/metrics";
import type { MetricUnit } from "@aws-lambda-powertools/metrics/types";
import { DynamoDBClient } from "@aws-sdk/client-dynamodb";
import { S3Client, type S3ClientConfig } from "@aws-sdk/client-s3";
import { SQSClient } from "@aws-sdk/client-sqs";
import { DynamoDBDocumentClient } from "@aws-sdk/lib-dynamodb";
import { ENV } from "./resources.ts";
import { TimedHandler } from "./timeouts.ts";

export type Environment = Readonly<Record<string, string | undefined>>;

/** Everything outside the process that a use case may touch. */
export interface Services {
  readonly env: Environment;
  readonly s3: S3Client;
  readonly db: DynamoDBDocumentClient;
  readonly sqs: SQSClient;
  readonly log: Logger;
  /** Null where no namespace is configured, as under `serve`. */
  readonly metrics: Metrics | null;
  readonly table: string;
  readonly inboxBucket: string;
  readonly dataBucket: string;
  readonly queueUrl: string;
}

export function createServices(env: Environment): Services {
  const namespace = env[ENV.metricsNamespace];
  const serviceName = "limbscan";
  return {
    env,
    s3: new S3Client(s3Config(env)),
    db: DynamoDBDocumentClient.from(new DynamoDBClient(clientConfig(env, "DYNAMODB")), {
      marshallOptions: { removeUndefinedValues: true },
    }),
    sqs: new SQSClient({ ...clientConfig(env, "SQS"), useQueueUrlAsEndpoint: false }),
    log: new Logger({ serviceName, logLevel: env.POWERTOOLS_LOG_LEVEL as LogLevel | undefined }),
    metrics: namespace ? new Metrics({ namespace, serviceName }) : null,
    // Read on use, so that each function is given only the names that it needs.
    get table() {
      return required(env, ENV.table);
    },
    get inboxBucket() {
      return required(env, ENV.inboxBucket);
    },
    get dataBucket() {
      return required(env, ENV.dataBucket);
    },
    get queueUrl() {
      return required(env, ENV.queueUrl);
    },
  };
}

export function required(env: Environment, name: string): string {
  const value = env[name];
  if (!value) throw new Error(`The environment variable ${name} is not set.`);
  return value;
}

/** A client for an emulator gets explicit credentials, so that it never looks for the machine's own. */
export function clientConfig(env: Environment, service: string) {
  const endpoint = env[`AWS_ENDPOINT_URL_${service}`] ?? env.AWS_ENDPOINT_URL;
  const common = {
    region: env.AWS_REGION,
    maxAttempts: Number(env.AWS_MAX_ATTEMPTS ?? 5),
    requestHandler: new TimedHandler(),
  };
  if (!endpoint) return common;
  const credentials = {
    accessKeyId: required(env, "AWS_ACCESS_KEY_ID"),
    secretAccessKey: required(env, "AWS_SECRET_ACCESS_KEY"),
    sessionToken: env.AWS_SESSION_TOKEN,
  };
  return { ...common, endpoint, credentials, defaultsMode: "standard" as const };
}

export function s3Config(env: Environment): S3ClientConfig {
  const config = clientConfig(env, "S3");
  return {
    ...config,
    forcePathStyle: "endpoint" in config,
    // Otherwise a presigned PUT carries the checksum of an empty body.
    requestChecksumCalculation: "WHEN_REQUIRED",
  };
}

export function addMetric(services: Services, name: string, value: number, unit: MetricUnit = "Count"): void {
  services.metrics?.addMetric(name, unit, value);
}

export function errorName(error: unknown): string | undefined {
  return error instanceof Error ? error.name : undefined;
}
