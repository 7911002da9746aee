import { collect } from "../../formats/containers/streams.ts";
import { checkFileSize } from "../../formats/limits.ts";
import { Refusal } from "../../model/errors.ts";
import { cutShort } from "../http/exchange.ts";
import { hedger } from "../http/hedge.ts";
import { reach } from "../http/reach.ts";
import { NoAnswer } from "../http/retry.ts";
import { type ArchiveFile, statusText } from "./listing.ts";

const hedge = hedger();

function notFetched(cause: string): Refusal {
  return new Refusal("unreadable", `The file could not be fetched. ${cause} Run the command again to retry it.`);
}

/** One file, in memory that it shares with nothing else. Throws a `Refusal` once retries have not helped. */
export async function download(
  archive: URL,
  { key, size, version }: ArchiveFile,
  signal?: AbortSignal,
): Promise<Uint8Array> {
  checkFileSize(size);
  let bytes: Uint8Array = new Uint8Array(0);
  const url = new URL(key.split("/").map(encodeURIComponent).join("/"), archive);
  const answer = await reach(url, {
    hedge,
    headers: { "accept-encoding": "identity" },
    signal,
    async consume(body, headers) {
      const received = await collect(body, size);
      // A file that was replaced after it was listed may have any size.
      const wasReplaced = (headers.get("etag")?.replace(/^W\/|"/g, "") ?? version) !== version;
      const expected = wasReplaced ? Number(headers.get("content-length") ?? size) : size;
      if (received.length < expected) throw cutShort(url, `${received.length} of ${expected} bytes came`);
      bytes = received;
    },
  }).catch((error: unknown) => {
    throw error instanceof NoAnswer ? notFetched(error.message) : error;
  });
  if (!answer.ok) throw notFetched(`The archive answered ${statusText(answer.status, await answer.text())}.`);
  return bytes;
}
