import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { pathToFileURL } from "node:url";
import { archiveKey, startArchive } from "../../bench/test-support.ts";
import { randomScenario, simulateFile } from "../../lib/index.ts";
import manifest from "../../package.json" with { type: "json" };
import { functionNames } from "../bundle-functions.ts";
import { codeBlocks } from "./code-blocks.ts";
import type { Project } from "./project.ts";

const LIBRARY_USE = `
import { readFileSync } from "node:fs";
import { processFile, type Summary } from "limbscan";

const [outcome] = await processFile(readFileSync(process.argv[2]), { source: process.argv[2] });
if (!("profile" in outcome)) throw new Error(outcome.error.message);
const summary: Summary = outcome.profile.summary;
// @ts-expect-error: a summary has no such field, which the compiler knows only if the types are there.
summary.noSuchField;
console.log(JSON.stringify(summary));
`;

/** Is only compiled. Each expected error shows that the declarations are precise. */
const CATALOG_TYPES = `
import { fillCatalog, openCatalog, overlayFigure, validate, validationFigure } from "limbscan";

const { refused } = await fillCatalog({ mission: "cosmic2", from: "2023-06-01", to: "2023-06-07" }, "june");
const catalog = await openCatalog(["june", "july"]);
const { cells } = await catalog.sporadicE({ groupBy: ["latitude", "season"], latitudeBin: 10, localTime: [22, 2] });
const rate: number | null = cells[0].rate;
const report = await validate(catalog, [{ path: "a.csv", station: [50, 14.6] }], { radiusKm: 200, season: "JJA" });
const svg: string = (await validationFigure(report)).svg;
console.log(refused[0].error.code, rate, svg, await overlayFigure(["a.nc", "b.nc"], { heights: [5, 30] }));
// @ts-expect-error: no such parameter
await catalog.search({ lattitude: [0, 10] });
// @ts-expect-error: no such grouping
await catalog.sporadicE({ groupBy: "lattitude" });
// @ts-expect-error: absorption has no criterion
await catalog.absorption({ criterion: "s4" });
`;

const THREADS_USE = `
import { fillCatalog } from "limbscan";
let workers = 0;
process.on("worker", () => workers++);
const { processed } = await fillCatalog("soundings", "threaded", { jobs: 2 });
console.log(JSON.stringify({ processed, workers }));
`;

/** CommonJS, as `cdk init` makes an app. */
const CDK_APP = `
import { App, CfnOutput, Stack } from "aws-cdk-lib";
import { Limbscan } from "limbscan/cdk";

const app = new App({ outdir: "cdk.out" });
const stack = new Stack(app, "Centre");
const pipeline = new Limbscan(stack, "Occultations", { publicRead: true });
new CfnOutput(stack, "Url", { value: pipeline.apiUrl });
app.synth();
`;

const pinned = (name: keyof typeof manifest.devDependencies) => `${name}@${manifest.devDependencies[name]}`;
const sample = (project: Project) => join("sim", readdirSync(join(project.folder, "sim"))[0]);
const summaryOf = (project: Project) => JSON.parse(project.run("limbscan", "process", sample(project), "--json"));

function compile(project: Project, file: string, source: string): void {
  project.write(file, source);
  project.run("tsc", "--strict", "--module", "nodenext", "--target", "es2023", "--types", "node", file);
}

async function withServer(project: Project, [program, ...args]: string[], use: (url: string) => Promise<void>) {
  const options = { cwd: project.folder, env: project.env, timeout: 600_000 };
  const server = spawn(program, [...args, "--port", "0"], { ...options, stdio: ["ignore", "pipe", "inherit"] });
  const exited = once(server, "exit");
  try {
    for await (const line of createInterface(server.stdout)) {
      const url = /ready at (\S+)/.exec(line)?.[1];
      if (url) return await use(url);
    }
    assert.fail("The server ended before it was ready.");
  } finally {
    server.kill();
    await exited;
  }
}

