import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { afterAll, beforeAll, expect, test } from "vitest";
import { ApiClient } from "../../cli/client/api-client.ts";
import { gateway } from "../../cli/local/gateway.ts";
import { createHandler } from "../../functions/api.ts";
import { refreshExports } from "../../lib/use-cases/export/refresh.ts";
import { useCatalog } from "../support/catalog.ts";
import { eventually, jsonLines, removeFolder, runCli, scratchFolder } from "../support/local.ts";
import { startServe } from "../support/serve.ts";
import { shortSounding } from "../support/soundings.ts";
import { madeBand, madeLayer, madeSummary } from "../support/summaries.ts";

const catalog = useCatalog();
const folder = scratchFolder();
const layers = [madeLayer({ perigeeHeightKm: 96, heightKm: 101.5, inclinationDeg: -2.4 })];
const absorption = { meanY: 0.95, meanLossDb: 0.223, bands: [madeBand(10, 0.375)] };
const summaries = [
  madeSummary({ s4: 0.5, layers, absorption, source: "=1+1.nc" }),
  madeSummary({ transmitter: "G02", simulated: true }),
  madeSummary({ startTime: "2023-07-10T00:00:00Z", latitudeDeg: -33, longitudeDeg: -170 }),
];

let run;
let requests = 0;
beforeAll(async () => {
  const { emulators, services } = catalog.bench;
  const handler = createHandler(services);
  emulators.serveTheRest(gateway((...call) => handler(...call).finally(() => requests++)));
  run = await catalog.runWith(summaries);
  await refreshExports(services, { holder: "test", untilMs: Date.now() + 600_000 }, 600_000);
});
afterAll(() => removeFolder(folder));

const cli = (line, of = run) =>
  runCli([...line.split(" "), "--api", catalog.bench.emulators.url, "--run", of.name], { cwd: folder });

test("query shows a table, and says when there is more", async () => {
  const { stdout, stderr } = await cli("query --limit 2");
  expect(stdout.trim().split("\n")).toHaveLength(3);
  expect(stdout).toMatch(/cosmic2e1-G01-202306211200 .* 101\.5 ± 0\.5 +-2\.4/);
  expect(stderr).toMatch(/s4 of 0\.2 or more\. Place: apparent.*first 2/s);
});

test("query takes negative ranges, wrapping ones and bare switches", async () => {
  const { stdout } = await cli("query --latitude -40,-30 --longitude 170,200 --eligible --json");
  expect(jsonLines(stdout)).toEqual([summaries[2]]);
});

test("query --csv has the main layer, and keeps a file's name as text", async () => {
  expect(parse((await cli("query --detected --csv")).stdout, { columns: true })).toMatchObject([
    { id: summaries[0].id, source: "'=1+1.nc", layerHeightKm: "101.5", layerInclinationDeg: "-2.4" },
  ]);
});

test("query --geojson gives a point for each record", async () => {
  const { features } = JSON.parse((await cli("query --from 2023-07 --geojson")).stdout);
  expect(features).toMatchObject([{ id: summaries[2].id, geometry: { type: "Point", coordinates: [-170, -33] } }]);
});

test("stats shows rates with their criterion, and how many profiles are simulated", async () => {
  const { stdout } = await cli("stats --group-by latitude");
  expect(stdout).toMatch(/40 to 45 +2 +1 +50\.0% +9\.5% +90\.5% +1 +96\.0/);
  expect(stdout).toMatch(
    /s4 of 0\.2 or more.*3 profiles have no stored E-region place.*\n1 detection in 3 eligible profiles, 1 of them simulated/s,
  );
  expect((await cli("stats absorption")).stdout).toMatch(/10 +1 +0\.375 +- +- +0\.400/);
});

