import { readdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import {
  fillCatalog,
  NotFound,
  openCatalog,
  overlayFigure,
  processFile,
  profileFigure,
  statisticsFigure,
  UsageError,
  validate,
  validationFigure,
} from "../../lib/index.ts";
import { catalogOn } from "../../lib/library/catalog.ts";
import { folderOf } from "../process/support.ts";
import { wordsOf } from "../support/figures.ts";
import { HTML_PAGE, shortSounding } from "../support/soundings.ts";

const at = (seed, latitudeDeg, startTime, more = {}) =>
  shortSounding(seed, { latitudeDeg, longitudeDeg: 15, startTime, ...more });
const FILES = [
  at(1, 50, "2023-06-01T10:00:00Z", { class: "strong", topKm: 130 }),
  at(2, 50, "2023-06-02T10:00:00Z", { topKm: 130 }),
  at(3, -30, "2023-12-03T10:00:00Z", { topKm: 130 }),
];
const IDS = FILES.map(({ id }) => id);
const root = folderOf([
  ...FILES.map(({ name, bytes }) => ({ name: `in/${name}`, bytes })),
  { name: "in/README.txt", bytes: "Three soundings." },
  { name: "page.nc", bytes: HTML_PAGE },
]);
const path = (name) => join(root, name);
const fileOf = (i) => path(`in/${FILES[i].name}`);
let report;
let catalog;

beforeAll(async () => {
  report = await fillCatalog([path("in"), path("page.nc")], path("june"), { parameters: { s4Threshold: 0.25 } });
  catalog = await openCatalog(path("june"));
});
afterAll(() => rmSync(root, { recursive: true }));

test("fillCatalog accounts for every input, and a second call skips what is done without printing", async () => {
  expect(report).toMatchObject({ processed: 3, alreadyDone: 0, skipped: 1 });
  expect(report.refused).toMatchObject([{ source: path("page.nc"), error: { code: "html-page" } }]);
  const printers = ["log", "warn", "error"].map((name) => vi.spyOn(console, name));
  const onProgress = vi.fn();
  const options = { parameters: { s4Threshold: 0.25 }, onProgress };
  const again = await fillCatalog([fileOf(0), path("page.nc")], path("june"), options);
  expect(again).toMatchObject({ processed: 0, alreadyDone: 1, refused: [{ error: { code: "html-page" } }] });
  const bytes = FILES[0].bytes.length + HTML_PAGE.length;
  expect(onProgress).toHaveBeenLastCalledWith(bytes, bytes);
  expect(printers.flatMap(({ mock }) => mock.calls)).toEqual([]);
  for (const printer of printers) printer.mockRestore();
});

test.each([
  [{}, [0, 1, 2]],
  [{ latitude: [40, 60] }, [0, 1]],
  [{ latitude: "40,60" }, [0, 1]],
  [{ latitude: [null, 0] }, [2]],
  [{ latitude: [0, Infinity], detected: false }, [1]],
  [{ near: [-30, 15, 300], season: undefined }, [2]],
  [{ month: [6, 7], from: new Date("2023-06-02T00:00:00Z") }, [1]],
  [{ from: 2023, limit: 2 }, [0, 1]],
])("a search for %j finds the records %j", async (query, expected) => {
  const { items, matches } = await catalog.search(query);
  expect(items.map(({ id }) => id)).toEqual(expected.map((i) => IDS[i]));
  expect(matches).toHaveLength(expected.length);
});

test("a search joins its pages, short ones too, and stops at the limit", async () => {
  const numbers = Array.from({ length: 1300 }, (_, i) => i);
  const paged = catalogOn(async (_path, { cursor = "0", limit }) => {
    const end = Number(cursor) + Math.min(Number(limit), 400);
    const items = numbers.slice(Number(cursor), end);
    return { items, matches: items, notes: ["A note."], nextCursor: end < numbers.length ? String(end) : null };
  });
  expect(await paged.search()).toEqual({ items: numbers, matches: numbers, notes: ["A note."] });
  expect((await paged.search({ limit: 1001 })).items).toEqual(numbers.slice(0, 1001));
});

test("statistics count the planted layer at the catalogue's threshold, and their figure names the filter", async () => {
  const answer = await catalog.sporadicE({ groupBy: ["day"], season: ["JJA"] });
  expect(answer).toMatchObject({ threshold: 0.25, totals: { eligible: 2, detected: 1 } });
  const { svg, caption } = await statisticsFigure(catalog, answer, { journal: true });
  expect(wordsOf(svg)).toMatch(/simulated/i);
  expect(caption).toContain("Jun–Aug");
});

test("a figure's further questions keep every setting of its answer", async () => {
  const query = {
    groupBy: "height",
    heightBin: 4,
    criterion: "tec",
    threshold: 0.1,
    latitude: "0,90",
    fRegion: "include",
  };
  const sporadicE = vi.fn(catalog.sporadicE);
  await statisticsFigure({ ...catalog, sporadicE }, await catalog.sporadicE(query));
  expect(sporadicE).toHaveBeenCalled();
  for (const [asked] of sporadicE.mock.calls) expect(asked).toMatchObject(query);
});

test("a path and its profile give the same figure", async () => {
  const [{ profile }] = await processFile(FILES[0].bytes, { source: fileOf(0) });
  const options = { sections: ["signal"], heights: [80, 120] };
  const figure = await profileFigure(fileOf(0), options);
  expect(figure.ids).toEqual([IDS[0]]);
  expect(wordsOf((await profileFigure(profile, options)).svg)).toBe(wordsOf(figure.svg));
});

test("validate pairs the soundings with a table whose place and zone are given beside its path", async () => {
  writeFileSync(path("table.csv"), "time,foEs\n2023-06-01 15:30,6.0\n2023-06-02 15:30,2.0\n");
  const table = { path: path("table.csv"), station: [50, 15], timeZone: 5.5 };
  const result = await validate(path("june"), table, { radiusKm: 400, season: ["JJA"] });
  expect(result.pairs.map(({ id }) => id)).toEqual(IDS.slice(0, 2));
  expect(result.detection).toMatchObject({ hits: 1, correctNegatives: 1, misses: 0, falseAlarms: 0 });
  expect(wordsOf((await validationFigure(result)).svg)).toContain("Jun–Aug");
});

test.each([
  [() => fillCatalog(path("new"), [path("in")]), /folder as its second/],
  [() => fillCatalog({ paths: [path("in")] }, path("new")), /a path, an array of paths/],
  [() => fillCatalog({ mission: "cosmic2", from: "June", to: "2023-06-02" }, path("new")), /"from".*YYYY-MM-DD/],
  [() => fillCatalog(path("in"), path("new"), { s4Threshold: 0.3 }), /Unknown option "s4Threshold"/],
  [() => fillCatalog(path("in"), path("new"), { parameters: { s4: 0.3 } }), /Unknown parameter "s4"/],
  [() => fillCatalog(path("in"), path("new"), { jobs: 0 }), /"jobs".*from 1 up/],
  [() => fillCatalog(path("in"), path("new"), { format: "csv" }), /"out"/],
  [() => openCatalog(path("new")), /There is no folder/],
  [() => openCatalog(), /path of a folder/],
  [() => catalog.search({ lattitude: [0, 10] }), /Unknown parameter "lattitude"/],
  [() => catalog.search({ latitude: [Number.NaN, 10] }), /"latitude".*not a number/],
  [() => catalog.search({ latitude: { min: 0, max: 10 } }), /"latitude".*array/],
  [() => catalog.search({ from: new Date("never") }), /"from".*valid Date/],
  [() => catalog.search({ limit: 0 }), /"limit"/],
  [() => catalog.sporadicE({ format: "csv" }), /HTTP API/],
  [() => catalog.absorption("height"), /as an object/],
  [() => validate(catalog, "a.csv", { radius: 100 }), /Unknown option "radius".*radiusKm/],
  [() => validate(catalog, "a.csv", { radiusKm: -1 }), /"radiusKm".*between 1 and 5000/],
  [() => validate(catalog, "a.csv", { station: [50, 15] }), /\{ path, station \}/],
  [() => validate(catalog, []), /at least one/],
  [() => profileFigure([fileOf(0), fileOf(1)]), /overlayFigure/],
  [async () => profileFigure((await catalog.search()).items[0]), /summary holds no samples/],
  [() => overlayFigure(Array(7).fill(fileOf(0))), /7 were given/],
  [async () => statisticsFigure(await catalog.sporadicE()), /takes a catalogue/],
  [() => validationFigure({}), /result of validate/],
])("wrong call %# is a UsageError that names its cause, and creates no folder", async (call, message) => {
  const error = await call().catch((thrown) => thrown);
  expect(error).toBeInstanceOf(UsageError);
  expect(error.message).toMatch(message);
  expect(readdirSync(root)).not.toContain("new");
});

test("a folder without records is NotFound", async () => {
  await expect((await openCatalog(path("in"))).sporadicE()).rejects.toThrow(NotFound);
});
