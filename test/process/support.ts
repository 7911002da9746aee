import { execFile } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { asyncBufferFromFile, parquetReadObjects } from "hyparquet";
import { cliEnv, cliPath } from "../support/local.ts";

/** A new folder that holds these `{ name, bytes }` files. */
export function folderOf(files) {
  const folder = mkdtempSync(join(tmpdir(), "case-"));
  for (const { name, bytes } of files) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), bytes);
  }
  return folder;
}

/** A line of bash, in which `limbscan` is the CLI and a pipeline has the status of its first failure. */
export function shell(cwd, line) {
  const script = `limbscan() { "${process.execPath}" "${cliPath}" "$@"; }; set -o pipefail; ${line}`;
  return new Promise((resolve) => {
    execFile("bash", ["--norc", "-c", script], { cwd, env: cliEnv, maxBuffer: 1 << 26 }, (error, stdout, stderr) =>
      resolve({ status: error ? error.code : 0, stdout, stderr }),
    );
  });
}

/** The id of every row in a catalogue's files, sorted. */
export async function catalogueIds(folder) {
  const names = readdirSync(folder, { recursive: true }).filter((name) => name.endsWith(".parquet"));
  const read = async (name) =>
    parquetReadObjects({ file: await asyncBufferFromFile(join(folder, name)), columns: ["id"] });
  return (await Promise.all(names.map(read)))
    .flat()
    .map(({ id }) => id)
    .sort();
}
