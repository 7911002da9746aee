import { randomUUID } from "node:crypto";
import { mkdir, readdir, rename, rm, rmdir, stat, utimes, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { nativePath } from "../file-names.ts";
import { FolderChanged } from "./files.ts";

/** A holder that gives no sign of life for so long is taken for dead. */
const SILENCE_MS = 15_000;

/** The only ways in which a holder may change the folder. Both fail once the lock has been taken from it. */
export interface Locked {
  replace(name: string, bytes: Uint8Array): Promise<void>;
  remove(name: string): Promise<void>;
}

const codeOf = (error: unknown) => (error as NodeJS.ErrnoException).code ?? "";
const removeIfEmpty = (path: string) => rmdir(nativePath(path)).catch(() => {});
const removeTree = (path: string) => rm(nativePath(path), { recursive: true, force: true, maxRetries: 3 });

/**
 * Lets one job at a time rewrite a folder's files, across machines too. The lock is a hidden folder with one
 * subfolder, the holder's, through which each of its changes is renamed. Taking the lock removes that subfolder, so a
 * job that was only suspended cannot overwrite newer files when it wakes. Lock libraries give no such guarantee.
 */
export async function withLock<T>(folder: string, work: (locked: Locked) => Promise<T>, silenceMs = SILENCE_MS) {
  const lock = join(folder, ".lock");
  const own = await acquire(lock, silenceMs);
  const heartbeat = setInterval(() => utimes(nativePath(own), new Date(), new Date()).catch(() => {}), silenceMs / 10);
  const fenced = (change: Promise<void>) =>
    change.catch((error: unknown) => {
      throw codeOf(error) === "ENOENT" ? new FolderChanged(`Other jobs keep taking the lock of ${folder}.`) : error;
    });
  const passing = nativePath(join(own, "passing"));
  const pathOf = (name: string) => nativePath(join(folder, name));
  try {
    return await work({
      replace: (name, bytes) =>
        fenced(writeFile(passing, bytes, { flush: true }).then(() => rename(passing, pathOf(name)))),
      remove: (name) => fenced(rename(pathOf(name), passing).then(() => rm(passing))),
    });
  } finally {
    clearInterval(heartbeat);
    await removeTree(own);
    await removeIfEmpty(lock);
  }
}

async function acquire(lock: string, silenceMs: number): Promise<string> {
  const name = randomUUID();
  let seen = { sign: "", atMs: 0 };
  for (;;) {
    const [holder] = await readdir(nativePath(lock)).catch(() => []);
    if (holder === undefined) {
      if (await claim(lock, name)) return join(lock, name);
    } else {
      // Only this machine's clock is compared with itself, since those of a cluster may disagree.
      const sign = `${holder} ${(await stat(nativePath(join(lock, holder))).catch(() => null))?.mtimeMs}`;
      if (sign !== seen.sign) seen = { sign, atMs: performance.now() };
      if (performance.now() - seen.atMs > silenceMs) await removeTree(join(lock, holder));
    }
    await sleep(20 + 80 * Math.random());
  }
}

/** A folder cannot be renamed onto one that holds anything, so one of the jobs that try at once succeeds. */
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
