import { createHash } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";

const FAULTS = {
  slowDown: (response) => refuse(response, 503, "SlowDown"),
  reset: (response) => response.destroy(),
  cutShort(response, body) {
    response.writeHead(200, { "content-length": body.length });
    response.write(body.subarray(0, body.length >> 1), () => response.destroy());
  },
  internalError: (response) => refuse(response, 500, "InternalError"),
};

function refuse(response, status, code) {
  response.writeHead(status, { "content-type": "application/xml" }).end(`<Error><Code>${code}</Code></Error>`);
}

const tags = new WeakMap();
const tagOf = (bytes) => tags.get(bytes) ?? tags.set(bytes, createHash("md5").update(bytes).digest("hex")).get(bytes);

const escaped = (text) => text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);

/** Where the archive keeps a file of this day (YYYY-MM-DD). */
export function archiveKey(day, name, { mission = "cosmic2", centre = "ucar", version = "2.0" } = {}) {
  const folder = version === "2.0" ? `gnssro_${mission}_${centre}_l1b` : `${centre}/${mission}/calibratedPhase`;
  return `contributed/v${version}/${folder}/${day.replaceAll("-", "/")}/${name}`;
}

/**
 * A copy of the public archive on loopback, holding `{ key, bytes }` files under the path `/bucket`. It lists `pageKeys`
 * at a time, and every `failEvery`th request fails, in each of four ways in turn.
 *
 * A test may change `objects`, and set `before(key)`, which is awaited before an answer (the key of a listing is "") and
 * may give a status to refuse it with, or a function `(response, body)` that answers in the archive's place.
 */
export async function startArchive(files, { pageKeys = 1000, failEvery = 0, encodesKeys = true } = {}) {
  let [requests, inFlight] = [0, 0];
  const archive = {
    objects: new Map(files.map(({ key, bytes }) => [key, Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes)])),
    before: async (_key) => {},
    /** Keys that were sent whole. */
    fetched: [],
    faults: 0,
    mostInFlight: 0,
    wasSigned: false,
  };

  function listing(query) {
    const token = query.get("continuation-token");
    const after = token ? Buffer.from(token, "base64").toString() : (query.get("start-after") ?? "");
    const keys = [...archive.objects.keys()].filter((key) => key.startsWith(query.get("prefix")) && key > after).sort();
    const isEncoded = encodesKeys && query.get("encoding-type") === "url";
    const entries = keys.slice(0, pageKeys).map((key) => {
      const bytes = archive.objects.get(key);
      const name = isEncoded ? new URLSearchParams({ key }).toString().slice(4).replaceAll("%2F", "/") : escaped(key);
      const tag = tagOf(bytes);
      return `<Contents><Key>${name}</Key><ETag>&quot;${tag}&quot;</ETag><Size>${bytes.length}</Size></Contents>`;
    });
    const next = keys.length > pageKeys && Buffer.from(keys[pageKeys - 1]).toString("base64");
    return Buffer.from(
      `<?xml version="1.0" encoding="UTF-8"?>\n<ListBucketResult xmlns="http://s3.amazonaws.com/doc/2006-03-01/">` +
        `${next ? `<NextContinuationToken>${next}</NextContinuationToken>` : ""}` +
        `${isEncoded ? "<EncodingType>url</EncodingType>" : ""}` +
        `<IsTruncated>${Boolean(next)}</IsTruncated>${entries.join("")}</ListBucketResult>`,
    );
  }

  const server = createServer(async (request, response) => {
    const { pathname, searchParams } = new URL(request.url, "http://127.0.0.1");
    if (!pathname.startsWith("/bucket/")) return refuse(response, 404, "NoSuchBucket");
    const key = decodeURIComponent(pathname.slice("/bucket/".length));
    archive.wasSigned ||= "authorization" in request.headers;
    archive.mostInFlight = Math.max(archive.mostInFlight, ++inFlight);
    const status = await archive.before(key);
    inFlight--;
    if (typeof status === "number") return refuse(response, status, "Refused");
    const body = key === "" ? listing(searchParams) : archive.objects.get(key);
    if (!body) return refuse(response, 404, "NoSuchKey");
    if (status) return status(response, body);
    if (failEvery && ++requests % failEvery === 0) return Object.values(FAULTS)[archive.faults++ % 4](response, body);
    if (key !== "") archive.fetched.push(key);
    response.writeHead(200, { "content-length": body.length }).end(body);
  });
  await once(server.listen(0, "127.0.0.1", 1024), "listening");
  return Object.assign(archive, {
    url: `http://127.0.0.1:${server.address().port}/bucket`,
    stop() {
      server.close();
      server.closeAllConnections();
    },
  });
}
