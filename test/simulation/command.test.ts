import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Command } from "commander";
import { afterAll, expect, test, vi } from "vitest";
import { register } from "../../cli/commands/simulate.ts";
import { jsonLines, removeFolder, runCli, scratchFolder } from "../support/local.ts";

const root = scratchFolder();
afterAll(() => removeFolder(root));

const log = vi.spyOn(console, "log").mockImplementation(() => {});
afterAll(() => log.mockRestore());

/** In this process, which spares each case the start of another. */
function simulateInto(folder, ...args) {
  const program = new Command().exitOverride().configureOutput({ writeErr() {} });
  register(program);
  return program.parseAsync(["simulate", "--out", join(root, folder), ...args], { from: "user" });
}

const truthsIn = (...path) => JSON.parse(readFileSync(join(root, ...path), "utf8"));

test("writes files that process reads, with their true values beside them", async () => {
  const { status, stdout } = await runCli(["simulate", "--out", join(root, "new/é folder"), "--count", "4"]);
  expect([status, stdout]).toEqual([0, expect.stringMatching(/Wrote 4 simulated occultations .*, 3 with a layer/)]);
  const truths = Object.values(truthsIn("new/é folder", "truth.json"));
  expect(truths.map((truth) => truth.class)).toEqual(["moderate", "thin", "strong", "none"]);
  const processed = await runCli(["process", join(root, "new"), "--json"]);
  expect(processed.status).toBe(0);
  expect(
    jsonLines(processed.stdout)
      .map(({ id }) => id)
      .sort(),
  ).toEqual(truths.map(({ id }) => id).sort());
});

test("a second run into a folder keeps the true values of the first", async () => {
  await simulateInto("twice", "--count", "1");
  await simulateInto("twice", "--count", "2", "--seed", "2", "--population", "--layout", "conPhs");
  const names = Object.keys(truthsIn("twice", "truth.json"));
  expect(names.map((name) => name.slice(0, 6))).toEqual(["atmPhs", "conPhs", "conPhs"]);
  expect(readdirSync(join(root, "twice")).sort()).toEqual([...names, "truth.json"].sort());
});

test("a class combines with a condition, and the true values can go elsewhere or nowhere", async () => {
  await simulateInto(
    "rough",
    "--count",
    "1",
    "--class",
    "strong",
    "--condition",
    "turbulent",
    "--truth",
    join(root, "t/t.json"),
  );
  await simulateInto("rough", "--count", "1", "--seed", "2", "--no-truth");
  const [truth] = Object.values(truthsIn("t/t.json"));
  expect(truth.class).toBe("strong");
  expect(truth.layers[0].turbulence).toBeGreaterThan(0);
  expect(existsSync(join(root, "rough/truth.json"))).toBe(false);
});

test.each(["my notes", '{"name": "mine"}', "[]"])(
  "a file that holds %s is not overwritten with true values",
  async (text) => {
    const path = join(root, "mine.json");
    writeFileSync(path, text);
    await expect(simulateInto("kept", "--truth", path)).rejects.toThrow("--no-truth");
    expect(readFileSync(path, "utf8")).toBe(text);
    expect(readdirSync(join(root, "kept"))).toEqual([]);
  },
);

test.each([
  [["--count", "0"], /whole number/],
  [["--count", "100001"], /at most 100000/],
  [["--seed", "1.5"], /whole number/],
  [["--condition", "stormy"], /turbulent/],
  [["--population", "--class", "thin"], /cannot be used with/],
  [["--tilt", "1,1"], /give --population/],
  [["--population", "--tilt", "3,3"], /at most 3°/],
  [["--population", "--tilt", "1"], /two numbers/],
  [["--sheets"], /give --population/],
  [["--slope", "1"], /needs --condition wavy-sheet/],
  [["--condition", "wavy-sheet", "--slope", "5"], /from 0 to 4/],
  [["--station", "50,14", "--inclination", "24"], /cannot be used with/],
  [["--station", "95,0"], /from -90 to 90/],
  [["--station", "50,"], /from -180 to 360/],
  [["--height-bias", "2"], /needs a --station/],
  [["--foes-ratio", "2"], /needs a --station/],
  [["--no-fof2"], /needs a --station/],
  [["--out", import.meta.filename], /as a folder/],
])("%j is a wrong call, with its cause", async (args, message) => {
  await expect(simulateInto("never", ...args)).rejects.toThrow(message);
  expect(existsSync(join(root, "never"))).toBe(false);
});

test("a wrong call ends with status 2", async () => {
  expect((await runCli(["simulate", "--out", join(root, "never"), "--count", "100001"])).status).toBe(2);
});

test("a station gets its soundings and its ionosonde's table", async () => {
  await simulateInto("station", "--count", "2", "--station", "-35,229", "--height-bias", "-3");
  const table = readFileSync(join(root, "station/ionosonde.txt"), "utf8");
  expect(table).toMatch(/bias of -3 km.*35\.00 S +229\.00 E/s);
  const latitudes = Object.values(truthsIn("station/truth.json")).map((truth) => truth.latitudeDeg);
  expect(latitudes.map((latitudeDeg) => Math.abs(latitudeDeg + 35) < 2)).toEqual([true, true]);
});

test("a station's table takes a ratio for foEs, and can leave out foF2", async () => {
  await simulateInto("giro", "--count", "1", "--station", "50,14", "--foes-ratio", "2", "--no-fof2");
  const table = readFileSync(join(root, "giro/ionosonde.txt"), "utf8");
  expect(table).toContain("foEs 2 times");
  expect(table).not.toContain("foF2");
});

test("a population takes a tilt and a gap", async () => {
  const displacements = async (folder, ...args) => {
    await simulateInto(folder, "--count", "4", "--population", "--dip-gap", "0", ...args);
    return Object.values(truthsIn(folder, "truth.json")).flatMap(({ layers }) => layers.map((l) => l.displacementKm));
  };
  const level = await displacements("level");
  expect(level.length).toBeGreaterThan(0);
  expect(await displacements("tilted", "--tilt", "1,-2")).not.toContain(level[0]);
});

test("wavy sheets take a slope, a tilt and an orbit, and can be left at rest", async () => {
  const args = ["--slope", "0.3", "--tilt", "0.6,0.8", "--inclination", "0", "--at-rest"];
  await simulateInto("wavy", "--count", "1", "--condition", "wavy-sheet", ...args);
  const [{ sheets, latitudeDeg }] = Object.values(truthsIn("wavy/truth.json"));
  expect(sheets).toMatchObject([{ slopeDeg: 0.3, corotating: false }]);
  expect(Math.hypot(sheets[0].tiltDeg, sheets[0].crossTiltDeg)).toBeCloseTo(1, 6);
  expect(Math.abs(latitudeDeg)).toBeLessThan(20);
});
