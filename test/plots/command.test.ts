import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { afterAll, expect, it, onTestFinished } from "vitest";
import { wordsOf } from "../support/figures.ts";
import { removeFolder, runCli, scratchFolder } from "../support/local.ts";
import { hasSharedData, measuredFile } from "../support/shared-data.ts";
import { HTML_PAGE, shortSounding, tarOf } from "../support/soundings.ts";

const folder = scratchFolder();
afterAll(() => removeFolder(folder));

let calls = 0;
async function plot(bytes, ...args) {
  const [input, out] = [join(folder, `input-${++calls}`), join(folder, `figures-${calls}/figure.svg`)];
  writeFileSync(input, bytes);
  const result = await runCli(["plot", input, "--out", out, ...args]);
  return { ...result, words: existsSync(out) ? wordsOf(readFileSync(out, "utf8")) : null };
}

it.skipIf(!hasSharedData)(
  "draws the measured occultation, with its doubtful disturbance and its multipath",
  async () => {
    const { status, words } = await plot(readFileSync(measuredFile));
    expect(status).toBe(0);
    expect(words).toContain("cosmic1c1-G02-200901070042 2009-01-07 00:41:59 UTC, 35.05°S 129.4");
    expect(words).toMatch(/perigee height 7[67]\.\d km, S4 0\.1\d True height[^(]*The estimates disagree/);
    expect(words).toMatch(/Not valid at 2–\d+ km \(multipath/);
    expect(words).not.toContain("simulated");
  },
);

it("asks which occultation of a bundle is meant, and then draws that one", async () => {
  const soundings = [shortSounding(1), shortSounding(2)];
  const bundle = await tarOf(soundings);
  expect(await plot(bundle)).toMatchObject({ status: 2, words: null, stderr: expect.stringContaining("--id") });
  const { words } = await plot(bundle, "--id", soundings[1].id, "--set", "layerBottomKm=85", "--focus");
  expect(words).toContain(soundings[1].id);
  expect(words).toMatch(/S4 above 85 km.*Focus along the ray/);
});

it("overlays the records of several files, or those that --id picks from a bundle", async () => {
  const soundings = [shortSounding(1), shortSounding(2)];
  const second = join(folder, "second.nc");
  writeFileSync(second, soundings[1].bytes);
  const ids = soundings.map(({ id }) => id);
  const heights = ["--heights", "0,130"];
  for (const result of await Promise.all([
    plot(soundings[0].bytes, second, ...heights),
    plot(await tarOf(soundings), "--id", ids.join(), ...heights),
  ]))
    expect(result.words).toMatch(new RegExp(`of 2 occultations.*${ids.join(".*")}`));
});

it("prints the caption of a journal figure, and nothing else, on stdout", async () => {
  const { id, bytes } = shortSounding(1);
  const { stdout, words } = await plot(bytes, "--journal", "--heights", "80,110");
  expect(stdout).toMatch(new RegExp(`^${id} \\(simulated data\\)\\. .*\\(a\\) Excess phase\\..*GPS Solutions\\.\\n$`));
  expect(words).toMatch(/^Simulated data/);
  expect(words).not.toContain("Pavelyev");
});

it("refuses a reversed range of heights", async () => {
  const result = await plot(HTML_PAGE, "--heights", "120,80");
  expect(result).toMatchObject({ status: 2, words: null, stderr: expect.stringContaining("smaller end first") });
});

it("refuses a file that is no occultation, and writes nothing", async () => {
  expect(await plot(HTML_PAGE)).toMatchObject({ status: 1, words: null, stderr: expect.stringContaining("html-page") });
});

it("names the sections that exist when asked for another", async () => {
  const result = await plot(shortSounding(1).bytes, "--sections", "signal,layer-1");
  expect(result).toMatchObject({
    status: 2,
    words: null,
    stderr: expect.stringContaining("It has: signal, atmosphere, focus."),
  });
});

it("does not write SVG under the name of another format", async () => {
  const result = await plot(shortSounding(1).bytes, "--out", join(folder, "figure.png"));
  expect(result).toMatchObject({ status: 2, stderr: expect.stringContaining("must end in .svg") });
});

it("has stats warn of two algorithm versions, beside its JSON and in its figure", async () => {
  const answer = {
    ...{ run: "live", asOf: "2024-01-01T00:00:00Z", pending: false, groupBy: ["height"], bins: {} },
    ...{ totals: { profiles: 3, simulated: 0 }, algorithmVersions: { 1: 2, 2: 1 }, cells: [] },
  };
  const server = createServer((_, response) => response.end(JSON.stringify(answer)));
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  onTestFinished(() => server.close());
  const [api, out] = [`127.0.0.1:${server.address().port}`, join(folder, "stats/loss.svg")];
  const { stdout, stderr } = await runCli(["stats", "absorption", "--api", api, "--json", "--plot", out]);
  expect(JSON.parse(stdout)).toEqual(answer);
  for (const words of [stderr, wordsOf(readFileSync(out, "utf8"))]) {
    expect(words).toContain("2 of version 1, 1 of version 2");
  }
});
