import type { FileStatus } from "../../lib/model/file-status.ts";
import type { Deployment } from "../../test/support/deployment/index.ts";

let uploads = 0;

/** Puts objects into the inbox under new keys, or as new versions of those in `folder`. */
export async function upload(aws: Deployment, objects: Uint8Array[], folder = String(uploads++)): Promise<string[]> {
  const keys = objects.map((_, index) => `bench/${folder}/${index}`);
  for (const [index, key] of keys.entries()) await aws.put(key, objects[index]);
  return keys;
}

/** Throws unless the uploads gave `count` occultations, so that no figure comes from work that was not done. */
export async function requireProcessed(aws: Deployment, keys: string[], count: number): Promise<FileStatus[]> {
  const files: FileStatus[] = (await aws.http("POST", "/v1/files/status", { keys })).json.items;
  const processed = files.reduce((sum, { counts }) => sum + counts.processed, 0);
  const cause = files.find(({ error }) => error)?.error?.message ?? "";
  if (processed !== count) throw new Error(`${processed} of ${count} occultations were processed. ${cause}`);
  return files;
}
