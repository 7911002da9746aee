import { afterAll, beforeAll, expect, it } from "vitest";
import { openCatalogue } from "../../cli/client/catalogue.ts";
import { startProxy } from "../../cli/explore-server/proxy.ts";
import { DEFAULT_PARAMETERS } from "../../lib/model/parameters.ts";
import { ALGORITHM_VERSION } from "../../lib/model/version.ts";
import { openCatalogueWriter } from "../../lib/storage/folder/writer.ts";
import { population } from "../plots/population.ts";
import { csvRows, download, launchBrowser, openPage } from "../support/browser.ts";
import { removeFolder, scratchFolder } from "../support/local.ts";

/** Of the last days of the year, since a folder has a file for each day. */
const SUMMARIES = population(3000).map((summary, i) => {
  const startTime = new Date(Date.UTC(2023, 11, 28, 0, i)).toISOString();
  const id = `${summary.receiver}-${summary.transmitter}-${startTime.slice(0, 16).replace(/\D/g, "")}`;
  return { ...summary, id, startTime, algorithmVersion: ALGORITHM_VERSION };
});

const folder = scratchFolder();
let browser;
let catalogue;
let proxy;
beforeAll(async () => {
  const writer = await openCatalogueWriter(folder, DEFAULT_PARAMETERS);
  writer.add({ source: "made-up", version: "1" }, SUMMARIES);
  await writer.close();
  catalogue = await openCatalogue({ catalog: folder });
  [browser, proxy] = await Promise.all([launchBrowser(), startProxy(catalogue, 0)]);
});
afterAll(async () => {
  await Promise.all([browser.close(), proxy.stop()]);
  removeFolder(folder);
});

const open = (fragment, options) => openPage(browser, `${proxy.url}/${fragment}`, options);

it("hides what a folder cannot offer, and asks for none of it", async () => {
  const { id, layers } = SUMMARIES.find(({ layers: [layer] }) => layer?.located);
  const { page, faults } = await open(`#/occultations/${id}`);
  await page.getByText("holds summaries only").waitFor();
  expect(await page.locator("nav a").allTextContents()).toEqual(["Climatology", "Absorption", "Occultations"]);
  expect(await page.getByRole("cell", { name: "±" }).first().textContent()).toContain(layers[0].heightKm.toFixed(1));
  expect(await page.getByRole("button").count()).toBe(0);
  expect(faults).toEqual([]);
});

it("draws the dip equator and arrows on the map, and reads out a cell's slope", async () => {
  const { page, faults } = await open("#/?cell=30&latitude=30,59&longitude=0,29");
  await page.getByText("Dip equator, 2023").waitFor();
  expect(await page.locator('[aria-description="tilts"] path').count()).toBe(1);
  await page.getByRole("application").first().focus();
  const readout = () => page.locator(".readout").first().textContent();
  await expect.poll(readout).toMatch(/Mean slope \+1\.\d ± 0\.\d° toward east/);
  expect(faults).toEqual([]);
});

it("draws absorption by latitude on a narrow screen, and saves the API's numbers", async () => {
  const { page, faults } = await open("#/absorption", { viewport: { width: 340, height: 700 } });
  await page.getByLabel("Compare by").selectOption("Latitude");
  await page.getByText("30°N to 60°N").first().waitFor();
  const table = await download(page, page.getByRole("button", { name: "CSV of Mean loss" }));
  const { cells } = await catalogue.get("/v1/statistics/absorption", { groupBy: "latitude", latitudeBin: 30 });
  expect(table.name).toBe("simulated-absorption-loss.csv");
  expect(csvRows(table.bytes).map((row) => Number(row.lossMeanDb))).toEqual(cells.map((cell) => cell.lossMeanDb));
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(340);
  expect(faults).toEqual([]);
});
