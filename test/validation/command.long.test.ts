import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { afterAll, beforeAll, expect, it } from "vitest";
import { DEFAULT_PARAMETERS } from "../../lib/model/parameters.ts";
import { wordsOf } from "../support/figures.ts";
import { removeFolder, runCli, scratchFolder } from "../support/local.ts";
import { startServe } from "../support/serve.ts";

const folder = scratchFolder();
const run = (line) => runCli(line.split(" "), { cwd: folder });
const read = (name) => readFileSync(join(folder, name), "utf8");
const GIRO = "--ionosonde station/ionosonde.txt";

let serve;
beforeAll(async () => {
  writeFileSync(join(folder, "placeless.csv"), "Time,foEs\n2022-06-01 12:00,4\n");
  serve = await startServe(join(folder, "served"), ["--jobs", "1"]);
  await run("simulate --out station --station 50,14.6 --height-bias 3 --count 40");
  const files = readdirSync(join(folder, "station")).filter((name) => name.endsWith("nc"));
  const paths = files.map((name) => `station/${name}`).join(" ");
  await Promise.all([run("process station --catalog catalogue"), run(`upload ${paths} --api ${serve.url} --wait`)]);
});
afterAll(async () => {
  await serve.kill();
  removeFolder(folder);
});

it("gives one report from a folder and a GIRO table, and from an API and a spreadsheet", async () => {
  const rows = read("station/ionosonde.txt").match(/^2.*/gm);
  const cells = rows.map((row) => {
    const [time, score, foEs, , fbEs, , height, , foF2] = row.split(/\s+/);
    const day = time.slice(0, 10).split("-").reverse().join("/");
    return ["SIM00", `${day} ${time.slice(11, 16)}`, score, foEs, fbEs, height, foF2]
      .join(";")
      .replaceAll(".", ",")
      .replaceAll("---", "");
  });
  writeFileSync(
    join(folder, "sheet.csv"),
    ["Simulated readings", "", "STATION;TIME;CS;FOES;FBES;H'ES;FOF2", ...cells].join("\r\n"),
  );
  const fromFolder = JSON.parse((await run(`validate --catalog catalogue ${GIRO} --json`)).stdout);
  const fromApi = await run(`validate --api ${serve.url} --ionosonde sheet.csv --station 50,14.6 --json`);
  expect(fromFolder).toMatchObject({ soundings: { near: 40 }, heights: { comparison: { gain: {} } } });
  expect(JSON.parse(fromApi.stdout)).toEqual(fromFolder);
});

it("writes the pairs and the figure, within the distance, time and dates asked for", async () => {
  const narrow = "--radius 70 --window 5 --from 2022-04 --missing no-layer";
  const all = parse((await run(`validate --catalog catalogue ${GIRO} --missing no-layer --csv`)).stdout, {
    columns: true,
  });
  const result = await run(`validate --catalog catalogue ${GIRO} ${narrow} --pairs out/pairs.csv --plot out/v.svg`);
  const kept = all.filter((pair) => pair.distanceKm <= 70 && Math.abs(pair.lagMin) <= 5 && pair.startTime > "2022-04");
  expect([all.length, kept.length > 3, result.status]).toEqual([40, true, 0]);
  expect(parse(read("out/pairs.csv"), { columns: true })).toEqual(kept);
  expect(wordsOf(read("out/v.svg"))).toContain(`${kept.length} had a reading within 5 min`);
});

it.each([
  ["--ionosonde a.csv --station 50,14.6 --ionosonde b.csv c.csv --station 35,139", [50, 35]],
  ["--station 50,14.6 --ionosonde a.csv b.csv --station 35,139 --ionosonde c.csv", [50, 35]],
  ["--ionosonde a.csv b.csv c.csv --station 35,139", [35]],
])("gives each station to its own files in: %s", async (options, latitudes) => {
  for (const [day, name] of [..."abc"].entries())
    writeFileSync(join(folder, `${name}.csv`), `Time,fbEs\n2022-06-0${day + 1} 12:00,4\n`);
  const { stdout, stderr } = await run(`validate --catalog catalogue ${options} --json`);
  const stations = latitudes.map((latitudeDeg) => ({ latitudeDeg }));
  expect([JSON.parse(stdout), stderr]).toMatchObject([{ stations, against: "fbEs", position: "e-region" }, ""]);
});

it("shifts only the files that a time zone follows", async () => {
  for (const name of "ab") writeFileSync(join(folder, `${name}.csv`), "Time,foEs\n2022-06-01 12:00,4\n");
  const tables = "--ionosonde a.csv --station 50,14.6 --ionosonde b.csv --station 35,139 --time-zone +9";
  const { readings } = JSON.parse((await run(`validate --catalog catalogue ${tables} --json`)).stdout);
  expect(readings).toMatchObject({ from: "2022-06-01T03:00:00.000Z", to: "2022-06-01T12:00:00.000Z" });
});

it("takes each criterion's threshold from the run, and groups as asked", async () => {
  const { stdout } = await run(
    `validate --catalog catalogue ${GIRO} --criterion tec --threshold 0.7 --group-by season --json`,
  );
  const { criteria, detection, groups } = JSON.parse(stdout);
  expect(criteria.map(({ threshold }) => threshold)).toEqual([0.2, 0.2, DEFAULT_PARAMETERS.sigmaPhiThresholdRad, 0.7]);
  expect(detection).toEqual(criteria[3]);
  expect(groups.map(({ season }) => season)).toEqual(["DJF", "MAM", "JJA", "SON"]);
});

it.each([
  ["--ionosonde placeless.csv --station 1,2 --station 3,4", 2, "--station is given twice for the same file"],
  ["--ionosonde placeless.csv --station 1,2 --against fbEs", 2, "no table has one"],
  [`${GIRO} --time-zone CST`, 2, "hours east of UTC"],
  ["--ionosonde placeless.csv", 2, "Give --station LAT,LON"],
  ["--ionosonde absent.txt", 1, "There is no file absent.txt"],
  [`${GIRO} --pairs station/ionosonde.txt`, 2, "would overwrite the readings"],
  [`${GIRO} --station 14.6,50,3`, 2, "north and east"],
  [`${GIRO} --season winter`, 2, "--season"],
])("refuses %s", async (options, status, words) => {
  const result = await run(`validate --catalog catalogue ${options}`);
  expect(result).toMatchObject({ status, stdout: "", stderr: expect.stringContaining(words) });
});

it("draws the same statistics from a folder and from an API, and prints the slopes", async () => {
  const figures = [];
  for (const source of ["--catalog catalogue", `--api ${serve.url} --wait`]) {
    const { stdout } = await run(`stats ${source} --group-by latitude,longitude --near 50,14.6,500 --plot map.svg`);
    expect(stdout).toMatch(/East ° +± +North °/);
    figures.push(read("map.svg").replace(/as of .*? UTC/, ""));
  }
  expect(wordsOf(figures[0])).toContain("in 40 eligible profiles");
  expect(figures[1]).toBe(figures[0]);
  expect(await run("stats --catalog catalogue --plot map.png")).toMatchObject({ status: 2 });
  expect(existsSync(join(folder, "map.png"))).toBe(false);
});
