import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { type PageFiles, readPage } from "./site.ts";

/** The checkout, or `dist` in an installed package. */
const ROOT = join(import.meta.dirname, "../../..");
const WEB = join(ROOT, "web");

/** The built page. A checkout builds it on demand. An installed package has no esbuild, and reads a prebuilt copy. */
export function loadPage(): PageFiles {
  return import.meta.filename.endsWith(".ts") ? buildPage() : readPage(WEB);
}

export function writePage(folder: string): void {
  mkdirSync(folder, { recursive: true });
  for (const [name, content] of Object.entries(loadPage())) writeFileSync(join(folder, name), content);
}

function buildPage(): PageFiles {
  const esbuild = createRequire(import.meta.url)("esbuild") as typeof import("esbuild");
  const { outputFiles, metafile } = esbuild.buildSync({
    absWorkingDir: ROOT,
    entryPoints: { explorer: "web/main.tsx" },
    outdir: "page",
    write: false,
    metafile: true,
    bundle: true,
    minify: true,
    format: "esm",
    target: "es2023",
    charset: "utf8",
    legalComments: "none",
    logLevel: "silent",
  });
  const built = (extension: string) => outputFiles.find(({ path }) => path.endsWith(extension))?.text ?? "";
  const inputs = Object.values(metafile.outputs).flatMap((output) => Object.keys(output.inputs));
  return {
    "index.html": readFileSync(join(WEB, "index.html"), "utf8"),
    "icon.svg": readFileSync(join(WEB, "icon.svg"), "utf8"),
    "explorer.js": built(".js"),
    "explorer.css": built(".css"),
    "licenses.txt": licenses(inputs),
  };
}

/** A package's licence file, or else the section of its README that holds the licence. */
function licenseOf(folder: string): string {
  const read = (pattern: RegExp) => {
    const file = readdirSync(folder).find((name) => pattern.test(name));
    return file && readFileSync(join(folder, file), "utf8");
  };
  const text = read(/^licen[cs]e/i) ?? read(/^readme/i)?.split(/^#+ licen[cs]e\s*$/im)[1];
  if (text) return text;
  throw new Error(`${folder} is bundled into the page, but has no licence text.`);
}

/** The licence notices of the bundled packages, which must accompany every copy of the page. */
function licenses(inputs: string[]): string {
  const folders = new Set(inputs.flatMap((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []));
  const notices = [...folders]
    .sort()
    .map((folder) => `${folder.replace(/^.*node_modules\//, "")}\n\n${licenseOf(join(ROOT, folder)).trim()}\n`);
  return notices.join(`\n${"-".repeat(80)}\n`);
}
