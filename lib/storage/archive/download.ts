import { collect } from "../../formats/containers/streams.ts";
import { checkFileSize } from "../../formats/limits.ts";
import { Refusal } from "../../model/errors.ts";
import { reach } from "../http/reach.ts";
import { NoAnswer } from "../http/retry.ts";
import { type ArchiveFile, statusText } from "./listing.ts";

function notFetched(cause: string): Refusal {
  return new Refusal("unreadable", `The file could not be fetched. ${cause} Run the command again to retry it.`);
}

/** One file, in memory that it shares with nothing else. Throws a `Refusal` once retries have not helped. */
export async function download(archive: URL, { key, size }: ArchiveFile, signal?: AbortSignal): Promise<Uint8Array> {
  checkFileSize(size);
  let bytes: Uint8Array = new Uint8Array(0);
  const answer = await reach(new URL(key.split("/").map(encodeURIComponent).join("/"), archive), {
    headers: { "accept-encoding": "identity" },
    signal,
    async consume(body) {
      bytes = await collect(body, size);
    },
  }).catch((error: unknown) => {
    throw error instanceof NoAnswer ? notFetched(error.message) : error;
  });
  if (!answer.ok) throw notFetched(`The archive answered ${statusText(answer.status, await answer.text())}.`);
  return bytes;
}
