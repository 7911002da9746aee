import type { IncomingMessage, ServerResponse } from "node:http";
import { Digests, type Fields } from "./digests.ts";
import { type Fauxqs, S3Error } from "./fauxqs.ts";
import type { DiskS3Store, WrittenBody } from "./store.ts";

/** One request to the local S3. `key` is empty for a bucket, and `bucket` too for the service. */
export interface Call {
  store: DiskS3Store;
  fauxqs: Fauxqs;
  request: IncomingMessage;
  response: ServerResponse;
  bucket: string;
  key: string;
  query: URLSearchParams;
  fields: Fields;
}

/** The size limit of XML and form bodies, which are held in memory. */
const LARGEST_DOCUMENT_BYTES = 11 * 2 ** 20;

const incomplete = () => new S3Error("IncompleteBody", "The body is not as long as its request says.", 400);
export const malformed = (cause: string) => new S3Error("MalformedXML", `The XML is not valid: ${cause}.`, 400);

/**
 * Decodes `aws-chunked`. Each chunk is a line with its length in hex, then its bytes. Trailers follow an empty chunk.
 */
async function* unchunk(encoded: AsyncIterable<Buffer>, size: number, trailers: Fields): AsyncGenerator<Buffer> {
  let [line, remaining, total, ended] = ["", 0, 0, false];
  const endLine = () => {
    const trailer = /^([^:]+):(.*)$/.exec(line.trim());
    if (ended && trailer) trailers[trailer[1].toLowerCase()] = trailer[2].trim();
    else if (!ended && line.trim() !== "") {
      remaining = Number.parseInt(line, 16);
      if (!(remaining >= 0)) throw new S3Error("InvalidRequest", "A chunk of the body has no length.", 400);
      total += remaining;
      ended = remaining === 0;
    }
    line = "";
  };
  for await (const block of encoded) {
    for (let at = 0; at < block.length; ) {
      if (remaining > 0) {
        const data = block.subarray(at, at + remaining);
        at += data.length;
        remaining -= data.length;
        yield data;
      } else if (block[at++] === 0x0a) endLine();
      else line += String.fromCharCode(block[at - 1]);
    }
  }
  endLine();
  if (!ended || (size >= 0 && total !== size)) throw incomplete();
}

function bodyOf({ request, fields }: Call, trailers: Fields): AsyncIterable<Buffer> {
  // The connection must stay open after an error, so that the error response can be sent.
  const sent = request.iterator({ destroyOnReturn: false });
  const size = Number(fields["x-amz-decoded-content-length"]);
  return size >= 0 || fields["content-encoding"]?.includes("aws-chunked") ? unchunk(sent, size, trailers) : sent;
}

/** Writes the body to a new file and verifies its digests. The file belongs to no object until it is committed. */
export function receiveFile(call: Call): Promise<WrittenBody> {
  const trailers: Fields = {};
  return call.store.writeBody(bodyOf(call, trailers), new Digests(call.fields), trailers);
}

export async function receiveDocument(call: Call, fields = call.fields): Promise<Buffer> {
  const [digests, trailers, chunks]: [Digests, Fields, Buffer[]] = [new Digests(fields), {}, []];
  let size = 0;
  for await (const chunk of bodyOf(call, trailers)) {
    size += chunk.length;
    if (size > LARGEST_DOCUMENT_BYTES)
      throw new S3Error("EntityTooLarge", "Here a form or XML has at most 11 MiB.", 400);
    digests.update(chunk);
    chunks.push(chunk);
  }
  digests.verify(trailers);
  return Buffer.concat(chunks);
}

const ENTITIES: Record<string, string> = { lt: "<", gt: ">", amp: "&", quot: '"', apos: "'" };

/** Parses each element called `name` in S3's flat XML into a map from child name to text. */
export function elements(xml: string, name: string): Fields[] {
  const unescaped = (text: string) =>
    text.replace(/&(#?)(\w+);/g, (whole, numeric, code) =>
      numeric ? String.fromCodePoint(Number(`0${code}`)) : (ENTITIES[code] ?? whole),
    );
  return [...xml.matchAll(new RegExp(`<${name}>(.*?)</${name}>`, "gs"))].map(([, inside]) =>
    Object.fromEntries(
      [...inside.matchAll(/<(\w+)>([^<]*)<\/\1>/g)].map(([, child, text]) => [child, unescaped(text)]),
    ),
  );
}

export function tags(children: Fields): string {
  const escaped = (text: string) => text.replace(/[<>&\r\n]/g, (character) => `&#${character.charCodeAt(0)};`);
  return Object.entries(children)
    .map(([name, text]) => (text === undefined ? "" : `<${name}>${escaped(text)}</${name}>`))
    .join("");
}

export function sendXml({ response }: Call, root: string, content = ""): void {
  const start = `<?xml version="1.0" encoding="UTF-8"?>\n<${root} xmlns="http://s3.amazonaws.com/doc/2006-03-01/">`;
  response.writeHead(200, { "content-type": "application/xml" }).end(`${start}${content}</${root}>`);
}
