import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, expect, it } from "vitest";
import { wordsOf } from "../support/figures.ts";
import { removeFolder, runCli, scratchFolder } from "../support/local.ts";
import { shortSounding } from "../support/soundings.ts";

const folder = scratchFolder();
afterAll(() => removeFolder(folder));

it("has stats draw a chosen quantity for a journal, and refuses the choice without a figure", async () => {
  const [input, catalogue, out] = ["layer.nc", "catalogue", "quantity.svg"].map((name) => join(folder, name));
  writeFileSync(input, shortSounding(5, { class: "moderate", topKm: 135, bottomKm: 45 }).bytes);
  await runCli(["process", input, "--catalog", catalogue]);
  const stats = ["stats", "--catalog", catalogue, "--threshold", "0.05", "--quantity", "sigma-phi"];
  const [drawn, refused] = await Promise.all([
    runCli([...stats, "--group-by", "dipLatitude,localTime", "--plot", out, "--journal"]),
    runCli(stats),
  ]);
  expect(wordsOf(readFileSync(out, "utf8"))).toMatch(/^Simulated data.*Mean σφ \(rad\)/);
  expect(drawn.stderr).toContain("by dip latitude and local time (simulated data). S4 ≥ 0.05: 1 detection");
  expect(refused).toMatchObject({ status: 2, stderr: expect.stringContaining("Add --plot") });
});
