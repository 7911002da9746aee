import { existsSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { renamed, SOUNDING } from "../support/inputs.ts";
import { asNetcdf4, aws } from "../support/layouts.ts";
import { jsonLines, runCli } from "../support/local.ts";
import { HTML_PAGE, shortSounding, tarOf } from "../support/soundings.ts";
import { folderOf } from "./support.ts";

const [ONE, TWO] = [1, 2].map((seed) => shortSounding(seed));
const processIn = (cwd, ...args) => runCli(["process", ...args], { cwd });

describe("output", () => {
  test("one file gives a table with its layers and absorption, and status 0", async () => {
    const folder = folderOf([{ name: "a", bytes: await asNetcdf4(aws(SOUNDING, 2)) }]);
    const { status, stdout, stderr } = await processIn(folder, "a");
    expect([status, stderr]).toEqual([0, ""]);
    expect(stdout).toMatch(new RegExp(`^Occultation .*\n${SOUNDING.id} .*simulated`));
    expect(stdout).toMatch(/Layers, strongest first.*Absorption, .* dB/s);
  });

  test("a folder gives a row a file, with refusals, skips and a count on standard error", async () => {
    const others = [
      { name: "failed\x1b[2J_nc", bytes: HTML_PAGE },
      { name: "notes.txt", bytes: "About these files" },
    ];
    const folder = folderOf([ONE, { ...TWO, name: "deep/er/-x é+%\n.nc" }, ...others]);
    symlinkSync(folder, join(folder, "loop"));
    const { status, stdout, stderr } = await processIn(folder, ".");
    expect(status).toBe(1);
    expect(stdout.match(/^sim\S+/gm)).toEqual([ONE.id, TWO.id]);
    expect(stderr).toMatch(
      /^Refused failed\ufffd\[2J_nc \(html-page\).*\nSkipped notes.txt.*\n2 processed, 1 refused, 1 skipped/,
    );
  });

  test("--set changes the analysis", async () => {
    const { stdout } = await processIn(folderOf([ONE]), ".", "--json", "--set", "s4Threshold=0.01");
    const { sporadicE } = jsonLines(stdout)[0];
    expect(sporadicE.s4Max).toBeLessThan(0.1);
    expect(sporadicE.detected).toBe(true);
  });

  test("two threads give the lines of one, in the same order", async () => {
    const files = Array.from({ length: 210 }, (_, i) => ({ name: `${i}_nc`, bytes: [ONE, TWO][i % 2].bytes }));
    const folder = folderOf([
      ...files,
      { name: "100a_nc", bytes: gzipSync(ONE.bytes) },
      { name: "100b_nc", bytes: await asNetcdf4(aws(renamed(3), 1)) },
      { name: "100c_nc", bytes: HTML_PAGE },
      { name: "100d.tar", bytes: await tarOf([ONE, TWO]) },
    ]);
    const [one, two] = await Promise.all(["1", "2"].map((jobs) => processIn(folder, ".", "--json", "--jobs", jobs)));
    expect(jsonLines(two.stdout)).toHaveLength(215);
    expect(two).toEqual(one);
  });
});

describe("mistakes", () => {
  test("a missing path is refused, and the others are still processed", async () => {
    const { status, stdout } = await processIn(folderOf([ONE]), "nowhere", ONE.name, "--json");
    expect(status).toBe(1);
    expect(jsonLines(stdout)).toMatchObject([{ source: "nowhere", error: { code: "unreadable" } }, { id: ONE.id }]);
  });

  test("a folder with no occultations is an error", async () => {
    const { status, stdout, stderr } = await processIn(folderOf([]), ".", "--json");
    expect([status, stdout, stderr]).toEqual([1, "", 'limbscan: There are no occultation files in ".".\n']);
  });

  test.each([
    [[], /missing required argument/],
    [[".", "--set", "nonsense=1"], /Unknown parameter "nonsense"/],
    [[".", "--format", "csv"], /add --out/],
    [[".", "--mission", "champ", "--from", "2005-01-01", "--to", "2005-01-01", "--archive-url", "-"], /not both/],
    [[".", "--archive-url", "-"], /go with --mission/],
    [[".", "--jobs", "0"], /whole number/],
    [[".", "--out", ONE.name], /--out needs a folder/],
  ])("the call %j is wrong: status 2", async (args, message) => {
    const { status, stdout, stderr } = await processIn(folderOf([ONE]), ...args);
    expect([status, stdout]).toEqual([2, ""]);
    expect(stderr).toMatch(message);
  });
});

describe("--out", () => {
  test("names profiles by id, whatever the members are called, and keeps both copies of one sounding", async () => {
    const members = [{ ...ONE, name: "../escaped_nc" }, { ...TWO, name: "/tmp/absolute_nc" }, ONE];
    const folder = folderOf([{ name: "day.tgz", bytes: gzipSync(await tarOf(members)) }]);
    const { status, stderr } = await processIn(folder, "day.tgz", "--out", "new/out", "--format", "json");
    expect(status).toBe(0);
    expect(stderr).toMatch(/is taken/);
    const profiles = [`${ONE.id}.json`, `${ONE.id}_2.json`, `${TWO.id}.json`].map((name) => join("new/out", name));
    expect(readdirSync(folder, { recursive: true }).sort()).toEqual(["day.tgz", "new", "new/out", ...profiles].sort());
    expect(JSON.parse(readFileSync(join(folder, profiles[2]))).summary.source).toBe("day.tgz#/tmp/absolute_nc");
  });

  test("a second run replaces the profiles of the first, although they lie among the inputs", async () => {
    const folder = folderOf([ONE]);
    await processIn(folder, ".", "--out", "out");
    const { status, stderr } = await processIn(folder, ".", "--out", "out");
    expect([status, stderr]).toEqual([0, "1 processed. Profiles are in out\n"]);
    expect(readdirSync(join(folder, "out"))).toEqual([`${ONE.id}.nc`]);
    expect((await processIn(folder, "out")).stderr).toMatch(/a profile that Limbscan wrote/);
  });

  test("never writes over an input that is named by its id", async () => {
    const folder = folderOf([{ name: `${ONE.id}.nc`, bytes: ONE.bytes }]);
    expect((await processIn(folder, ".", "--out", ".")).status).toBe(0);
    expect(readFileSync(join(folder, `${ONE.id}.nc`)).equals(ONE.bytes)).toBe(true);
    expect(existsSync(join(folder, `${ONE.id}_2.nc`))).toBe(true);
  });
});
