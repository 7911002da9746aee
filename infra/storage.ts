import { Duration, RemovalPolicy } from "aws-cdk-lib";
import { AttributeType, BillingMode, ProjectionType, Table } from "aws-cdk-lib/aws-dynamodb";
import { BlockPublicAccess, Bucket, BucketEncryption, type CorsRule, HttpMethods } from "aws-cdk-lib/aws-s3";
import { Construct } from "constructs";
import { ENV, PREFIX, PROBE_PREFIX, TABLE } from "../lib/storage/cloud/resources.ts";
import type { ObjectAction, PipelineFunction } from "./function.ts";
import { exempt } from "./nag.ts";
import type { LimbscanProps } from "./props.ts";

export type TableAction =
  "GetItem" | "BatchGetItem" | "Query" | "PutItem" | "UpdateItem" | "DeleteItem" | "BatchWriteItem";

/**
 * A public page follows the redirect of a large answer to S3, which needs CORS. `limbscan explore` needs none, because
 * its proxy follows the redirect.
 */
const PUBLIC_LINKS: CorsRule = {
  allowedMethods: [HttpMethods.GET],
  allowedOrigins: ["*"],
  allowedHeaders: ["*"],
  exposedHeaders: ["content-disposition"],
  maxAge: 3600,
};

/**
 * The buckets and the table, which are retained when the stack is deleted. Do not rename or move them: CloudFormation
 * would replace them with empty ones.
 */
export class Storage extends Construct {
  readonly inbox: Bucket;
  readonly data: Bucket;
  readonly table: Table;

  constructor(scope: Construct, id: string, props: LimbscanProps) {
    super(scope, id);
    this.inbox = this.#bucket("Inbox", PROBE_PREFIX);
    this.data = this.#bucket("Data", PREFIX.temporary, props.publicRead ? [PUBLIC_LINKS] : undefined);
    this.table = new Table(this, "Table", {
      ...keys(TABLE),
      billingMode: BillingMode.PAY_PER_REQUEST,
      pointInTimeRecoverySpecification: { pointInTimeRecoveryEnabled: true },
      deletionProtection: true,
      removalPolicy: RemovalPolicy.RETAIN,
    });
    this.table.addGlobalSecondaryIndex({
      indexName: TABLE.statusIndex.name,
      ...keys(TABLE.statusIndex),
      projectionType: ProjectionType.KEYS_ONLY,
    });
  }

  /**
   * Allows `actions` on the table. Like `allowData` and `allowInbox`, it also sets the resource's name in the
   * function's environment.
   */
  allowTable(fn: PipelineFunction, ...actions: TableAction[]): void {
    fn.lambda.addEnvironment(ENV.table, this.table.tableName);
    fn.allow(
      actions.map((action) => `dynamodb:${action}`),
      [this.table.tableArn],
    );
  }

  allowStatusIndex(fn: PipelineFunction): void {
    fn.allow(["dynamodb:Query"], [`${this.table.tableArn}/index/${TABLE.statusIndex.name}`]);
  }

  allowData(fn: PipelineFunction, prefix: string, ...actions: ObjectAction[]): void {
    fn.lambda.addEnvironment(ENV.dataBucket, this.data.bucketName);
    fn.allowObjects(this.data, prefix, ...actions);
  }

  /** With no `actions`, the function gets the inbox's name but no access. */
  allowInbox(fn: PipelineFunction, prefix = "", ...actions: ObjectAction[]): void {
    fn.lambda.addEnvironment(ENV.inboxBucket, this.inbox.bucketName);
    if (actions.length > 0) fn.allowObjects(this.inbox, prefix, ...actions);
  }

  #bucket(id: string, expiringPrefix: string, cors?: CorsRule[]): Bucket {
    const bucket = new Bucket(this, id, {
      encryption: BucketEncryption.S3_MANAGED,
      blockPublicAccess: BlockPublicAccess.BLOCK_ALL,
      enforceSSL: true,
      removalPolicy: RemovalPolicy.RETAIN,
      cors,
      lifecycleRules: [
        { id: "temporary-objects", prefix: expiringPrefix, expiration: Duration.days(1) },
        { id: "unfinished-uploads", abortIncompleteMultipartUploadAfter: Duration.days(7) },
      ],
    });
    exempt(bucket, "S1", "The API's access log and the file records tell who asked for what and what arrived.");
    return bucket;
  }
}

function keys({ partitionKey, sortKey }: { partitionKey: string; sortKey: string }) {
  return {
    partitionKey: { name: partitionKey, type: AttributeType.STRING },
    sortKey: { name: sortKey, type: AttributeType.STRING },
  };
}
