import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { catalogued } from "../../cli/batch/catalogue.ts";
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
