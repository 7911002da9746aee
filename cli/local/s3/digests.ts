import { createHash } from "node:crypto";
import { crc32 } from "node:zlib";
import { notImplemented, S3Error } from "./fauxqs.ts";

/** Headers, and the `x-amz-` parameters that stand for them in a presigned link. */
export type Fields = Record<string, string | undefined>;

interface Digester {
  update(bytes: Uint8Array): unknown;
  digest(): Buffer;
}

/** A reflected CRC of 4 or 8 bytes. Its state is two 32-bit halves, because BigInt arithmetic on each byte is slow. */
function reflectedCrc(polynomial: bigint, bytes: number): () => Digester {
  const [highs, lows] = [new Int32Array(256), new Int32Array(256)];
  for (let byte = 0; byte < 256; byte++) {
    let rest = BigInt(byte);
    for (let bit = 0; bit < 8; bit++) rest = (rest >> 1n) ^ (rest & 1n ? polynomial : 0n);
    [highs[byte], lows[byte]] = [Number(rest >> 32n), Number(rest & 0xffffffffn)];
  }
  return () => {
    const state = Int32Array.of(bytes === 8 ? -1 : 0, -1);
    return {
      update(data) {
        let [high, low] = state;
        for (let i = 0; i < data.length; i++) {
          const index = (low ^ data[i]) & 255;
          low = ((low >>> 8) | (high << 24)) ^ lows[index];
          high = (high >>> 8) ^ highs[index];
        }
        state.set([high, low]);
      },
      digest: () => bigEndian(~state[0], ~state[1]).subarray(-bytes),
    };
  };
}

function bigEndian(...words: number[]): Buffer {
  const bytes = Buffer.alloc(4 * words.length);
  for (const [k, word] of words.entries()) bytes.writeUInt32BE(word >>> 0, 4 * k);
  return bytes;
}

const ALGORITHMS: Record<string, (() => Digester) | undefined> = {
  ...Object.fromEntries(["md5", "sha1", "sha256", "sha512"].map((name) => [name, () => createHash(name)])),
  crc32c: reflectedCrc(0x82f63b78n, 4),
  crc64nvme: reflectedCrc(0x9a6c9329ac4bc9b5n, 8),
  crc32() {
    let sum = 0;
    return { update: (bytes) => (sum = crc32(bytes, sum)), digest: () => bigEndian(sum) };
  },
};

export function digester(algorithm: string): Digester {
  const create = Object.hasOwn(ALGORITHMS, algorithm) && ALGORITHMS[algorithm];
  if (!create) throw notImplemented(`The checksum ${algorithm}`);
  return create();
}

export interface Checksum {
  /** In lower case. */
  algorithm: string;
  /** In base 64. */
  value: string;
}

export const CHECKSUM_PREFIX = "x-amz-checksum-";

/** The algorithm of the request's checksum, whether the checksum is in a header or announced as a trailer. */
export function checksumAlgorithm(fields: Fields): string | undefined {
  const names = [...Object.keys(fields), ...(fields["x-amz-trailer"]?.toLowerCase().split(/\s*,\s*/) ?? [])];
  const named = names.flatMap((name) => /^x-amz-checksum-(?!algorithm|type|mode)(.+)/.exec(name)?.[1] ?? []);
  if (new Set(named).size > 1) throw new S3Error("InvalidRequest", "A request has at most one checksum.", 400);
  return named[0];
}

export const badDigest = (name: string) => new S3Error("BadDigest", `The ${name} is not that of the content.`, 400);

/** Hashes a body as it streams, and checks it against every digest that its request states. */
export class Digests {
  readonly #fields: Fields;
  readonly #algorithm: string | undefined;
  readonly #running = new Map<string, Digester>();

  constructor(fields: Fields) {
    this.#fields = fields;
    this.#algorithm = checksumAlgorithm(fields);
    const md5 = fields["content-md5"];
    if (md5 !== undefined && !/^[A-Za-z0-9+/]{22}==$/.test(md5))
      throw new S3Error("InvalidDigest", "The Content-MD5 is not 16 bytes in base 64.", 400);
    const isSigned = !/^(UNSIGNED-PAYLOAD|STREAMING-.*)$/.test(fields["x-amz-content-sha256"] ?? "UNSIGNED-PAYLOAD");
    for (const name of ["md5", this.#algorithm, isSigned && "sha256"])
      if (name) this.#running.set(name, digester(name));
  }

  update(bytes: Uint8Array): this {
    for (const running of this.#running.values()) running.update(bytes);
    return this;
  }

  verify(trailers: Fields = {}): { md5: string; checksum?: Checksum } {
    const found = new Map([...this.#running].map(([name, running]) => [name, running.digest()]));
    const text = (name: string, encoding: "hex" | "base64") => found.get(name)?.toString(encoding) ?? "";
    const { "content-md5": md5, "x-amz-content-sha256": signed = "" } = this.#fields;
    if (/^(?!UNSIGNED-|STREAMING-)./.test(signed) && signed.toLowerCase() !== text("sha256", "hex"))
      throw new S3Error("XAmzContentSHA256Mismatch", "The x-amz-content-sha256 is not that of the content.", 400);
    if (md5 !== undefined && md5 !== text("md5", "base64")) throw badDigest("Content-MD5");
    const algorithm = this.#algorithm;
    if (checksumAlgorithm(trailers) !== (this.#fields["x-amz-trailer"] ? algorithm : undefined))
      throw new S3Error("MalformedTrailerError", "The trailer is not the one that x-amz-trailer announced.", 400);
    if (!algorithm) return { md5: text("md5", "hex") };
    const [name, value] = [CHECKSUM_PREFIX + algorithm, text(algorithm, "base64")];
    if ([this.#fields[name], trailers[name]].some((stated) => stated !== undefined && stated !== value))
      throw badDigest(name);
    return { md5: text("md5", "hex"), checksum: { algorithm, value } };
  }
}
