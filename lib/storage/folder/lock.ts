import { randomUUID } from "node:crypto";
import { mkdir, readdir, rename, rm, rmdir, stat, utimes, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { nativePath } from "../file-names.ts";
import { FolderChanged } from "./files.ts";

/** The lease: a holder whose heartbeat stops for this long is presumed dead, and loses the lock. */
const LEASE_MS = 15_000;

/** The only operations by which the lock's holder may change the folder. Both fail once it has lost the lock. */
export interface Locked {
  replace(name: string, bytes: Uint8Array): Promise<void>;
  remove(name: string): Promise<void>;
}

const codeOf = (error: unknown) => (error as NodeJS.ErrnoException).code ?? "";
const removeIfEmpty = (path: string) => rmdir(nativePath(path)).catch(() => {});
const removeTree = (path: string) => rm(nativePath(path), { recursive: true, force: true, maxRetries: 3 });

/**
 * Runs `work` under an exclusive lock on a folder, which also holds across machines.
 *
 * The lock is a hidden folder with one subfolder, which belongs to the holder. Every change is a rename into or out of
 * that subfolder, and a job that takes over an expired lock deletes the subfolder. This fences off a holder that was
 * only suspended: when it resumes, its renames fail and cannot overwrite newer files. Lock libraries offer no such
 * fencing.
 */
export async function withLock<T>(folder: string, work: (locked: Locked) => Promise<T>, leaseMs = LEASE_MS) {
  const lock = join(folder, ".lock");
  const own = await acquire(lock, leaseMs);
  const heartbeat = setInterval(() => utimes(nativePath(own), new Date(), new Date()).catch(() => {}), leaseMs / 10);
  const fenced = (change: Promise<void>) =>
    change.catch((error: unknown) => {
      throw codeOf(error) === "ENOENT" ? new FolderChanged(`Other jobs keep taking the lock of ${folder}.`) : error;
    });
  const staging = nativePath(join(own, "passing"));
  const pathOf = (name: string) => nativePath(join(folder, name));
  try {
    return await work({
      replace: (name, bytes) =>
        fenced(writeFile(staging, bytes, { flush: true }).then(() => rename(staging, pathOf(name)))),
      remove: (name) => fenced(rename(pathOf(name), staging).then(() => rm(staging))),
    });
  } finally {
    clearInterval(heartbeat);
    await removeTree(own);
    await removeIfEmpty(lock);
  }
}

async function acquire(lock: string, leaseMs: number): Promise<string> {
  const name = randomUUID();
  let seen = { beat: "", atMs: 0 };
  for (;;) {
    const [holder] = await readdir(nativePath(lock)).catch(() => []);
    if (holder === undefined) {
      if (await claim(lock, name)) return join(lock, name);
    } else {
      // Expiry is timed on the local clock from the last observed heartbeat, since a cluster's clocks may disagree.
      const beat = `${holder} ${(await stat(nativePath(join(lock, holder))).catch(() => null))?.mtimeMs}`;
      if (beat !== seen.beat) seen = { beat, atMs: performance.now() };
      if (performance.now() - seen.atMs > leaseMs) await removeTree(join(lock, holder));
    }
    await sleep(20 + 80 * Math.random());
  }
}

/**
 * Tries to take the lock. Renaming onto a non-empty folder fails, so exactly one of several competing jobs succeeds.
 */
async function claim(lock: string, name: string): Promise<boolean> {
  const prepared = `${lock}-${name}`;
  await mkdir(nativePath(join(prepared, name)), { recursive: true });
  await removeIfEmpty(lock);
  try {
    await rename(nativePath(prepared), nativePath(lock));
    return true;
  } catch (error) {
    await removeTree(prepared);
    if (["ENOTEMPTY", "EEXIST", "EPERM"].includes(codeOf(error))) return false;
    throw error;
  }
}