test("stats gives the API's answer as JSON, CSV and GeoJSON", async () => {
  const { cells } = await run.sporadicE("groupBy=latitude");
  const [json, csv, geojson] = await Promise.all(
    ["json", "csv", "geojson"].map(async (format) => (await cli(`stats --group-by latitude --${format}`)).stdout),
  );
  expect(JSON.parse(json).cells).toEqual(cells);
  expect(parse(csv, { columns: true }).map(({ rate }) => rate)).toEqual(["0", "0.5"]);
  expect(JSON.parse(geojson).features.map(({ properties }) => properties)).toEqual(cells);
});

test("stats warns of what is not counted yet, and --wait waits for it", async () => {
  const behind = await catalog.runWith();
  await behind.store(summaries);
  expect((await cli("stats --json", behind)).stderr).toContain("--wait");
  const before = requests;
  const waiting = cli("stats --json --wait", behind);
  await eventually(() => requests > before);
  await behind.rollUp();
  const { stdout, stderr } = await waiting;
  expect([JSON.parse(stdout).totals.eligible, stderr]).toEqual([3, ""]);
});

test.each([
  ["stats --local-time 25,2", "--local-time"],
  ["query --mission a --mission b", "--mission"],
])("%s is a wrong call that names %s", async (line, named) => {
  const { status, stdout, stderr } = await cli(line);
  expect([status, stdout]).toEqual([2, ""]);
  expect(stderr).toContain(named);
});

test("export downloads a Parquet file for each month, or lists them", async () => {
  const { stdout, stderr } = await cli("export --out parquet --json");
  const files = jsonLines(stdout);
  expect(stderr).toBe("");
  expect(readdirSync(join(folder, "parquet"))).toEqual([`${run.name}-2023-06.parquet`, `${run.name}-2023-07.parquet`]);
  for (const { path, sizeBytes } of files) {
    const bytes = readFileSync(join(folder, path));
    expect([bytes.length, bytes.subarray(-4).toString()]).toEqual([sizeBytes, "PAR1"]);
  }
  const listed = parse((await cli("export --list --from 2023-07 --csv")).stdout, { columns: true });
  expect(listed).toMatchObject([{ month: "2023-07", rows: "1", url: expect.stringMatching(/^http/) }]);
});

test("export warns of another run's files in its folder", async () => {
  mkdirSync(join(folder, "mixed"));
  writeFileSync(join(folder, "mixed/live-2023-06.parquet"), "");
  expect((await cli("export --out mixed")).stderr).toMatch(/live-2023-06.parquet, of another run/);
});

test("an answer too large for Lambda goes through a link, which the client follows", async () => {
  const bands = Array.from({ length: 30 }, (_, i) => madeBand(i + 1, 0.123));
  const absorption = { meanY: 0.9, meanLossDb: 0.4, bands };
  const sounding = (_, i) => madeSummary({ receiver: `leo${i}`, longitudeDeg: i / 5, absorption });
  const large = await catalog.runWith(Array.from({ length: 800 }, sounding));
  const query = { run: large.name, groupBy: "longitude", longitudeBin: 0.1 };
  const { status, headers, body } = await catalog.bench.get(`/v1/statistics/absorption?${new URLSearchParams(query)}`);
  expect([status, body]).toEqual([303, ""]);
  expect((await (await fetch(headers.location)).json()).cells).toHaveLength(24_000);

  const { emulators } = catalog.bench;
  expect((await new ApiClient(emulators.url).get("/v1/statistics/absorption", query)).cells).toHaveLength(24_000);
});

test("under serve, an upload is counted and exported with no further step", async () => {
  const server = await startServe(join(folder, "data"));
  try {
    const { name, bytes } = shortSounding(1);
    const ticket = await fetch(`${server.url}/v1/uploads`, { method: "POST", body: JSON.stringify({ name }) });
    await fetch((await ticket.json()).url, { method: "PUT", body: bytes });
    const count = await eventually(async () => (await server.get("/v1/statistics/sporadic-e")).totals.eligible);
    const file = await eventually(async () => (await server.get("/v1/exports")).items[0]);
    expect([count, file.rows]).toEqual([1, 1]);
  } finally {
    await server.kill();
  }
});
