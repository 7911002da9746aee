import { once } from "node:events";
import { createServer, type IncomingMessage, request, type ServerResponse } from "node:http";
import { buffer } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { closeServer, listenOnLoopback } from "../../../cli/local/loopback.ts";
import type { Environment } from "../../../lib/storage/cloud/services.ts";
import { allows, type Need, needsOf, needToSeeAbsence } from "./iam.ts";
import type { Json } from "./template.ts";

export interface Call extends Need {
  /** The function whose key signed the request or the link. */
  caller: string;
  allowed: boolean;
  bytes: number;
}

/** Stands where IAM does, between the functions and the emulators: it records each request and refuses what AWS would. */
export class Gate {
  readonly calls: Call[] = [];
  /** By caller. A test may take statements away. */
  readonly policies = new Map<string, Json[]>();
  /** Each request is held up for this long, as by a network. */
  latencyMs = 0;
  /** Step Functions has no emulator. */
  stepFunctions: (operation: string, input: Json) => Json = () => ({});
  readonly #emulators: Environment;
  readonly #server = createServer({ keepAliveTimeout: 600_000 }, (incoming, response) => {
    this.#pass(incoming, response).catch((error: Error) => {
      this.calls.push({ caller: "", action: error.message, resource: incoming.url ?? "", allowed: false, bytes: 0 });
      response.destroy();
    });
  });

  constructor(emulators: Environment) {
    this.#emulators = emulators;
  }

  listen = () => listenOnLoopback(this.#server, 0);
  close = () => closeServer(this.#server);

  async #pass(incoming: IncomingMessage, response: ServerResponse): Promise<void> {
    const { method, url = "", headers } = incoming;
    const body = await buffer(incoming);
    if (this.latencyMs > 0) await sleep(this.latencyMs);
    const caller = /Credential=([\w-]+)/.exec(headers.authorization ?? url)?.[1] ?? "anonymous";
    const check = (need: Need) => {
      const allowed = allows(this.policies.get(caller) ?? [], need);
      this.calls.push({ ...need, caller, allowed, bytes: body.length });
      return allowed;
    };
    const needs = needsOf(incoming, body);
    const [service, operation] = needs[0].action.split(":");
    if (!needs.every(check)) return deny(response, service);
    if (service === "states") {
      const reply = this.stepFunctions(operation, JSON.parse(body.toString()));
      response.writeHead(reply.__type ? 400 : 200).end(JSON.stringify(reply));
      return;
    }

    const target = new URL(this.#emulators[`AWS_ENDPOINT_URL${service === "dynamodb" ? "_DYNAMODB" : ""}`] ?? "");
    const { expect: _, ...passed } = headers;
    const onward = request(target, { method, path: url, headers: { ...passed, host: target.host } }).end(body);
    const [reply] = (await once(onward, "response")) as [IncomingMessage];
    const content = await buffer(reply);
    const hidden = reply.statusCode === 404 ? needs.flatMap(needToSeeAbsence) : [];
    if (hidden.some((need) => !allows(this.policies.get(caller) ?? [], need) && !check(need)))
      return deny(response, "s3");
    response.writeHead(reply.statusCode ?? 500, reply.headers).end(content);
  }
}

function deny(response: ServerResponse, service: string): void {
  if (service === "s3")
    response.writeHead(403).end("<Error><Code>AccessDenied</Code><Message>Denied</Message></Error>");
  else response.writeHead(400).end(JSON.stringify({ __type: "AccessDeniedException", message: "Denied" }));
}
