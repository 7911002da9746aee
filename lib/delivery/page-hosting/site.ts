import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import type { HttpResponse } from "../api/respond.ts";

/** The page's files, by the URL path that serves each. */
export const PAGE_PATHS = {
  "/": { name: "index.html", type: "text/html" },
  "/explorer.js": { name: "explorer.js", type: "text/javascript" },
  "/explorer.css": { name: "explorer.css", type: "text/css" },
  "/icon.svg": { name: "icon.svg", type: "image/svg+xml" },
  "/licenses.txt": { name: "licenses.txt", type: "text/plain" },
} as const;

/** Contents by file name. */
export type PageFiles = Record<(typeof PAGE_PATHS)[keyof typeof PAGE_PATHS]["name"], string>;

/** Where the explorer's function finds the page, beside its own code. */
export const PAGE_FOLDER = "page";

/**
 * The environment variable with the data bucket's origin. Large answers redirect there, so the page may fetch from it.
 */
export const LINK_ORIGIN_ENV = "LIMBSCAN_LINK_ORIGIN";

/** Answers a request for one of the page's files, or returns null for any other path. */
export type Site = (
  path: string,
  headers: { "accept-encoding"?: unknown; "if-none-match"?: unknown },
) => HttpResponse | null;

export function readPage(folder: string): PageFiles {
  const entries = Object.values(PAGE_PATHS).map(({ name }) => [name, readFileSync(join(folder, name), "utf8")]);
  return Object.fromEntries(entries);
}

/** `load` is called on the first request for the page, so that a server whose page is never opened does not build it. */
export function createSite(load: () => PageFiles, linkOrigin?: string): Site {
  const policy = [
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self'",
    "img-src 'self'",
    `connect-src 'self'${linkOrigin ? ` ${linkOrigin}` : ""}`,
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    // Trusted Types prevent a string, such as the name of a file or a mission, from being parsed as markup.
    "require-trusted-types-for 'script'",
  ].join("; ");
  let files: PageFiles | undefined;
  return (path, request) => {
    if (!Object.hasOwn(PAGE_PATHS, path)) return null;
    const { name, type } = PAGE_PATHS[path as keyof typeof PAGE_PATHS];
    files ??= load();
    const body = files[name];
    const headers = {
      "content-type": `${type}; charset=utf-8`,
      "content-security-policy": policy,
      "x-content-type-options": "nosniff",
      "referrer-policy": "same-origin",
      "cache-control": "no-cache",
      vary: "accept-encoding",
      etag: `W/"${createHash("sha256").update(body).digest("hex").slice(0, 32)}"`,
    };
    if (request["if-none-match"] === headers.etag) return { statusCode: 304, headers, body: "" };
    if (!/\bgzip\b/.test(String(request["accept-encoding"]))) return { statusCode: 200, headers, body };
    return {
      statusCode: 200,
      headers: { ...headers, "content-encoding": "gzip" },
      body: gzipSync(body).toString("base64"),
      isBase64Encoded: true,
    };
  };
}
