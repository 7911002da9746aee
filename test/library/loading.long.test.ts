import { execFileSync } from "node:child_process";
import { rmSync } from "node:fs";
import { afterAll, beforeAll, expect, test } from "vitest";
import { fillCatalog } from "../../lib/index.ts";
import { folderOf } from "../process/support.ts";
import { cliEnv, cliPath } from "../support/local.ts";
import { shortSounding } from "../support/soundings.ts";

const INDEX = new URL("../../lib/index.ts", import.meta.url).href;
const AWS = /@aws-|@smithy|aws-cdk|storage\/cloud/;
const HTTP = /undici|node:https?$|storage\/http|api-client/;

/** Prints every module that the process loaded, Node's built-in ones included. */
const RECORDER = `
import { registerHooks } from "node:module";
const urls = [];
registerHooks({ load: (url, context, next) => (urls.push(url), next(url, context)) });
process.on("exit", () => console.log("\\n" + JSON.stringify([...urls, ...process.moduleLoadList])));`;

const folder = folderOf([shortSounding(1)]);
beforeAll(() => fillCatalog(folder, `${folder}/june`));
afterAll(() => rmSync(folder, { recursive: true }));

function modulesOf(...args) {
  const preload = ["--import", `data:text/javascript,${encodeURIComponent(RECORDER)}`];
  const output = execFileSync(process.execPath, [...preload, ...args], { cwd: folder, env: cliEnv, stdio: "pipe" });
  return JSON.parse(output.toString().trim().split("\n").at(-1));
}

const matching = (modules, ...patterns) => modules.filter((name) => patterns.some((pattern) => pattern.test(name)));

test("importing the library loads no AWS, HTTP, Parquet, threads or drawing", () => {
  const modules = modulesOf("--input-type=module", "-e", `import "${INDEX}"`);
  expect(modules).toContain(INDEX);
  expect(matching(modules, AWS, HTTP, /hyparquet|piscina|h5wasm|linkedom|observablehq|\/cli\//)).toEqual([]);
});

test.each(["stats", "query"])("%s on a folder loads no AWS or HTTP code", (command) => {
  const modules = modulesOf(cliPath, command, "--catalog", "june");
  expect(matching(modules, /library\/catalog/)).toHaveLength(1);
  expect(matching(modules, AWS, HTTP)).toEqual([]);
});
