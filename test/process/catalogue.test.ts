import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { pathsOf } from "../../cli/support/path-list.ts";
import { SOFTWARE_VERSION } from "../../lib/model/version.ts";
import { catalogued } from "../../lib/use-cases/fill-catalog/catalogue.ts";
import { rowsIn } from "../folder/support.ts";
import { jsonLines, runCli } from "../support/local.ts";
import { HTML_PAGE, shortSounding, tarOf } from "../support/soundings.ts";
import { catalogueIds, folderOf } from "./support.ts";

const [A, B, C, D, E] = [1, 2, 3, 4, 5].map((seed) => shortSounding(seed));

test("a second run reads only what is new, changed or was refused", async () => {
  const cwd = folderOf([
    { name: "in/a.tar", bytes: await tarOf([B, { ...C, name: B.name }, { name: "README", bytes: "About" }]) },
    { name: "in/b.tar", bytes: await tarOf([{ name: "bad.nc", bytes: HTML_PAGE }, D]) },
    { ...A, name: "in/c" },
  ]);
  const run = (...args) => runCli(["process", "in", "--catalog", "in/catalogue", ...args], { cwd });
  const first = await run();
  expect([first.status, first.stdout]).toEqual([1, ""]);
  expect(first.stderr).toMatch(/\n4 processed, 1 refused, 1 skipped. The catalogue is in in\/catalogue\n$/);
  expect(await catalogueIds(join(cwd, "in/catalogue"))).toEqual([A.id, B.id, C.id, D.id].sort());

  writeFileSync(join(cwd, "in/c"), E.bytes);
  expect(JSON.parse((await run("--dry-run", "--json")).stdout)).toMatchObject({ files: 2, done: 1 });
  const second = await run("--json");
  expect(jsonLines(second.stdout)).toMatchObject([{ source: "in/b.tar#bad.nc" }, { id: E.id }]);
  expect(second.stderr).toMatch(/^1 processed, 2 already in the catalogue, 1 refused\./);
});

test("a deleted day is filled again from a bundle that spans days, and rows name their member's checksum", async () => {
  const members = ["2021-03-01", "2021-03-02"].map((date, i) => shortSounding(i, { startTime: `${date}T12:00:00Z` }));
  const cwd = folderOf([{ name: "days.tar", bytes: await tarOf(members) }]);
  const run = async (...args) => runCli(["process", "days.tar", "--catalog", "catalogue", ...args], { cwd });
  await run();
  rmSync(join(cwd, "catalogue/2021-03-01.parquet"));
  expect((await run()).stderr).toMatch(/^1 processed, 1 already in the catalogue/);
  expect(await rowsIn(join(cwd, "catalogue"), "id, source_sha256 AS sha256, software_version AS version")).toEqual(
    members
      .map(({ id, bytes }) => ({
        id,
        sha256: createHash("sha256").update(bytes).digest("hex"),
        version: SOFTWARE_VERSION,
      }))
      .sort((a, b) => a.id.localeCompare(b.id)),
  );
  expect(JSON.parse((await run("--dry-run", "--json")).stdout)).toMatchObject({ files: 0, done: 1 });
});

test("--out writes the profiles that a catalogued file lacks, and replaces no file of the user's", async () => {
  const own = { name: `profiles/${A.id}.json`, bytes: "My notes" };
  const cwd = folderOf([{ ...A, name: "in/a" }, { name: "in/b.tar", bytes: await tarOf([B, C]) }, own]);
  const run = async (...args) => (await runCli(["process", "in", "--catalog", "catalogue", ...args], { cwd })).stderr;
  const withProfiles = () => run("--out", "profiles", "--format", "json");
  const names = [A.id, `${A.id}_2`, B.id, C.id].map((name) => `${name}.json`).sort();
  await run();
  expect(await withProfiles()).toMatch(/^3 processed/m);
  expect(readdirSync(join(cwd, "profiles")).sort()).toEqual(names);
  expect(readFileSync(join(cwd, own.name), "utf8")).toBe(own.bytes);
  rmSync(join(cwd, `profiles/${B.id}.json`));
  expect(await withProfiles()).toMatch(/^1 processed, 2 already in the catalogue/);
  expect(readdirSync(join(cwd, "profiles")).sort()).toEqual(names);
});

test("white space around a listed path is dropped, unless a file has that name", async () => {
  const folder = folderOf(["plain", "with space", "ends in a space "].map((name) => ({ name, bytes: "" })));
  const [plain, inner, trailing] = ["plain", "with space", "ends in a space "].map((name) => join(folder, name));
  writeFileSync(
    join(folder, "list"),
    `${plain} \n \t\n\t${inner}\t\r\n  ${trailing}\n${trailing}\n ${folder}/missing \n`,
  );
  const paths = await pathsOf([], { filesFrom: join(folder, "list") });
  expect(paths).toEqual([plain, inner, trailing, trailing, `${folder}/missing`]);
});

test("a dry run makes no catalogue", async () => {
  const cwd = folderOf([A]);
  const { stdout } = await runCli(["process", ".", "--catalog", "catalogue", "--dry-run"], { cwd });
  expect(stdout).toMatch(/^Files +1 \(0\.\d MB\)$/m);
  expect(existsSync(join(cwd, "catalogue"))).toBe(false);
});

test("nothing is reported that could not be made safe", async () => {
  async function* batches() {
    yield [{ identity: { source: "a", version: "1" }, results: [{ summaryJson: "{}" }] }];
  }
  const writer = { add() {}, flush: () => Promise.reject(new Error("The disk is full")) };
  await expect(catalogued(batches(), writer).next()).rejects.toThrow("The disk is full");
});
