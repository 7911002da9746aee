import module from "node:module";
import { homedir } from "node:os";
import { join } from "node:path";

/**
 * Lets V8 keep the bytecode of the modules that are loaded from here on, which shortens the start of later commands.
 * The cache is the user's own, since code in a shared temporary folder could be replaced by someone else. Node 20 has
 * no such cache, and NODE_DISABLE_COMPILE_CACHE=1 turns it off.
 */
export function cacheCompiledCode(): void {
  try {
    module.enableCompileCache?.(join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "limbscan-code"));
  } catch {
    // A user without a home folder goes without the cache.
  }
}
