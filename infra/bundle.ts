import { cpSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";

/** The checkout, or `dist` in an installed package. */
export const ROOT = join(import.meta.dirname, "..");

/** An installed package has its bundles prebuilt, and neither the sources nor esbuild. */
export const FROM_SOURCE = import.meta.filename.endsWith(".ts");

/** CommonJS dependencies call `require` for Node's own modules, and an ES module has none. */
const REQUIRE =
  'import{createRequire as __createRequire}from"node:module";const require=__createRequire(import.meta.url);';

/** Writes the bundle of functions/`name`.ts into `folder`, with `index.mjs` as its entry point. */
export function writeBundle(name: string, folder: string): void {
  if (!FROM_SOURCE) {
    cpSync(join(ROOT, "bundles", name), folder, { recursive: true });
    return;
  }
  const esbuild = createRequire(import.meta.url)("esbuild") as typeof import("esbuild");
  esbuild.buildSync({
    absWorkingDir: ROOT,
    entryPoints: { index: `functions/${name}.ts` },
    outdir: folder,
    outExtension: { ".js": ".mjs" },
    bundle: true,
    // Code splitting keeps lazy imports, above all the HDF5 library, out of a cold start.
    splitting: true,
    format: "esm",
    platform: "node",
    target: "node24",
    // Tree shaking removes unused commands from the SDK's ES modules, but not from its CommonJS files.
    mainFields: ["module", "main"],
    // Identifiers are not minified, so that a stack trace is readable without a source map.
    minifySyntax: true,
    minifyWhitespace: true,
    charset: "utf8",
    banner: { js: REQUIRE },
    logLevel: "error",
  });
}
