import { createHash } from "node:crypto";
import { cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { SOFTWARE_VERSION } from "../../lib/model/version.ts";
import { Random } from "../../lib/science/simulation/random.ts";
import { expectRecount, randomQueries } from "../statistics/random-queries.ts";
import { cliEnv, jsonLines, removeFolder, runCli, scratchFolder } from "../support/local.ts";
import { startServe } from "../support/serve.ts";
import { shortSounding } from "../support/soundings.ts";
import { asRun, folderRun, rowsIn } from "./support.ts";

const cwd = scratchFolder();
let server;
let summaries;

async function cli(line, env = {}) {
  const done = await runCli(line.split(" "), { cwd, env: { ...cliEnv, ...env } });
  expect(done.status, done.stderr).toBe(0);
  return done.stdout;
}

beforeAll(async () => {
  mkdirSync(join(cwd, "files"));
  await cli("simulate --out files/whole --population --count 40 --layout conPhs --no-truth");
  for (let seed = 0; seed < 4; seed++) {
    for (const [name, bottomKm] of [
      ["long", 76],
      ["cut", 100],
    ]) {
      writeFileSync(join(cwd, `files/${name}${seed}.nc`), shortSounding(seed, { bottomKm }).bytes);
    }
  }
  cpSync(join(cwd, "files/long0.nc"), join(cwd, "files/again.nc"));
  const all = jsonLines(await cli("process files --json"));
  summaries = all.filter(({ source }) => !/cut\d|again/.test(source));
  const others = all.filter((summary) => !summaries.includes(summary));
  // Most cuts have the id of the whole record. The others are cuts that the statistics count once.
  summaries.push(...others.filter(({ id }) => !summaries.some((summary) => summary.id === id)));
  expect(summaries.length).toBeLessThan(all.length - 1);

  server = await startServe(join(cwd, "data"));
  for (const path of ["files/whole", "files"]) {
    await cli(`process ${path} --catalog catalogue`);
    await cli(`upload ${path} --api ${server.url} --wait`);
  }
  await cli(`stats --api ${server.url} --wait`);
  await cli(`export --api ${server.url} --out exported --wait`);
});
afterAll(async () => {
  await server?.kill();
  removeFolder(cwd);
});

test("the same files give equal answers from a catalogue, from serve, from its export and from a recount", async () => {
  const served = asRun(async (target) => {
    const reply = await fetch(server.url + target);
    return { statusCode: reply.status, body: await reply.text() };
  });
  const runs = [folderRun(join(cwd, "catalogue")), folderRun(join(cwd, "exported")), served];
  const random = new Random(41, "commands");
  for (let round = 0; round < 25; round++) await expectRecount(runs, summaries, randomQueries(random, summaries));
});

test("each row of a catalogue and of an export names its input's SHA-256, the software and the run", async () => {
  const sha256Of = (path) =>
    createHash("sha256")
      .update(readFileSync(join(cwd, path)))
      .digest("hex");
  const expected = summaries
    .map(({ id, source }) => ({ id, sha256: sha256Of(source), version: SOFTWARE_VERSION, run: "live", s4: true }))
    .sort((a, b) => (a.id < b.id ? -1 : 1));
  const columns = `id, source_sha256 AS sha256, software_version AS version, run_name AS run,
    contains(run_parameters, '"s4Threshold":0.2') AS s4`;
  for (const folder of ["catalogue", "exported"]) expect(await rowsIn(join(cwd, folder), columns)).toEqual(expected);
});

test("query and stats print the same with --catalog as with --api", async () => {
  for (const command of ["query --json --to 2100", "stats --group-by latitude,localTime", "stats absorption --csv"]) {
    const printed = await Promise.all(
      [`--api ${server.url}`, "--catalog catalogue"].map((to) => cli(`${command} ${to}`)),
    );
    const [ofApi, ofFolder] = printed.map((text) =>
      text.replace(/"source":"[^"]*"|as of .* UTC|,[\d-]+T[\d:.]+Z/g, ""),
    );
    expect(ofFolder.split("\n").length).toBeGreaterThan(10);
    expect(ofFolder).toBe(ofApi);
  }
});

test("--catalog outranks LIMBSCAN_API, but with --api or with neither there is no answer", async () => {
  expect(await cli("query --catalog catalogue --limit 1", { LIMBSCAN_API: `${server.url}/wrong` })).toMatch(
    /Occultation/,
  );
  const both = await runCli(["query", "--catalog", "catalogue", "--api", server.url], { cwd });
  expect(both).toMatchObject({ status: 2, stderr: expect.stringMatching(/not both/) });
  expect(await runCli(["stats"], { cwd })).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/--api.*--catalog/),
  });
});

test("exports that run at once into one folder leave only whole files", async () => {
  await Promise.all([1, 2].map(() => cli(`export --api ${server.url} --out twice`)));
  expect(readdirSync(join(cwd, "twice"))).toEqual(readdirSync(join(cwd, "exported")));
  expect((await folderRun(join(cwd, "twice")).search("limit=1000")).items).toHaveLength(summaries.length);
});