/** In order: each may use what those before it left in the project. */
export const CHECKS: Record<string, (project: Project) => unknown> = {
  "the CLI comes without the CDK"(project) {
    assert.equal(project.run("limbscan", "--version").trim(), manifest.version);
    assert.ok(!existsSync(join(project.folder, "node_modules/aws-cdk-lib")));
  },

  "process runs on Node 20, and writes NetCDF-4"(project) {
    assert.match(project.run("node", "--version"), /^v20\./);
    project.run("limbscan", "simulate", "--out", "sim", "--count", "1", "--class", "moderate", "--truth", "truth.json");
    const [truth] = Object.values<{ id: string }>(JSON.parse(project.read("truth.json")));
    assert.equal(summaryOf(project).id, truth.id);
    project.run("limbscan", "process", "sim", "--out", "profiles");
    assert.equal(project.read(`profiles/${truth.id}.nc`).slice(1, 4), "HDF");
  },

  "NetCDF-4 is written on Node 20 under a limit on address space"(project) {
    const limited = "ulimit -v 2100000; limbscan process sim --out limited";
    project.run("bash", "-c", limited);
    assert.deepEqual(readdirSync(join(project.folder, "limited")), readdirSync(join(project.folder, "profiles")));
  },

  async "two commands lead from an archive to statistics on Node 20, also when the first is killed"(project) {
    const names = ["a.nc", "b.nc", "c.nc"];
    const files = names.map((name, seed) => ({
      key: archiveKey(`2023-06-0${seed + 1}`, name),
      bytes: simulateFile(randomScenario(seed)).bytes,
    }));
    const archive = await startArchive(files, { pageKeys: 1, failEvery: 5 });
    const days = ["--mission", "cosmic2", "--from", "2023-06-01", "--to", "2023-06-07"];
    const args = ["process", ...days, "--catalog", "june", "--archive-url", archive.url, "--json"];
    const start = () =>
      spawn("limbscan", args, { cwd: project.folder, env: project.env, stdio: "pipe", timeout: 90_000 });
    try {
      archive.before = (key) => (key.endsWith("c.nc") ? new Promise(() => {}) : Promise.resolve());
      const killed = start();
      await once(killed.stdout, "data", { signal: AbortSignal.timeout(60_000) });
      killed.kill("SIGKILL");
      archive.before = () => Promise.resolve();
      assert.equal((await once(start(), "exit"))[0], 0);
    } finally {
      archive.stop();
    }
    const stats = ["stats", "--catalog", "june", "--group-by", "latitude,localTime"];
    assert.equal(JSON.parse(project.run("limbscan", ...stats, "--json")).totals.profiles, files.length);
    project.run("limbscan", ...stats.slice(0, -1), "latitude,longitude", "--plot", "june.svg");
    assert.match(project.read("june.svg"), /<svg.*simulated/is);
    assert.match(project.run("limbscan", "query", "--catalog", "june", "--csv"), /^(.+\r?\n){4}$/);
  },

  "explore serves a catalogue on Node 20"(project) {
    return withServer(project, ["limbscan", "explore", "--catalog", "june"], async (url) => {
      assert.match(await (await fetch(url)).text(), /<script/);
      assert.equal((await fetch(`${url}/v1/statistics/absorption`)).status, 200);
    });
  },

  "plot runs on Node 20"(project) {
    project.run("limbscan", "plot", sample(project), "--out", "figure.svg");
    assert.match(project.read("figure.svg"), /<svg.*<path/s);
  },

  "serve says on Node 20 what it needs"(project) {
    assert.throws(() => project.run("limbscan", "serve", "--port", "0"), /needs Node 24/);
  },

  "serve runs on Node 24, with its statistics and the explorer"(project) {
    assert.match(process.version, /^v24\./);
    const serve = [process.execPath, "node_modules/.bin/limbscan", "serve", "--data", "data"];
    return withServer(project, serve, async (url) => {
      project.run("limbscan", "upload", sample(project), "--api", url, "--wait");
      const { source: _, ...expected } = summaryOf(project);
      assert.partialDeepStrictEqual(await (await fetch(`${url}/v1/occultations/${expected.id}`)).json(), expected);
      assert.match(project.run("limbscan", "doctor", "--api", url), /is healthy/);
      const script = /<script[^>]* src="([^"]+)"/.exec(await (await fetch(url)).text())?.[1];
      assert.ok(script, "The explorer's page names no script.");
      const reply = await fetch(new URL(script, url));
      await reply.arrayBuffer();
      assert.match(reply.headers.get("content-type") ?? "", /javascript/);
    });
  },

  "the library imports with its types"(project) {
    project.install(pinned("typescript"), pinned("@types/node"));
    compile(project, "use.mts", LIBRARY_USE);
    assert.deepEqual(JSON.parse(project.run("node", "use.mjs", sample(project))), summaryOf(project));
  },

  "the script in docs/library.md leads from files to statistics and figures on Node 20"(project) {
    const planted = ["--population", "--dip-gap", "10", "--count", "200", "--layout", "conPhs"];
    project.run("limbscan", "simulate", "--out", "soundings", ...planted);
    const script = codeBlocks(project.read("node_modules/limbscan/docs/library.md"))[0].code;
    project.write("rates.mjs", script);
    const output = project.run("node", "rates.mjs");
    assert.match(output, /^200 occultations added.* has a layer at [\d.]+ ± [\d.]+ km/s);
    const stats = ["stats", "--catalog", "year", "--group-by", "dipLatitude", "--dip-latitude-bin", "20"];
    project.run("limbscan", ...stats, "--plot", "command.svg");
    const undated = (name: string) => project.read(name).replace(/as of [^<]*/g, "");
    assert.equal(undated("rates.svg"), undated("command.svg"));
    assert.match(project.read("occultation.svg"), /<svg.*<path/s);
    compile(project, "typed-rates.mts", script);
    compile(project, "catalog-types.mts", CATALOG_TYPES);
  },

  "fillCatalog starts its threads from a script that is no file"(project) {
    const output = project.run("node", "--input-type=module", "-e", THREADS_USE);
    assert.deepEqual(JSON.parse(output), { processed: 200, workers: 2 });
  },

  async "the construct synthesises in the user's app, with every function's bundle"(project) {
    project.install(pinned("aws-cdk-lib"), pinned("constructs"));
    assert.ok(!existsSync(join(project.folder, "node_modules/esbuild")));
    compile(project, "app.cts", CDK_APP);
    project.run("node", "app.cjs");
    const { Resources } = JSON.parse(project.read("cdk.out/Centre.template.json"));
    const keys = Object.values<{ Properties?: { Code?: { S3Key: string } } }>(Resources).flatMap(
      ({ Properties }) => Properties?.Code?.S3Key ?? [],
    );
    assert.equal(new Set(keys).size, functionNames().length);
    for (const key of keys) {
      const entry = join(project.folder, "cdk.out", `asset.${key.replace(/\.zip$/, "")}`, "index.mjs");
      assert.equal(typeof (await import(pathToFileURL(entry).href)).handler, "function");
    }
  },
};
