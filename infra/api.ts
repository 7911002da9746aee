import { AccessLogFormat } from "aws-cdk-lib/aws-apigateway";
import {
  CorsHttpMethod,
  HttpApi,
  HttpMethod,
  HttpNoneAuthorizer,
  HttpStage,
  LogGroupLogDestination,
} from "aws-cdk-lib/aws-apigatewayv2";
import { HttpIamAuthorizer } from "aws-cdk-lib/aws-apigatewayv2-authorizers";
import { HttpLambdaIntegration } from "aws-cdk-lib/aws-apigatewayv2-integrations";
import { Construct } from "constructs";
import { ROUTES } from "../lib/delivery/api/routes.ts";
import { API_MEMORY_MB, PREFIX, PROBE_PREFIX } from "../lib/storage/cloud/resources.ts";
import { PipelineFunction } from "./function.ts";
import type { Ingestion } from "./ingestion.ts";
import type { Monitoring } from "./monitoring.ts";
import { exempt } from "./nag.ts";
import type { LimbscanProps } from "./props.ts";
import type { Storage } from "./storage.ts";

const ACCESS_LOG = {
  time: "$context.requestTime",
  requestId: "$context.requestId",
  caller: "$context.identity.userArn",
  ip: "$context.identity.sourceIp",
  method: "$context.httpMethod",
  path: "$context.path",
  status: "$context.status",
  latencyMs: "$context.responseLatency",
  functionRequestId: "$context.integration.requestId",
  error: "$context.error.message",
  functionError: "$context.integrationErrorMessage",
};

/** The HTTP API, with one route for each entry of `ROUTES`. */
export class Api extends Construct {
  readonly http: HttpApi;
  readonly handler: PipelineFunction;

  constructor(
    scope: Construct,
    id: string,
    parts: { props: LimbscanProps; storage: Storage; ingestion: Ingestion; monitoring: Monitoring },
  ) {
    super(scope, id);
    const { props, storage, ingestion, monitoring } = parts;
    this.handler = new PipelineFunction(this, "Handler", {
      entry: "api",
      description: "Limbscan: answers the API's requests",
      memoryMb: API_MEMORY_MB,
      timeoutS: 29,
      monitoring,
    });
    storage.allowTable(this.handler, "GetItem", "BatchGetItem", "Query", "PutItem", "UpdateItem", "DeleteItem");
    storage.allowStatusIndex(this.handler);
    // A presigned URL acts with the permissions of the function that signed it.
    storage.allowData(this.handler, PREFIX.profiles, "GetObject", "DeleteObject");
    storage.allowData(this.handler, PREFIX.temporary, "GetObject", "PutObject");
    for (const prefix of ["uploads/", PROBE_PREFIX]) storage.allowInbox(this.handler, prefix, "PutObject");
    ingestion.allowPublishing(this.handler);

    this.http = new HttpApi(this, "Http", {
      apiName: monitoring.namespace,
      createDefaultStage: false,
      defaultAuthorizer: new HttpIamAuthorizer(),
      corsPreflight: props.publicRead ? { allowOrigins: ["*"], allowMethods: [CorsHttpMethod.GET] } : undefined,
    });
    const rateLimit = props.apiRequestsPerSecond ?? 50;
    new HttpStage(this, "Stage", {
      httpApi: this.http,
      autoDeploy: true,
      throttle: { rateLimit, burstLimit: Math.ceil(2 * rateLimit) },
      accessLogSettings: {
        destination: new LogGroupLogDestination(monitoring.logGroup(this, "AccessLogs")),
        format: AccessLogFormat.custom(JSON.stringify(ACCESS_LOG)),
      },
    });

    // All routes share one invoke permission, because a function's resource policy is limited to 20 KB.
    const integration = new HttpLambdaIntegration("Handler", this.handler.lambda, { scopePermissionToRoute: false });
    for (const { method, path, access } of ROUTES) {
      if (props.publicRead && access === "read") this.addPublicRoute(path, integration, HttpMethod[method]);
      else this.http.addRoutes({ path, methods: [HttpMethod[method]], integration });
    }
    this.#watch(monitoring);
  }

  addPublicRoute(path: string, integration: HttpLambdaIntegration, method = HttpMethod.GET): void {
    const [route] = this.http.addRoutes({ path, methods: [method], integration, authorizer: new HttpNoneAuthorizer() });
    exempt(route, "APIG4", "The deployment has publicRead on, and this route only gives out results.");
  }

  #watch(monitoring: Monitoring): void {
    const errors = this.http.metricServerError({ label: "5xx" });
    monitoring.alarm("ApiErrors", {
      description: "Three or more requests failed on the server within five minutes.",
      metric: errors,
      threshold: 3,
    });
    monitoring.graph(
      "API",
      [this.http.metricCount({ label: "Requests" }), this.http.metricClientError({ label: "4xx" }), errors],
      [this.http.metricLatency({ label: "99th percentile, ms", statistic: "p99" })],
    );
  }
}
