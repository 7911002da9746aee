import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { LOCAL } from "../../../cli/local/provision.ts";
import { ROOT } from "../../../infra/bundle.ts";

/** As loose as the JSON that it is. */
export type Json = ReturnType<typeof JSON.parse>;

export interface Resource {
  id: string;
  Type: string;
  Properties: Json;
  [attribute: string]: Json;
}

/** Runs the checkout's app, which fails on any finding of cdk-nag, and with no AWS setting in its environment. */
export async function synthesise(outdir: string, options: object, { bundle = false } = {}): Promise<Template> {
  const context = { ...options, ...(!bundle && { "aws:cdk:bundling-stacks": [] }) };
  const env = { CDK_OUTDIR: outdir, CDK_CONTEXT_JSON: JSON.stringify(context), AWS_EC2_METADATA_DISABLED: "true" };
  await promisify(execFile)(process.execPath, [join(ROOT, "infra/app.ts")], { env });
  return new Template(outdir);
}

const LOCAL_NAMES: [RegExp, string][] = [
  [/StorageInbox[0-9A-F]{8}$/, LOCAL.inboxBucket],
  [/StorageData[0-9A-F]{8}$/, LOCAL.dataBucket],
  [/StorageTable[0-9A-F]{8}$/, LOCAL.table],
  [/IngestionArrivals[0-9A-F]{8}$/, LOCAL.queue],
  [/IngestionDeadLetters[0-9A-F]{8}$/, LOCAL.deadLetterQueue],
];

const PSEUDO: Record<string, string> = {
  "AWS::Partition": "aws",
  "AWS::Region": LOCAL.region,
  "AWS::AccountId": LOCAL.account,
  "AWS::URLSuffix": "amazonaws.com",
  "AWS::StackName": "Limbscan",
};

export const arn = (service: string, name: string) => `arn:aws:${service}:${LOCAL.region}:${LOCAL.account}:${name}`;

const ARNS: Record<string, (name: string) => string> = {
  "AWS::S3::Bucket": (name) => `arn:aws:s3:::${name}`,
  "AWS::DynamoDB::Table": (name) => arn("dynamodb", `table/${name}`),
  "AWS::SQS::Queue": (name) => arn("sqs", name),
  "AWS::Events::EventBus": (name) => arn("events", `event-bus/${name}`),
  "AWS::Lambda::Function": (name) => arn("lambda", `function:${name}`),
  "AWS::StepFunctions::StateMachine": (name) => arn("states", `stateMachine:${name}`),
};

/** A synthesised stack with its references resolved, as if the local emulators' resources were its own. */
export class Template {
  readonly outdir: string;
  readonly raw: Json;
  readonly resources: Resource[];

  constructor(outdir: string) {
    this.outdir = outdir;
    this.raw = JSON.parse(readFileSync(join(outdir, "Limbscan.template.json"), "utf8"));
    this.resources = Object.entries(this.raw.Resources).map(([id, resource]) => ({ id, ...this.#resolve(resource) }));
  }

  /** `type` lacks its `AWS::`. */
  all(type: string): Resource[] {
    return this.resources.filter(({ Type }) => Type === `AWS::${type}`);
  }

  /** The one resource of a type whose logical id holds `part`. */
  one(type: string, part = ""): Resource {
    const found = this.all(type).filter(({ id }) => id.includes(part));
    if (found.length !== 1) throw new Error(`${found.length} resources of type ${type} match "${part}".`);
    return found[0];
  }

  /** All that the template attaches to the role with this ARN. */
  statementsOf(roleArn: string): Json[] {
    const role = this.all("IAM::Role").find(({ id }) => this.#arn(id) === roleArn);
    if (!role) throw new Error(`The template has no role ${roleArn}.`);
    const attached = [...this.all("IAM::Policy"), ...this.all("IAM::ManagedPolicy")]
      .map(({ Properties }) => Properties)
      .filter(({ Roles = [] }) => Roles.includes(role.id));
    return [...attached, ...(role.Properties.Policies ?? [])].flatMap((policy) => policy.PolicyDocument.Statement);
  }

  #name(id: string): string {
    const { Type, Properties } = this.raw.Resources[id];
    const given = Type === "AWS::Events::EventBus" ? Properties.Name : Properties?.StateMachineName;
    return given ? this.#resolve(given) : (LOCAL_NAMES.find(([pattern]) => pattern.test(id))?.[1] ?? id);
  }

  #arn(id: string): string {
    return ARNS[this.raw.Resources[id].Type]?.(this.#name(id)) ?? arn("other", id);
  }

  #ref(id: string): string {
    const type = this.raw.Resources[id]?.Type;
    if (!type) return PSEUDO[id] ?? id;
    if (type === "AWS::SQS::Queue") return `https://sqs.invalid/${LOCAL.account}/${this.#name(id)}`;
    return type === "AWS::StepFunctions::StateMachine" ? this.#arn(id) : this.#name(id);
  }

  #resolve(value: Json): Json {
    if (Array.isArray(value)) return value.map((item) => this.#resolve(item));
    if (typeof value !== "object" || value === null) return value;
    const { Ref, "Fn::GetAtt": attribute, "Fn::Join": joined, "Fn::Split": split, "Fn::Select": select } = value;
    if (Ref) return this.#ref(Ref);
    if (attribute) return attribute[1] === "Arn" ? this.#arn(attribute[0]) : this.#name(attribute[0]);
    if (joined) return this.#resolve(joined[1]).join(joined[0]);
    if (split) return this.#resolve(split[1]).split(split[0]);
    if (select) return this.#resolve(select[1])[select[0]];
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, this.#resolve(item)]));
  }
}
