import { AssetHashType, DockerImage, Duration } from "aws-cdk-lib";
import { Policy, PolicyStatement, Role, ServicePrincipal } from "aws-cdk-lib/aws-iam";
import * as lambda from "aws-cdk-lib/aws-lambda";
import type { IBucket } from "aws-cdk-lib/aws-s3";
import { Construct } from "constructs";
import { ENV } from "../lib/storage/cloud/resources.ts";
import { writeBundle } from "./bundle.ts";
import type { Monitoring } from "./monitoring.ts";
import { exempt } from "./nag.ts";

export interface PipelineFunctionProps {
  /** A module in functions/ that exports `handler`, without its extension. */
  readonly entry: string;
  readonly description: string;
  readonly memoryMb: number;
  readonly timeoutS: number;
  readonly monitoring: Monitoring;
  /** Puts further files beside the bundle's `index.mjs`. */
  readonly addFiles?: (folder: string) => void;
  readonly overrides?: Partial<lambda.FunctionProps>;
}

export type ObjectAction = "GetObject" | "PutObject" | "DeleteObject" | "AbortMultipartUpload";

/** A Lambda function with its own log group and role. At first the role may only write to that log group. */
export class PipelineFunction extends Construct {
  readonly lambda: lambda.Function;
  readonly role: Role;
  #objects: Policy | undefined;

  constructor(scope: Construct, id: string, props: PipelineFunctionProps) {
    super(scope, id);
    const logGroup = props.monitoring.logGroup(this, "Logs");
    this.role = new Role(this, "Role", { assumedBy: new ServicePrincipal("lambda.amazonaws.com") });
    logGroup.grantWrite(this.role);
    this.lambda = new lambda.Function(this, "Default", {
      description: props.description,
      runtime: lambda.Runtime.NODEJS_24_X,
      architecture: lambda.Architecture.ARM_64,
      code: bundledCode(props),
      handler: "index.handler",
      memorySize: props.memoryMb,
      timeout: Duration.seconds(props.timeoutS),
      role: this.role,
      logGroup,
      ...props.overrides,
    });
    (this.lambda.node.defaultChild as lambda.CfnFunction).addMetadata("limbscan:entry", props.entry);
    exempt(this.lambda, "L1", "The runtime is the one that the tests run on, and moves only with a release.");
    this.lambda.addEnvironment(ENV.metricsNamespace, props.monitoring.namespace);
    props.monitoring.watchFunction(props.entry, this.lambda);
  }

  allow(actions: string[], resources: string[]): void {
    this.role.addToPrincipalPolicy(new PolicyStatement({ actions, resources }));
  }

  /**
   * Allows `actions` on the objects under `prefix`. GetObject also grants ListBucket, without which S3 reports a
   * missing key as AccessDenied.
   */
  allowObjects(bucket: IBucket, prefix: string, ...actions: ObjectAction[]): void {
    if (!this.#objects) {
      // Object permissions have a separate policy, so that their cdk-nag exemption hides no other wildcard.
      this.#objects = new Policy(this.role, "Objects", { roles: [this.role] });
      exempt(this.#objects, "IAM5", "Object keys are not known at deployment, so rights are given by key prefix.");
    }
    const resources = [bucket.arnForObjects(`${prefix}*`)];
    this.#objects.addStatements(new PolicyStatement({ actions: actions.map((action) => `s3:${action}`), resources }));
    if (actions.includes("GetObject")) this.allow(["s3:ListBucket"], [bucket.bucketArn]);
  }
}

function bundledCode({ entry, addFiles }: PipelineFunctionProps): lambda.Code {
  const tryBundle = (folder: string) => {
    writeBundle(entry, folder);
    addFiles?.(folder);
    return true;
  };
  return lambda.Code.fromAsset(import.meta.dirname, {
    assetHashType: AssetHashType.OUTPUT,
    // The CDK requires an image, but never runs it when local bundling succeeds. The CDK also caches assets by their
    // bundling options, so `environment` makes those differ between functions.
    bundling: { local: { tryBundle }, image: DockerImage.fromRegistry("unused"), environment: { entry } },
  });
}
