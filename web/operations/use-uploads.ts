import pMap from "p-map";
import { useEffect, useState } from "preact/hooks";
import { messageOf } from "../../lib/model/errors.ts";
import type { FileStatus } from "../../lib/model/file-status.ts";
import { KEYS_A_REQUEST } from "../../lib/storage/cloud/resources.ts";
import { apiUrl, isRetryable, post } from "../shared/api.ts";
import { send, type Ticket } from "./send.ts";

export interface Upload {
  source: File;
  /** Shown until `file` is known. */
  stage: "waiting" | "uploading" | "processing" | "uploaded" | "not uploaded";
  /** Present once the pipeline is done with the upload. */
  file?: FileStatus;
  problem?: string;
}

/** The files given to the page since it was opened, latest first. */
export interface Uploads {
  items: Upload[];
  add(files: File[]): void;
  retry(uploads: Upload[]): void;
}

type Report = (upload: Upload, change: Partial<Upload>) => void;

const IN_FLIGHT = 4;

export const isUnsent = ({ stage }: Upload) => stage === "waiting" || stage === "uploading";
export const hasFailed = ({ stage, file }: Upload) => stage === "not uploaded" || file?.status === "failed";

/** Polls the status of the oldest uploads once, and removes the finished ones from `processing`. */
async function settle(processing: Map<Upload, Ticket>, report: Report): Promise<void> {
  const asked = [...processing].slice(0, KEYS_A_REQUEST);
  try {
    const keys = asked.map(([, { key }]) => key);
    const { items } = await post<{ items: FileStatus[] }>(apiUrl("files/status"), { keys });
    for (const [upload, { key, previousArrivedAt }] of asked) {
      const found = items.find((item) => item.key === key);
      const file = found?.status !== "pending" && found?.arrivedAt !== previousArrivedAt ? found : undefined;
      if (file) processing.delete(upload);
      report(upload, { file, problem: undefined });
    }
  } catch (error) {
    const problem = `It was uploaded, but its outcome could not be read. ${messageOf(error)}`;
    for (const [upload] of asked) {
      if (!isRetryable(error)) processing.delete(upload);
      report(upload, { stage: isRetryable(error) ? "processing" : "uploaded", problem });
    }
  }
}

/** Uploads the files and polls for their outcomes. No upload waits for processing, so the tab can be closed sooner. */
async function sendAll(uploads: Upload[], report: Report): Promise<void> {
  const processing = new Map<Upload, Ticket>();
  let unsent = uploads.length;
  const sendOne = async (upload: Upload) => {
    report(upload, { stage: "uploading" });
    try {
      processing.set(
        upload,
        await send(upload.source, (cause) => report(upload, { problem: `${cause} Trying again…` })),
      );
      report(upload, { stage: "processing", problem: undefined });
    } catch (error) {
      report(upload, { stage: "not uploaded", problem: messageOf(error) });
    }
    unsent--;
  };
  for (const upload of uploads) report(upload, { stage: "waiting", file: undefined, problem: undefined });
  pMap(uploads, sendOne, { concurrency: IN_FLIGHT });
  for (let pauseMs = 200; unsent + processing.size > 0; pauseMs = Math.min(1.5 * pauseMs, 3000)) {
    await new Promise((resolve) => setTimeout(resolve, pauseMs));
    if (processing.size > 0) await settle(processing, report);
  }
}

/** While a file is still to be sent, the browser asks before it leaves the page. */
export function useUploads(): Uploads {
  const [{ items }, setState] = useState({ items: [] as Upload[] });
  const report: Report = (upload, change) => {
    Object.assign(upload, change);
    setState((now) => ({ ...now }));
  };
  const sending = items.some(isUnsent);
  useEffect(() => {
    if (!sending) return;
    const warn = (event: Event) => event.preventDefault();
    addEventListener("beforeunload", warn);
    return () => removeEventListener("beforeunload", warn);
  }, [sending]);
  return {
    items,
    add(files) {
      const added = files.map((source): Upload => ({ source, stage: "waiting" }));
      setState((now) => ({ items: [...added, ...now.items] }));
      sendAll(added, report);
    },
    retry: (uploads) => sendAll(uploads, report),
  };
}
