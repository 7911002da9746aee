import h5wasm from "h5wasm/node";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { ApiClient } from "../../cli/client/api-client.ts";
import { bytesUpload, upload, waitForUploads } from "../../cli/client/uploads.ts";
import { asFile, csvRows, download, field, launchBrowser, openPage, tab, tile } from "../support/browser.ts";
import { eventually, removeFolder, scratchFolder } from "../support/local.ts";
import { startServe } from "../support/serve.ts";
import { HTML_PAGE, shortSounding, tarOf } from "../support/soundings.ts";

const LAYER = { perigeeHeightKm: 96, displacementKm: 200, thicknessKm: 1.5, peakDensityPerM3: 5e10 };
const SOUNDING = shortSounding(100, { latitudeDeg: 45, longitudeDeg: 45, layers: [LAYER] });

const dataDir = scratchFolder();
let browser;
let serve;
let api;
beforeAll(async () => {
  [browser, serve] = await Promise.all([launchBrowser(), startServe(dataDir, ["--jobs", "1"])]);
  api = new ApiClient(serve.url);
  await waitForUploads(api, [await upload(api, bytesUpload("first.nc", SOUNDING.bytes))]);
  await api.post("/v1/campaigns", { run: "strict", parameters: { s4Threshold: 1.5 } });
  await eventually(async () => (await api.get("/v1/campaigns")).items[0].status === "completed");
});
afterAll(async () => {
  await Promise.all([browser.close(), serve.kill()]);
  removeFolder(dataDir);
});

const open = (fragment) => openPage(browser, `${serve.url}/${fragment}`);

describe("runs", () => {
  it("are listed with the default and the changed parameters marked", async () => {
    const { page, faults } = await open("#/runs");
    const run = (name) => page.getByRole("article").filter({ has: page.getByRole("link", { name }) });
    expect(await run("live").textContent()).toMatch(/live default.*Default parameters/);
    expect(await run("strict").locator("code").allTextContents()).toEqual(["s4Threshold=1.5"]);
    expect(faults).toEqual([]);
  });

  it("stay chosen through Reset, and are named on every screen and download", async () => {
    const { page, faults } = await open("#/?latitude=0,90");
    await field(page, "Run").selectOption("strict: s4Threshold=1.5");
    await page.getByRole("button", { name: "Reset" }).click();
    await expect.poll(() => tile(page, "Detections: S4 ≥ 1.5")).toBe("0");
    expect(new URL(page.url()).hash).toBe("#/?run=strict");
    const saved = (name) => download(page, page.getByRole("button", { name }).first());
    const files = [await saved("CSV of"), await saved("SVG of")];

    await tab(page, "Absorption").click();
    await page.getByText("Run strict, as of").waitFor();
    await tab(page, "Occultations").click();
    await page.getByText("1 occultation in run strict").waitFor();
    files.push(await saved("CSV of"));
    await page.getByRole("link", { name: SOUNDING.id }).click();
    await page.getByText("Run strict. ").waitFor();
    files.push(await saved("CSV of"), await saved("Figure (SVG)"), await saved(/^CSV$/));

    for (const { name, bytes } of files) {
      expect(name).toMatch(/-run-strict\.\w+$/);
      if (name.endsWith("csv")) expect(csvRows(bytes)[0].run).toBe("strict");
      else expect(bytes.toString()).toContain("Run strict");
    }
    expect(JSON.parse((await saved("JSON")).bytes).run).toBe("strict");
    const netcdf = await saved("NetCDF");
    expect(netcdf.name).toContain("-run-strict.nc");
    (await h5wasm.ready).FS.writeFile("/profile.nc", netcdf.bytes);
    expect(new h5wasm.File("/profile.nc", "r").attrs.run.value).toBe("strict");
    expect(faults).toEqual([]);
  });

  it("can be promoted away and deleted without breaking the inbox's links or an old address", async () => {
    await api.post("/v1/runs/strict/promote", {});
    await eventually(() => api.post("/v1/runs/live/delete", { confirm: true }).catch(() => null));
    const { page } = await open("#/operations");
    await page.getByRole("link", { name: SOUNDING.id }).click();
    await page.getByText("Run strict. ").waitFor();
    await page.goto(`${serve.url}/#/occultations/${SOUNDING.id}?run=live`);
    await page.getByRole("link", { name: "the default run" }).click();
    await page.getByText("Run strict. ").waitFor();
  });
});

describe("uploads", () => {
  const choose = (page, file) => page.getByLabel("Drop files here").setInputFiles(asFile(file));

  it("can be retried after they have failed", async () => {
    const { page } = await open("#/operations");
    await page.route("**/v1/uploads", (route) => route.fulfill({ status: 409, json: { detail: "Not now." } }));
    await choose(page, shortSounding(1));
    await page.getByText("1 of 1 done: 1 not uploaded").waitFor();
    await page.unrouteAll();
    await page.getByRole("button", { name: "Retry 1 failed upload" }).press("Enter");
    await page.getByText("1 of 1 done: 1 processed").waitFor();
    expect(await page.evaluate(() => document.activeElement.tagName)).not.toBe("BODY");
  });

  it("warn on leaving while one is waiting, and end in a message when the transfer hangs", async () => {
    const { page, faults } = await open("#/operations");
    await page.clock.install();
    const transfer = page.waitForRequest((request) => request.method() === "PUT");
    await page.route("**", (route) => route.request().method() === "PUT" || route.continue());
    await page.getByRole("heading", { name: "Process files" }).click();
    await choose(page, shortSounding(2));
    await transfer;
    await page.close({ runBeforeUnload: true });
    await expect.poll(() => faults.join()).toContain("A dialog opened");
    await page.clock.fastForward(36_000);
    await page.getByRole("row", { name: /not uploaded.*has not answered/ }).waitFor();
  });

  it("of a bundle name each refused member", async () => {
    const { page } = await open("#/operations");
    const refused = [
      { name: "page.nc", bytes: HTML_PAGE },
      { name: "empty.nc", bytes: Buffer.alloc(0) },
    ];
    await choose(page, { name: "mixed.tar", bytes: await tarOf([shortSounding(3), ...refused]) });
    const members = page.getByRole("region", { name: "Your uploads" }).getByRole("list", { name: "Refused members" });
    await members.waitFor();
    expect((await members.locator("bdi").allTextContents()).sort()).toEqual(["empty.nc", "page.nc"]);
  });
});
