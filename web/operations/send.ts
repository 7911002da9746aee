import { apiUrl, errorOf, persist, postOnce, SILENCE_S, silent, unreachable } from "../shared/api.ts";

/** The API's permission to upload one file. */
export interface Ticket {
  key: string;
  url: string;
  previousArrivedAt: string | null;
}

/** A checksum needs the whole file in memory. A larger file goes without, and so gets a new key each time. */
const LARGEST_HASHED_BYTES = 64 * 2 ** 20;
/** Uploads go on unwatched, so they outlast a short outage. After this long the user is asked to retry. */
const PATIENCE_S = 60;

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
    timer = setTimeout(() => transfer.abort(), 1000 * SILENCE_S);
  };
  return new Promise<Response>((resolve, reject) => {
    transfer.upload.onprogress = watch;
    transfer.onload = () => resolve(new Response(transfer.responseText || null, { status: transfer.status }));
    transfer.onerror = () => reject(unreachable());
    transfer.onabort = () => reject(silent("lasting"));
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
  // A link expires, so each try asks for its own.
  const attempt = async () => {
    const granted = await postOnce(apiUrl("uploads"), about);
    if (!granted.ok) return granted;
    tickets.unshift(await granted.json());
    const response = await put(tickets[0].url, file);
    // The relay answers 503 when another try can help, and 502 when it cannot.
    if (response.status === 502) throw await errorOf(response);
    return response;
  };
  await persist(attempt, { patienceS: PATIENCE_S, onRetry });
  // A try whose answer was lost may have arrived, so only the first ticket knows what the key held before.
  const { previousArrivedAt } = tickets.findLast(({ key }) => key === tickets[0].key) ?? tickets[0];
  return { ...tickets[0], previousArrivedAt };
}
