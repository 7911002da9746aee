import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { afterAll, beforeAll, expect, test } from "vitest";
import { codeBlocks } from "../../scripts/check-package/code-blocks.ts";
import { folderOf, shell } from "../process/support.ts";
import { wordsOf } from "../support/figures.ts";

const blocks = codeBlocks(readFileSync(new URL("../../docs/tutorial.md", import.meta.url), "utf8"));
const folder = folderOf([]);
const read = (name) => readFileSync(join(folder, name), "utf8");
/** Each block of output that the page shows, with the output of the commands before it. */
const shown = [];
let output = "";

beforeAll(async () => {
  for (const { language, code } of blocks) {
    if (language === "js") writeFileSync(join(folder, "check.mjs"), code);
    else if (language === "text") shown.push({ code, printed: output });
    else {
      const { status, stdout, stderr } = await shell(folder, `set -e\n${code}`);
      expect(status, stderr).toBe(0);
      output = stdout + stderr;
    }
  }
}, 600_000);
afterAll(() => rmSync(folder, { recursive: true }));

test("the commands print what the tutorial shows", () => {
  expect(shown).toHaveLength(4);
  for (const { code, printed } of shown) for (const line of code.trim().split("\n")) expect(printed).toContain(line);
});

test("the figure shows the planted gap, as the tutorial describes it", () => {
  const cells = parse(read("figure.csv"), { columns: true, cast: true });
  const gap = cells.find(({ dipLatitude }) => dipLatitude === -10);
  const others = cells.filter((cell) => cell !== gap);
  const holds = ({ rateLow, rateHigh }, rate) => rateLow < rate && rate < rateHigh;
  expect(holds(gap, 0.05)).toBe(true);
  expect(gap.rateHigh).toBeLessThan(Math.min(...others.map(({ rateLow }) => rateLow)));
  expect(others.filter((cell) => holds(cell, 0.6))).toHaveLength(7);
  expect(wordsOf(read("rate.svg"))).toMatch(/dip latitude \(simulated data\).*S4 ≥ 0\.2/);
  expect(wordsOf(read("figure.svg"))).toMatch(/simulated/i);
  expect(wordsOf(read("one.svg"))).toContain("sim8-G01-202302211527");
});

test("the heights lie within their sigmas at least as often as Gaussian errors would", () => {
  const [, withinOne, withinTwo] = /(\d+)% within 1 sigma, (\d+)% within 2/.exec(shown[3].printed);
  expect(Number(withinOne)).toBeGreaterThanOrEqual(68);
  expect(Number(withinTwo)).toBeGreaterThanOrEqual(95);
});
