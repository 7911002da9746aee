import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { ApiClient } from "../../cli/client/api-client.ts";
import { startProxy } from "../../cli/explore-server/proxy.ts";
import { randomScenario, simulateFile } from "../../lib/science/simulation/index.ts";
import { asFile, csvRows, download, launchBrowser, openPage } from "../support/browser.ts";
import { removeFolder, scratchFolder } from "../support/local.ts";
import { startServe } from "../support/serve.ts";
import { HTML_PAGE, shortSounding } from "../support/soundings.ts";

const LAYER = { perigeeHeightKm: 95, displacementKm: 300, thicknessKm: 1.3, peakDensityPerM3: 7e10 };
const MARKUP = `<img src=x onerror=alert(1)><b>"é" & 'co'.nc`;

let browser;
beforeAll(async () => {
  browser = await launchBrowser();
});
afterAll(() => browser.close());

describe.each(["serve", "explore"])("the page of limbscan %s", (command) => {
  const dataDir = scratchFolder();
  let serve;
  let proxy;
  beforeAll(async () => {
    serve = await startServe(dataDir, ["--jobs", "1"]);
    if (command === "explore") proxy = await startProxy(new ApiClient(serve.url), 0);
  });
  afterAll(async () => {
    await proxy?.stop();
    await serve.kill();
    removeFolder(dataDir);
  });

  /** Opened at localhost, which must lead to the address that the upload links name. */
  const open = (fragment) => {
    const { url } = proxy ?? serve;
    return openPage(browser, `${url.replace("127.0.0.1", "localhost")}/${fragment}`, { origin: url });
  };

  it("leads from an upload to the map, to the occultation and to its downloads", async () => {
    const layered = simulateFile(randomScenario(1, { latitudeDeg: 45, longitudeDeg: 105, layers: [LAYER] }));
    const { id } = layered.truth;
    const { page, faults } = await open("");
    await page.getByRole("link", { name: "Process some files" }).click();
    const files = [layered, shortSounding(2, { latitudeDeg: -15, longitudeDeg: -75 })];
    await page.getByLabel("Drop files here").setInputFiles(files.map(asFile));
    await page.getByText("2 of 2 done").waitFor();

    await page.getByRole("link", { name: "Climatology" }).click();
    await page.getByText("of 2 occultations").waitFor();
    expect(await page.getByRole("heading", { level: 1 }).textContent()).toContain("Simulated data");
    const table = await download(page, page.getByRole("button", { name: "CSV of Occurrence rate" }));
    expect(table.name).toBe("simulated-sporadic-e-latitude-longitude-run-live.csv");
    expect(csvRows(table.bytes)).toMatchObject([
      { latitude: "-30", longitude: "-90", eligible: "1", rate: "0", criterion: "s4", threshold: "0.2" },
      { latitude: "30", longitude: "90", eligible: "1", rate: "1" },
    ]);

    const north = await page
      .getByRole("application")
      .first()
      .locator('[aria-description="cells"] rect')
      .last()
      .boundingBox();
    await page.mouse.dblclick(north.x + north.width / 2, north.y + north.height / 2);
    await page.getByText("1 occultation in run live, oldest first").waitFor();
    await page.getByRole("link", { name: id }).click();
    await page.getByRole("region", { name: "Layers" }).waitFor();
    // 95 km + (300 km)² / (2 × 6466 km) = 102 km.
    const heightKm = Number.parseFloat(await page.getByRole("cell", { name: "±" }).first().textContent());
    expect(Math.abs(heightKm - 102)).toBeLessThan(1.5);
    await page.getByRole("button", { name: "CSV of Displacement" }).last().waitFor();
    await expect.poll(() => page.locator("figure svg.chart").count()).toBe(12);
    await page.getByRole("button", { name: "Compute the focus image" }).click();
    await expect.poll(() => page.locator("figure svg.chart").count()).toBe(13);

    const netcdf = await download(page, page.getByRole("button", { name: "NetCDF" }));
    expect([netcdf.name, netcdf.bytes.toString("latin1", 1, 4)]).toEqual([`simulated-${id}-run-live.nc`, "HDF"]);
    const figure = await download(page, page.getByRole("button", { name: "Figure (SVG)" }));
    const blank = await browser.newPage();
    const parsed = await blank.evaluate((svg) => {
      const xml = new DOMParser().parseFromString(svg, "image/svg+xml");
      return [xml.querySelectorAll("parsererror").length, xml.querySelectorAll("svg svg").length, xml.title];
    }, figure.bytes.toString());
    await blank.close();
    expect(parsed).toEqual([0, 13, `${id} (simulated data)`]);
    expect(faults).toEqual([]);
  });

  it("shows a dropped file's name as text, with the reason why it was refused", async () => {
    const { page, faults } = await open("#/operations");
    const dataTransfer = await page.evaluateHandle(
      ([name, content]) => {
        const transfer = new DataTransfer();
        transfer.items.add(new File([content], name));
        return transfer;
      },
      [MARKUP, HTML_PAGE.toString()],
    );
    await page.getByText("Drop files here").dispatchEvent("drop", { dataTransfer });
    await page.getByLabel("Status").selectOption("refused");
    for (const name of ["Your uploads", "Files in the inbox"]) {
      const row = page.getByRole("region", { name }).getByRole("row", { name: "html-page" });
      await row.waitFor();
      expect((await row.getByRole("cell").allTextContents()).slice(0, 2)).toEqual([MARKUP, "refused"]);
    }

    const sounding = shortSounding(3);
    await page.getByLabel("Drop files here").setInputFiles(asFile({ ...sounding, name: MARKUP }));
    await page.getByRole("link", { name: sounding.id }).click();
    await page.getByText("The whole record").waitFor();
    expect(await page.locator("main bdi").textContent()).toContain(MARKUP);
    expect(await page.locator("main img, main b").count()).toBe(0);

    await page.getByRole("link", { name: "Operations" }).click();
    await page.getByLabel("Status").selectOption("All");
    await page.getByLabel("Drop files here").setInputFiles(asFile({ ...sounding, name: "copy.nc" }));
    const loser = page.getByRole("region", { name: "Files in the inbox" }).getByText("Another copy counts");
    expect([MARKUP, "copy.nc"]).toContain(await loser.locator("bdi").textContent());
    expect(faults).toEqual([]);
  });
});
