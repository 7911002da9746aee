import { join } from "node:path";
import { writePage } from "../lib/delivery/page-hosting/page.ts";

/** Builds the explorer's page into the package, where `serve`, `explore` and the stack look for it. */
export function bundleWeb(dist: string): void {
  writePage(join(dist, "web"));
}
