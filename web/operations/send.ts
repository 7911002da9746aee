import { apiUrl, errorOf, IDLE_TIMEOUT_S, postOnce, requestWithRetries, timedOut, unreachable } from "../shared/api.ts";

/**
 * A presigned URL for one upload. `previousArrivedAt` identifies an earlier upload to the same key, if there was one.
 */
export interface Ticket {
  key: string;
  url: string;
  previousArrivedAt: string | null;
}

/**
 * Hashing needs the whole file in memory. A larger file is sent without a checksum, and so gets a new key each time.
 */
const LARGEST_HASHED_BYTES = 64 * 2 ** 20;
/**
 * An upload is retried automatically for this long, to survive a short outage. After that the user is asked to retry.
 */
const RETRY_FOR_S = 60;

async function sha256Of(file: File): Promise<string | undefined> {
  if (file.size > LARGEST_HASHED_BYTES) return undefined;
  const bytes = await file.arrayBuffer().catch(() => {
    throw new Error("It cannot be read. If it is a folder, drop the files in it, or a tar bundle of them.");
  });
  const digest = new Uint8Array(await crypto.subtle.digest("SHA-256", bytes));
  return Array.from(digest, (byte) => byte.toString(16).padStart(2, "0")).join("");
}

/** Unlike `fetch`, XMLHttpRequest reports an upload's progress, which tells a slow transfer from a stalled one. */
function put(url: string, file: File): Promise<Response> {
  const transfer = new XMLHttpRequest();
  let timer: ReturnType<typeof setTimeout> | undefined;
  const watch = () => {
    clearTimeout(timer);
    timer = setTimeout(() => transfer.abort(), 1000 * IDLE_TIMEOUT_S);
  };
  return new Promise<Response>((resolve, reject) => {
    transfer.upload.onprogress = watch;
    transfer.onload = () => resolve(new Response(transfer.responseText || null, { status: transfer.status }));
    transfer.onerror = () => reject(unreachable());
    transfer.onabort = () => reject(timedOut("lasting"));
    transfer.open("PUT", url);
    transfer.setRequestHeader("content-type", "application/octet-stream");
    transfer.send(file);
    watch();
  }).finally(() => clearTimeout(timer));
}

/** Puts a file into the inbox. `onRetry` is told why a try has failed, when another follows. */
export async function send(file: File, onRetry: (cause: string) => void): Promise<Ticket> {
  const about = { name: file.name, sizeBytes: file.size, sha256: await sha256Of(file) };
  const tickets: Ticket[] = [];
  // A presigned URL expires, so each try requests a new one.
  const attempt = async () => {
    const granted = await postOnce(apiUrl("uploads"), about);
    if (!granted.ok) return granted;
    tickets.unshift(await granted.json());
    const response = await put(tickets[0].url, file);
    // The relay answers 503 when another try can help, and 502 when it cannot.
    if (response.status === 502) throw await errorOf(response);
    return response;
  };
  await requestWithRetries(attempt, { patienceS: RETRY_FOR_S, onRetry });
  // A try may have reached S3 although its response was lost, so only the key's first ticket describes the earlier
  // upload.
  const { previousArrivedAt } = tickets.findLast(({ key }) => key === tickets[0].key) ?? tickets[0];
  return { ...tickets[0], previousArrivedAt };
}
