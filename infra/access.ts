import { Stack } from "aws-cdk-lib";
import { ManagedPolicy, PolicyStatement } from "aws-cdk-lib/aws-iam";
import { Construct } from "constructs";
import type { Route } from "../lib/delivery/api/route.ts";
import { ROUTES } from "../lib/delivery/api/routes.ts";
import { exempt } from "./nag.ts";
import type { Parts } from "./parts.ts";

/** Policies to attach to the people and programs that use a deployment. */
export class Access extends Construct {
  readonly readers: ManagedPolicy;
  readonly operators: ManagedPolicy;

  constructor(scope: Construct, id: string, { api, storage }: Parts) {
    super(scope, id);
    const arn = (resourceName: string) =>
      Stack.of(this).formatArn({ service: "execute-api", resource: api.http.apiId, resourceName });
    const invoke = (resources: string[]) => new PolicyStatement({ actions: ["execute-api:Invoke"], resources });
    // An IAM wildcard also matches slashes, so the ARN of GET /v1/runs/{name} lets readers compare runs too.
    const routeArn = ({ method, path }: Route) => arn(`$default/${method}${path.replace(/\{.*?\}/g, "*")}`);

    this.readers = new ManagedPolicy(this, "Readers", {
      description: "Limbscan: query results",
      statements: [invoke(ROUTES.filter(({ access }) => access === "read").map(routeArn))],
    });
    exempt(this.readers, "IAM5", "Each wildcard stands for a path parameter of one read route.");

    this.operators = new ManagedPolicy(this, "Operators", {
      description: "Limbscan: query results, upload files and run campaigns",
      statements: [
        invoke([arn("$default/*")]),
        new PolicyStatement({ actions: ["s3:ListBucket"], resources: [storage.inbox.bucketArn] }),
        new PolicyStatement({
          actions: ["s3:GetObject", "s3:PutObject", "s3:AbortMultipartUpload"],
          resources: [storage.inbox.arnForObjects("*")],
        }),
      ],
    });
    exempt(this.operators, "IAM5", "Operators use every route of this API, and choose their own keys in the inbox.");
  }
}
