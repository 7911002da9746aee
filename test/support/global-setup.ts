import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** Gives a run of the tests one temporary folder, for their files and for the caches of catalogues, and removes it. */
export default function setup() {
  const folder = mkdtempSync(join(tmpdir(), "limbscan-tests-"));
  Object.assign(process.env, { TMPDIR: folder, XDG_CACHE_HOME: join(folder, "cache") });
  return () => rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
}
