import pMap from "p-map";
import { useState } from "preact/hooks";
import { messageOf } from "../../lib/model/errors.ts";
import type { FileStatus } from "../../lib/model/file-status.ts";
import { KEYS_A_REQUEST } from "../../lib/storage/cloud/resources.ts";
import { apiUrl, errorOf, fetchOnce, persist, post } from "../shared/api.ts";

export interface Upload {
  name: string;
  /** Shown until `file` is known. */
  stage: "waiting" | "uploading" | "processing" | "uploaded" | "not uploaded";
  /** Once the pipeline is done with it. */
  file?: FileStatus;
  problem?: string;
}

interface Ticket {
  key: string;
  url: string;
  previousArrivedAt: string | null;
}

type Report = (change: Partial<Upload>) => void;

const IN_FLIGHT = 4;
/** A checksum needs the whole file in memory. A larger file goes without, and so gets a new key each time. */
const LARGEST_HASHED_BYTES = 64 * 2 ** 20;

async function sha256Of(file: File): Promise<string | undefined> {
  if (file.size > LARGEST_HASHED_BYTES) return undefined;
  const bytes = await file.arrayBuffer().catch(() => {
    throw new Error("It cannot be read. If it is a folder, drop the files in it, or a tar bundle of them.");
  });
  const digest = new Uint8Array(await crypto.subtle.digest("SHA-256", bytes));
  return Array.from(digest, (byte) => byte.toString(16).padStart(2, "0")).join("");
}

async function send(file: File): Promise<Ticket> {
  const about = { name: file.name, sizeBytes: file.size, sha256: await sha256Of(file) };
  const put = { method: "PUT", body: file, headers: { "content-type": "application/octet-stream" } };
  const tickets: Ticket[] = [];
  // A link expires, and that of the relay serves once, so each try has its own.
  await persist(async () => {
    tickets.unshift(await post<Ticket>(apiUrl("uploads"), about));
    const response = await fetchOnce(tickets[0].url, put);
    // The relay answers 503 when another try can help.
    if (response.status === 502) throw await errorOf(response);
    return response;
  });
  // A try whose answer was lost may have arrived, so what came before is known from the first.
  const { previousArrivedAt } = tickets.findLast(({ key }) => key === tickets[0].key) ?? tickets[0];
  return { ...tickets[0], previousArrivedAt };
}

/** Asks once after the earliest uploads, and takes those that have ended out of `waiting`. */
async function settle(waiting: Map<Report, Ticket>): Promise<void> {
  const asked = [...waiting].slice(0, KEYS_A_REQUEST);
  const end = (report: Report, change: Partial<Upload>) => waiting.delete(report) && report(change);
  try {
    const keys = asked.map(([, { key }]) => key);
    const { items } = await post<{ items: FileStatus[] }>(apiUrl("files/status"), { keys });
    for (const [report, { key, previousArrivedAt }] of asked) {
      const file = items.find((item) => item.key === key);
      if (file && file.status !== "pending" && file.arrivedAt !== previousArrivedAt) end(report, { file });
    }
  } catch (error) {
    const problem = `It was uploaded, but its fate could not be read. ${messageOf(error)}`;
    for (const [report] of asked) end(report, { stage: "uploaded", problem });
  }
}

/** Sending does not wait for processing, so a busy pipeline does not oblige the user to keep the tab open. */
async function sendAll(files: File[], reports: Report[]): Promise<void> {
  const waiting = new Map<Report, Ticket>();
  let unsent = files.length;
  const sendOne = async (file: File, index: number) => {
    const report = reports[index];
    report({ stage: "uploading" });
    try {
      waiting.set(report, await send(file));
      report({ stage: "processing" });
    } catch (error) {
      report({ stage: "not uploaded", problem: messageOf(error) });
    }
    unsent--;
  };
  pMap(files, sendOne, { concurrency: IN_FLIGHT });
  for (let pauseMs = 200; unsent + waiting.size > 0; pauseMs = Math.min(1.5 * pauseMs, 3000)) {
    await new Promise((resolve) => setTimeout(resolve, pauseMs));
    if (waiting.size > 0) await settle(waiting);
  }
}

/** The files given to the page since it was opened, latest first, and the way to add more. */
export function useUploads(): [Upload[], (files: File[]) => void] {
  const [uploads, setUploads] = useState<Upload[]>([]);
  const add = (files: File[]) => {
    const added = files.map(({ name }): Upload => ({ name, stage: "waiting" }));
    setUploads((earlier) => [...added, ...earlier]);
    const reporter = (upload: Upload) => (change: Partial<Upload>) => {
      Object.assign(upload, change);
      setUploads((all) => [...all]);
    };
    sendAll(files, added.map(reporter));
  };
  return [uploads, add];
}
