import { existsSync, mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { writeWholeFile } from "../../lib/storage/write-file.ts";

const FORMAT_VERSION = 1;
const MARKER = "limbscan.json";

/** Creates the folder with a marker file that records its format, or checks the marker of an existing folder. */
export function prepareDataFolder(dataDir: string): void {
  const marker = join(dataDir, MARKER);
  if (existsSync(marker)) {
    const { format } = JSON.parse(readFileSync(marker, "utf8"));
    if (format === FORMAT_VERSION) return;
    throw new Error(`${dataDir} has format ${format}, and this release reads ${FORMAT_VERSION}. Upgrade Limbscan.`);
  }
  // The emulators delete files in these two subfolders, which must never happen to a user's own files.
  const taken = ["objects", "table"].find((name) => existsSync(join(dataDir, name)));
  if (taken)
    throw new Error(`${dataDir} is no Limbscan data folder, and already holds "${taken}". Give another --data.`);
  mkdirSync(dataDir, { recursive: true });
  writeWholeFile(marker, `${JSON.stringify({ format: FORMAT_VERSION })}\n`, { flush: true });
}
