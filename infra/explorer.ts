import { join } from "node:path";
import { HttpLambdaIntegration } from "aws-cdk-lib/aws-apigatewayv2-integrations";
import { Construct } from "constructs";
import { writePage } from "../lib/delivery/page-hosting/page.ts";
import { LINK_ORIGIN_ENV, PAGE_FOLDER, PAGE_PATHS } from "../lib/delivery/page-hosting/site.ts";
import { PipelineFunction } from "./function.ts";
import type { Parts } from "./parts.ts";

/** Serves the explorer's page at the API's URL, so that the page needs no public bucket, CDN or second origin. */
export class Explorer extends Construct {
  constructor(scope: Construct, id: string, { api, storage, monitoring }: Parts) {
    super(scope, id);
    const page = new PipelineFunction(this, "Page", {
      entry: "explorer",
      description: "Limbscan: serves the explorer's page",
      memoryMb: 512,
      timeoutS: 10,
      monitoring,
      addFiles: (folder) => writePage(join(folder, PAGE_FOLDER)),
    });
    page.lambda.addEnvironment(LINK_ORIGIN_ENV, `https://${storage.data.bucketRegionalDomainName}`);
    const integration = new HttpLambdaIntegration("Page", page.lambda, { scopePermissionToRoute: false });
    for (const path of Object.keys(PAGE_PATHS)) api.addPublicRoute(path, integration);
  }
}
