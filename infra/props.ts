/** A bucket that the stack does not own, in the same account and region, whose new objects are processed in place. */
export interface ExistingBucket {
  readonly bucketName: string;
  /** Only keys with this prefix are processed. */
  readonly prefix?: string;
  /** An SNS topic that gets the bucket's notifications already. Without it, the bucket must send to EventBridge. */
  readonly topicArn?: string;
  /** The customer-managed key that its objects are encrypted with, if any. */
  readonly kmsKeyArn?: string;
}

export interface LimbscanProps {
  /** Opens the read routes to anyone and hosts the explorer. Default: false, so that every route needs IAM. */
  readonly publicRead?: boolean;
  /** The address that receives alarms, once its owner has confirmed the subscription. */
  readonly alarmEmail?: string;
  readonly existingBuckets?: readonly ExistingBucket[];
  /**
   * What campaigns may read besides the inbox and the existing buckets, each as `s3://bucket` or `s3://bucket/folder`.
   * A list replaces the default, which is the public archive `s3://gnss-ro-data`.
   */
  readonly campaignSources?: readonly string[];
  /**
   * Maximum concurrent workers, over all campaigns. Default: 4. Keep its sum with `ingestConcurrency` within the Lambda
   * concurrency quota.
   */
  readonly campaignConcurrency?: number;
  /** Maximum concurrent ingest invocations, 2 to 1,000. Default: 4, which fits a new account's quota of 10. */
  readonly ingestConcurrency?: number;
  /** The rate limit of each route. The burst limit is twice as high. Default: 50. */
  readonly apiRequestsPerSecond?: number;
  /** One of the periods that CloudWatch Logs offers. Default: 30. */
  readonly logRetentionDays?: number;
}
