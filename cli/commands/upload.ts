import { basename } from "node:path";
import type { Command } from "commander";
import pMap from "p-map";
import type { UploadTicket } from "../../lib/delivery/api/routes/uploads.ts";
import { reasonToSkip } from "../../lib/formats/containers/sniff.ts";
import { messageOf, UsageError } from "../../lib/model/errors.ts";
import { nativePath, shownPath } from "../../lib/storage/file-names.ts";
import { type ListedFile, listFiles, namedPaths, readHead } from "../../lib/storage/list-files.ts";
import { ApiClient, ApiError } from "../client/api-client.ts";
import { fileUpload, upload, waitForUploads } from "../client/uploads.ts";
import { fileTable } from "../support/file-table.ts";
import { apiOption, positiveInteger } from "../support/options.ts";
import { addPathArguments, pathsOf } from "../support/path-list.ts";
import { progressBar } from "../support/progress.ts";
import { plain, renderTable } from "../support/table.ts";

interface Options {
  api: string;
  wait?: boolean;
  timeout?: number;
  json?: boolean;
  filesFrom?: string;
}

type Sent = UploadTicket & { path: string };

const UPLOADS_IN_FLIGHT = 8;

export function register(program: Command): void {
  addPathArguments(program.command("upload").description("put files, folders or bundles into the inbox"))
    .addOption(apiOption())
    .option("--wait", "return once they are processed, and say what became of each")
    .option("--timeout <SECONDS>", "give up waiting after this long", positiveInteger)
    .option("--json", "one line of JSON a file")
    .action(async (args: string[], options: Options) => {
      const paths = await pathsOf(args, options);
      const api = new ApiClient(options.api);
      const files = await filesToSend(paths);
      if (files.length === 0) throw new UsageError(`There are no occultation files in ${namedPaths(paths)}.`);
      const sent = await sendAll(api, files, options);
      if (sent.length === 0) return;
      if (options.wait) await reportOutcomes(api, sent, options);
      else if (options.json) for (const { path, key } of sent) console.log(JSON.stringify({ path, key }));
      else
        console.log(
          renderTable(
            ["File", "Key in the inbox"],
            sent.map(({ path, key }) => [path, key]),
          ),
        );
    });
}

/**
 * As in `process`, a file in a folder is skipped if it holds no occultation data. A file named explicitly is always
 * sent.
 */
async function filesToSend(paths: string[]): Promise<ListedFile[]> {
  const named = new Set(paths);
  const files: ListedFile[] = [];
  for await (const file of listFiles(paths)) {
    try {
      const skipped = "error" in file || named.has(file.path) ? null : reasonToSkip(file.path, readHead(file.path));
      if (skipped === null) files.push(file);
      else console.error(plain(`Skipped ${file.path}: ${skipped}.`));
    } catch (error) {
      files.push({ path: file.path, error: messageOf(error) });
    }
  }
  return files;
}

async function sendAll(api: ApiClient, files: ListedFile[], { json }: Options): Promise<Sent[]> {
  const bar = progressBar("Uploading", files.length);
  const problems: { source: string; error: { code: string; message: string } }[] = [];
  let done = 0;
  let delivered = 0;
  const send = async (file: ListedFile): Promise<Sent[]> => {
    try {
      if ("error" in file) throw new Error(file.error);
      const ticket = await upload(api, fileUpload(shownPath(basename(file.path)), nativePath(file.path), file.size));
      delivered++;
      return [{ path: shownPath(file.path), ...ticket }];
    } catch (error) {
      // An unreachable or forbidden API fails every file alike, so the command stops with one error. After any success
      // it reports each failure instead, because the user must learn which files are missing.
      if (delivered === 0 && error instanceof ApiError && [0, 401, 403, 404].includes(error.status)) throw error;
      problems.push({ source: shownPath(file.path), error: { code: "not-uploaded", message: messageOf(error) } });
      return [];
    } finally {
      bar.update(++done);
    }
  };
  const sent = await pMap(files, send, { concurrency: UPLOADS_IN_FLIGHT }).finally(bar.stop);
  for (const problem of problems) {
    if (json) console.log(JSON.stringify(problem));
    else console.error(plain(`${problem.source} was not uploaded: ${problem.error.message}`));
    process.exitCode = 1;
  }
  return sent.flat();
}

async function reportOutcomes(api: ApiClient, sent: Sent[], { timeout, json }: Options): Promise<void> {
  const bar = progressBar("Processing", sent.length);
  const statuses = await waitForUploads(api, sent, { timeoutS: timeout, onProgress: bar.update }).finally(bar.stop);
  const files = sent.flatMap(({ path, key }) => {
    const status = statuses.get(key);
    return status ? [{ path, ...status }] : [];
  });
  if (json) for (const file of files) console.log(JSON.stringify(file));
  else console.log(fileTable(files.map((file) => ({ ...file, name: file.path }))));
  for (const { key } of files.filter((file) => file.bundle && file.error)) {
    console.error(plain(`Each member's fate: limbscan files --api ${api.url} --key ${JSON.stringify(key)}`));
  }
  if (files.some((file) => file.error)) process.exitCode = 1;
}
