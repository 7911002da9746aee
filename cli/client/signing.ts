import { createHash, createHmac } from "node:crypto";
import type { SignatureV4, SignatureV4Init } from "@smithy/signature-v4";
import { UsageError } from "../../lib/model/errors.ts";
import { isLoopback } from "../../lib/storage/http/exchange.ts";

/** Returns the headers to send with a request, including its signature if it has one. */
export type Sign = (method: string, url: URL, body?: string) => Promise<Record<string, string>>;

type Credentials = SignatureV4Init["credentials"];

/** Adapts Node's hashes to the interface that SignatureV4 expects. */
class Sha256 {
  readonly #secret: Uint8Array | string | undefined;
  #hash: ReturnType<typeof createHash> | ReturnType<typeof createHmac>;

  constructor(secret?: unknown) {
    this.#secret = secret as Uint8Array | string | undefined;
    this.#hash = this.#start();
  }

  #start() {
    return this.#secret ? createHmac("sha256", this.#secret) : createHash("sha256");
  }

  update(data: Uint8Array): void {
    this.#hash.update(data);
  }

  async digest(): Promise<Uint8Array> {
    return this.#hash.digest();
  }

  reset(): void {
    this.#hash = this.#start();
  }
}

/**
 * Signs with the AWS SDK's default credential chain. If that has no credentials, requests go unsigned, which a
 * `publicRead` deployment accepts. For a loopback address, as of `limbscan serve`, the chain is not consulted.
 */
export function signerFor(api: URL, credentials?: Credentials): Sign {
  const local = isLoopback(api);
  let signer: Promise<SignatureV4 | null> | undefined;
  return async (method, url, body) => {
    const headers: Record<string, string> = body === undefined ? {} : { "content-type": "application/json" };
    signer ??= local && !credentials ? Promise.resolve(null) : createSigner(api, credentials);
    const query: Record<string, string[]> = {};
    for (const name of url.searchParams.keys()) query[name] = url.searchParams.getAll(name);
    const { protocol, hostname, host, pathname: path } = url;
    const signed = await (await signer)?.sign({
      method,
      protocol,
      hostname,
      path,
      query,
      body,
      headers: { ...headers, host },
    });
    return signed?.headers ?? headers;
  };
}

async function createSigner(api: URL, given?: Credentials): Promise<SignatureV4 | null> {
  const credentials = given ?? (await defaultCredentials());
  if (!credentials) return null;
  const region =
    /\.execute-api\.([a-z0-9-]+)\./.exec(api.hostname)?.[1] ?? process.env.AWS_REGION ?? process.env.AWS_DEFAULT_REGION;
  if (!region) throw new UsageError(`The address ${api.host} does not name its AWS region. Set AWS_REGION.`);
  const { SignatureV4 } = await import("@smithy/signature-v4");
  return new SignatureV4({ service: "execute-api", region, credentials, sha256: Sha256, applyChecksum: false });
}

async function defaultCredentials(): Promise<Credentials | null> {
  const provider = (await import("@aws-sdk/credential-provider-node")).defaultProvider();
  return provider().then(
    () => provider,
    () => null,
  );
}
