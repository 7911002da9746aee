import { join } from "node:path";
import { PutObjectCommand } from "@aws-sdk/client-s3";
import { DeleteMessageCommand, ReceiveMessageCommand } from "@aws-sdk/client-sqs";
import { type Driver, runExecution } from "../../../cli/local/campaigns.ts";
import { startEmulators } from "../../../cli/local/emulators.ts";
import { httpEvent } from "../../../cli/local/gateway.ts";
import { LOCAL } from "../../../cli/local/provision.ts";
import type { Execution } from "../../../lib/storage/campaigns/records.ts";
import { createServices } from "../../../lib/storage/cloud/services.ts";
import { type Call, Gate } from "./gate.ts";
import { matches } from "./iam.ts";
import { Instance } from "./instance.ts";
import { synthesise } from "./template.ts";

/** In place of the template's own. */
interface Delivery {
  timeoutS?: number;
  batchSize?: number;
}

export type Deployment = Awaited<ReturnType<typeof deployLocally>>;

/**
 * Synthesises the stack into `scratch` and runs its bundles against the emulators, each in a process of its own, with
 * the environment and the rights that the template gives it. Nothing delivers events: the caller does.
 */
export async function deployLocally(scratch: string, options: object) {
  const template = await synthesise(join(scratch, "cdk.out"), options, { bundle: true });
  const emulators = await startEmulators({ dataDir: join(scratch, "data") });
  /** These reach the emulators past the gate, for setting the scene. */
  const services = createServices({ ...emulators.env, POWERTOOLS_LOG_LEVEL: "SILENT" });
  const gate = new Gate(emulators.env);
  const endpoint = await gate.listen();
  const started: Instance[] = [];

  const functions = new Map(
    template.all("Lambda::Function").map(({ id, Properties }) => {
      const name: string = template.raw.Resources[id].Metadata["limbscan:entry"];
      gate.policies.set(name, template.statementsOf(Properties.Role));
      const folder = join(template.outdir, `asset.${Properties.Code.S3Key.replace(/\.zip$/, "")}`);
      return [name, { id, folder, ...Properties }];
    }),
  );

  function coldStart(name: string): Instance {
    const { folder, Environment, Handler, Timeout } = functions.get(name);
    const fromLambda = { _HANDLER: Handler, AWS_LAMBDA_FUNCTION_NAME: name, AWS_REGION: LOCAL.region };
    const credentials = { AWS_ACCESS_KEY_ID: name, AWS_SECRET_ACCESS_KEY: "local", AWS_EC2_METADATA_DISABLED: "true" };
    const env = { ...Environment?.Variables, ...fromLambda, ...credentials, AWS_ENDPOINT_URL: endpoint };
    started.push(new Instance(folder, env, Timeout));
    return started[started.length - 1];
  }

  const warm = new Map<string, Instance>();
  const instance = (name: string) => warm.get(name) ?? (warm.set(name, coldStart(name)).get(name) as Instance);

  /** As API Gateway does, prefers a route's fixed segments to its parameters. */
  function routeFor(method: string, path: string) {
    const isTaken = (key: string) => {
      const [verb, pattern] = key.split(" ");
      const fits = pattern.includes("+}") || pattern.split("/").length === path.split("/").length;
      return verb === method && fits && matches(pattern.replace(/\{.*?\}/g, "*"), path);
    };
    const routes = template.all("ApiGatewayV2::Route").map(({ Properties }) => Properties);
    const fixed = (key: string) => key.split("{")[0].length;
    return routes.filter(({ RouteKey }) => isTaken(RouteKey)).sort((a, b) => fixed(b.RouteKey) - fixed(a.RouteKey))[0];
  }

  /** With the requests that each has made. */
  const routesTaken = new Map<string, Call[]>();

  /** Sends a request to the function that the template's route leads to. */
  async function http(method: string, target: string, body?: object, on?: Instance) {
    const route = routeFor(method, target.split("?")[0]);
    if (!route) throw new Error(`The template has no route for ${method} ${target}.`);
    const firstCall = gate.calls.length;
    const { IntegrationUri } = template.one("ApiGatewayV2::Integration", route.Target.split("/")[1]).Properties;
    const [name = ""] = [...functions].find(([, { id }]) => IntegrationUri.endsWith(`:${id}`)) ?? [];
    const event = httpEvent(method, target, body && Buffer.from(JSON.stringify(body)));
    const reply = await (on ?? instance(name)).invoke({ ...event, routeKey: route.RouteKey });
    routesTaken.set(route.RouteKey, [...(routesTaken.get(route.RouteKey) ?? []), ...gate.calls.slice(firstCall)]);
    const bytes = Buffer.from(reply.body ?? "", reply.isBase64Encoded ? "base64" : "utf8");
    const json = /json/.test(reply.headers["content-type"]) ? JSON.parse(bytes.toString()) : undefined;
    return { status: reply.statusCode, headers: reply.headers, bytes, json };
  }

  /** Hands what the queue holds to an ingest function, batch by batch. Gives the number of messages that failed. */
  async function drain(ingest = instance("ingest"), { timeoutS, batchSize }: Delivery = {}): Promise<number> {
    const { sqs, queueUrl: QueueUrl } = services;
    const MaxNumberOfMessages =
      batchSize ?? template.one("Lambda::EventSourceMapping", "IngestionIngest").Properties.BatchSize;
    for (let failures = 0; ; ) {
      const { Messages = [] } = await sqs.send(
        new ReceiveMessageCommand({ QueueUrl, MaxNumberOfMessages, MessageSystemAttributeNames: ["All"] }),
      );
      if (Messages.length === 0) return failures;
      const Records = Messages.map(({ MessageId, ReceiptHandle, Body, Attributes }) => ({
        messageId: MessageId,
        receiptHandle: ReceiptHandle,
        body: Body,
        attributes: Attributes,
        eventSource: "aws:sqs",
      }));
      failures += (await ingest.invoke({ Records }, timeoutS)).batchItemFailures.length;
      for (const { ReceiptHandle } of Messages) await sqs.send(new DeleteMessageCommand({ QueueUrl, ReceiptHandle }));
    }
  }

  const executions: Execution[] = [];
  gate.stepFunctions = (operation, { input }) => {
    if (operation === "StartExecution") executions.push(JSON.parse(input));
    return operation === "DescribeExecution" ? { status: "RUNNING" } : {};
  };

  /** Runs the campaigns that the API has started, as `serve` would. */
  async function execute(instanceOf = instance): Promise<void> {
    const invoke: Driver["invoke"] = ({ name, event }) => instanceOf(name).invoke(event);
    const driver = { services, invoke, threads: 1, signal: new AbortController().signal };
    for (const execution of executions.splice(0)) await runExecution(driver, execution);
  }

  async function put(Key: string, Body: Uint8Array, Bucket = services.inboxBucket): Promise<void> {
    await services.s3.send(new PutObjectCommand({ Bucket, Key, Body }));
  }

  async function stop() {
    for (const one of started) one.stop();
    await gate.close();
    await emulators.stop();
  }

  return { template, functions, gate, services, routesTaken, coldStart, instance, http, put, drain, execute, stop };
}
