import { expect, it } from "vitest";
import { ALGORITHM_VERSION } from "../../lib/model/version.ts";
import { population } from "../plots/population.ts";
import { apply, csvRows, download, field, settled, tile } from "../support/browser.ts";
import { exploring } from "./catalogue.ts";

/** Of the last days of the year, since a folder has a file for each day. */
const SUMMARIES = population(3000).map((summary, i) => {
  const startTime = new Date(Date.UTC(2023, 11, 28, 0, i)).toISOString();
  const id = `${summary.receiver}-${summary.transmitter}-${startTime.slice(0, 16).replace(/\D/g, "")}`;
  return { ...summary, id, startTime, algorithmVersion: ALGORITHM_VERSION };
});

const { open, ask } = exploring(SUMMARIES);

it("hides what a folder cannot offer, and asks for none of it", async () => {
  const { id, layers } = SUMMARIES.find(({ layers: [layer] }) => layer?.located);
  const { page, faults } = await open(`#/occultations/${id}`);
  await page.getByText("holds summaries only").waitFor();
  expect(await page.locator("nav a").allTextContents()).toEqual(["Climatology", "Absorption", "Occultations", "Runs"]);
  expect(await page.getByRole("cell", { name: "±" }).first().textContent()).toContain(layers[0].heightKm.toFixed(1));
  expect(await page.getByRole("button").count()).toBe(0);
  expect(faults).toEqual([]);
});

it("draws the dip equator and arrows on the map, and reads out a cell's slope", async () => {
  const { page, faults } = await open("#/?cell=30&latitude=0,59&longitude=0,29");
  await page.getByText("Dip equator, 2023").waitFor();
  expect(await page.locator('[aria-description="tilts"] path').count()).toBe(1);
  await page.getByRole("application").first().press("ArrowUp");
  const readout = () => page.locator(".readout").first().textContent();
  await expect.poll(readout).toMatch(/Mean slope \+1\.\d ± 0\.\d° toward east/);
  expect(faults).toEqual([]);
});

it("draws absorption by latitude on a narrow screen, and saves the API's numbers", async () => {
  const { page, faults } = await open("#/absorption", { viewport: { width: 340, height: 700 } });
  await page.getByLabel("Compare by").selectOption("Latitude");
  await page.getByText("30°N to 60°N").first().waitFor();
  const table = await download(page, page.getByRole("button", { name: "CSV of Loss" }));
  const { cells } = await ask("/v1/statistics/absorption", { groupBy: "latitude", latitudeBin: 30 });
  expect(table.name).toMatch(/^simulated-absorption-.*latitude.*-run-.*\.csv$/);
  expect(csvRows(table.bytes).map((row) => Number(row.lossMeanDb))).toEqual(cells.map((cell) => cell.lossMeanDb));
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(340);
  expect(faults).toEqual([]);
});

it("gives the mean tilt of the whole selection, and explains its terms", async () => {
  const { page } = await open("#/?latitude=31,90");
  // The population's layers north of 30° rise 1.5° toward east.
  expect(await tile(page, "Mean tilt")).toMatch(/^\+1\.[3-7] ± 0\.1° east\n[+−]?0\.[0-2] ± 0\.1° north$/);
  await page.getByText("and other terms mean").click();
  const terms = await page.locator(".terms dt").allInnerTexts();
  expect(terms).toEqual(expect.arrayContaining(["Located", "Tilt, or inclination", "±"]));
});

it("says how many records of an earlier release fell back", async () => {
  const { page } = await open("");
  expect(await page.getByRole("list", { name: "Notes" }).textContent()).toContain("3,000");
});

it("draws any grouping and any quantity, and saves the figure as SVG beside its CSV", async () => {
  const { page, faults } = await open("");
  const own = page.getByRole("region", { name: "Any grouping" });
  await own.getByRole("heading", { name: "by dip latitude and local time" }).waitFor();
  await field(page, "Quantity").selectOption("Mean height");
  await page.getByRole("heading", { name: "Mean height, 30° cells" }).waitFor();
  await own.getByLabel("And by").last().selectOption("Mission");
  await apply(page, "Local time bin (h)", "6");
  await settled(page);

  const table = await download(page, own.getByRole("button", { name: "CSV of" }));
  const grouping = { groupBy: "dipLatitude,localTime,mission", dipLatitudeBin: 10, localTimeBin: 6 };
  const { cells } = await ask("/v1/statistics/sporadic-e", grouping);
  expect(csvRows(table.bytes).map((row) => row.heightMeanKm)).toEqual(
    cells.map((cell) => `${cell.heightMeanKm ?? ""}`),
  );
  const figure = (await download(page, own.getByRole("button", { name: "SVG of" }))).bytes.toString();
  for (const words of ["Mean apparent height (km)", "cosmic2", "metop", "planetiq", "spire"])
    expect(figure).toContain(words);
  expect(faults).toEqual([]);
});
