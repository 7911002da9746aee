import { readFileSync } from "node:fs";
import { join } from "node:path";
import { App, Validations } from "aws-cdk-lib";
import { AwsSolutionsChecks } from "cdk-nag";
import { ROOT } from "./bundle.ts";

/** An app whose synthesis fails on a finding of cdk-nag, or of the template linter that cdk.json turns on. */
export function checkedApp(outdir: string): App {
  // The CDK command line passes the context of cdk.json. Loading it here too makes plain Node give the same template.
  const { context } = JSON.parse(readFileSync(join(ROOT, "cdk.json"), "utf8"));
  const app = new App({ context, outdir });
  Validations.of(app).addPlugins(new AwsSolutionsChecks(app));
  return app;
}
