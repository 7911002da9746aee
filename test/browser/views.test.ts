import { afterAll, beforeAll, expect, it } from "vitest";
import { ApiClient } from "../../cli/client/api-client.ts";
import { bytesUpload, upload, waitForUploads } from "../../cli/client/uploads.ts";
import { FONT } from "../../lib/delivery/plots/panel.ts";
import { occultationSvg } from "../../lib/delivery/plots/standalone.ts";
import { csvRows, download, launchBrowser, openPage, tile } from "../support/browser.ts";
import { simulatedProfile } from "../support/figures.ts";
import { eventually, removeFolder, scratchFolder } from "../support/local.ts";
import { startServe } from "../support/serve.ts";
import { HTML_PAGE, shortSounding, tarOf } from "../support/soundings.ts";

const LAYER = { perigeeHeightKm: 96, displacementKm: 200, thicknessKm: 1.5, peakDensityPerM3: 5e10 };
const at = (latitudeDeg, longitudeDeg, count, firstSeed, layers = []) =>
  Array.from({ length: count }, (_, i) => shortSounding(firstSeed + i, { latitudeDeg, longitudeDeg, layers }));
/** One cell with 52 profiles and no layer, and east of it one with 3 layers in 4. */
const LAYERED = at(45, 45, 3, 100, [LAYER]);
const SOUNDINGS = [...at(45, 15, 52, 0), ...LAYERED, ...at(45, 45, 1, 200)];

const dataDir = scratchFolder();
let browser;
let serve;
let api;
beforeAll(async () => {
  [browser, serve] = await Promise.all([launchBrowser(), startServe(dataDir, ["--jobs", "1"])]);
  api = new ApiClient(serve.url);
  const files = [bytesUpload("all.tar", await tarOf(SOUNDINGS)), bytesUpload("page.nc", HTML_PAGE)];
  await waitForUploads(api, await Promise.all(files.map((file) => upload(api, file))));
  await eventually(async () => (await api.get("/v1/statistics/sporadic-e")).totals.eligible === SOUNDINGS.length);
});
afterAll(async () => {
  await Promise.all([browser.close(), serve.kill()]);
  removeFolder(dataDir);
});

const open = (fragment, options) => openPage(browser, `${serve.url}/${fragment}`, options);
const readout = (page) => page.locator(".readout").first().textContent();

async function tabTo(page, target) {
  await target.waitFor();
  for (let presses = 0; presses < 60; presses++) {
    await page.keyboard.press("Tab");
    if (await target.evaluate((element) => element === document.activeElement)) return;
  }
  throw new Error(`Tab does not reach ${target}`);
}

it("goes from the map to an occultation by keyboard alone, and tells zero from no data", async () => {
  const { page, faults } = await open("");
  await tabTo(page, page.getByRole("application").first());
  await expect.poll(() => readout(page)).toContain("30°N to 60°N, 0° to 30°E: 0%, or 0 of 52 profiles");
  await page.keyboard.press("ArrowDown");
  await expect.poll(() => readout(page)).toContain("0° to 30°N, 0° to 30°E: No eligible profile");
  for (const key of ["ArrowRight", "ArrowUp"]) await page.keyboard.press(key);
  // Wilson's interval for 3 in 4.
  await expect.poll(() => readout(page)).toContain("75.0%, or 3 of 4 profiles (95% interval 30.1% to 95.4%)");
  await page.keyboard.press("Enter");
  await page.getByText("4 occultations in run live").waitFor();
  expect(await page.getByRole("cell").locator("strong", { hasText: "Yes" }).count()).toBe(3);
  await tabTo(page, page.getByRole("link", { name: LAYERED[0].id }));
  await page.keyboard.press("Enter");
  await page.getByRole("heading", { name: "Ray and tilted layer" }).waitFor();
  expect(faults).toEqual([]);
});

it("redraws for the threshold, and keeps the view in the URL", async () => {
  const { page, faults } = await open("");
  await expect.poll(() => tile(page, "Detections")).toBe("3");
  await page.getByRole("slider").press("End");
  await expect.poll(() => tile(page, "Detections: S4 ≥ 1")).toBe("0");
  await page.getByRole("button", { name: "More filters" }).click();
  await page.getByLabel("Longitude (°)").fill("30,60");
  await page.keyboard.press("Enter");
  await expect.poll(() => tile(page, "Eligible")).toBe("4");
  expect(new URL(page.url()).hash).toBe("#/?threshold=1&longitude=30,60");

  await page.reload();
  await page.getByText("0 of them located").waitFor();
  expect([await page.getByRole("slider").inputValue(), await tile(page, "Eligible")]).toEqual(["1", "4"]);
  await page.getByRole("button", { name: "Reset" }).click();
  await expect.poll(() => tile(page, "Detections: S4 ≥ 0.2")).toBe("3");
  expect(faults).toEqual([]);
});

it.each([
  ["Occurrence rate", "latitude,longitude&latitudeBin=30&longitudeBin=30"],
  ["Latitude and local time", "latitude,localTime&latitudeBin=30&localTimeBin=2"],
  ["Latitude and month", "latitude,month&latitudeBin=30"],
  ["Dip latitude", "dipLatitude&dipLatitudeBin=10"],
  ["Layer inclination", "inclination&inclinationBin=0.5&emptyBins=true"],
])("saves the API's numbers for %s, with the filters that gave them", async (title, groupBy) => {
  const filters = "threshold=0.1&geometry=rising";
  const { page } = await open(`#/?${filters}`);
  const { bytes } = await download(page, page.getByRole("button", { name: `CSV of ${title}` }));
  const { cells } = await serve.get(`/v1/statistics/sporadic-e?${filters}&groupBy=${groupBy}`);
  const asText = ({ search, detectedSearch, bounds, cut, ...values }) =>
    Object.fromEntries(Object.entries(values).map(([name, value]) => [name, String(value ?? "")]));
  const question = { threshold: "0.1", filters: "geometry=rising; markedBad=false", run: "live" };
  expect(csvRows(bytes)).toMatchObject(cells.map((cell) => ({ ...asText(cell), ...question })));
});

it("pages through the table, narrows it to detections, and opens an id", async () => {
  const { page, faults } = await open("#/occultations");
  await page.getByRole("link", { name: "Next page" }).click();
  await page.getByText("Occultations 51–56 of 56").waitFor();
  await page.getByLabel("Detected").selectOption("Yes");
  await page.getByText("3 occultations in run live").waitFor();
  expect((await page.getByRole("rowheader").getByRole("link").allTextContents()).sort()).toEqual(
    LAYERED.map(({ id }) => id).sort(),
  );
  await page.getByLabel("Occultation id").fill(` ${SOUNDINGS[0].id} `);
  await page.keyboard.press("Enter");
  await expect.poll(() => tile(page, "Sporadic E")).toBe("Not detected");
  expect(await tile(page, "Mean loss")).toBe("Not measured");
  expect(faults).toEqual([]);
});

it("shows a campaign through to its end, with the cause of what it refused", async () => {
  const { page, faults } = await open("#/operations");
  await page.getByText("None yet.").waitFor();
  await api.post("/v1/campaigns", { run: "strict", parameters: { s4Threshold: 0.9 } });
  const campaign = page.getByRole("article").filter({ hasText: "completed" });
  expect(await campaign.textContent()).toMatch(/2 of 2 files · 1 processed · 1 refused.*1 × html-page/);
  await campaign.getByRole("link", { name: "strict" }).click();
  await page.getByText("Run strict, as of").waitFor();
  expect(faults).toEqual([]);
});

it("gives the findings of a run without profiles, and the API's reason for having no curves", async () => {
  await api.post("/v1/campaigns", { run: "lean", profiles: false });
  const path = `/v1/occultations/${LAYERED[0].id}`;
  await eventually(() => api.get(path, { run: "lean" }).catch(() => null));
  const reason = await api.get(`${path}/profile`, { run: "lean" }).catch((error) => error.message);
  const { page } = await open(`#/occultations/${LAYERED[0].id}?run=lean`);
  expect(await page.locator("div.notice p").textContent()).toBe(reason);
  expect(await tile(page, "Sporadic E")).toBe("Detected");
});

it("has a field for every filter of the API's statistics", async () => {
  const { page } = await open("#/?near=45,45,600");
  await expect.poll(() => tile(page, "Eligible")).toBe("4");
  await page.getByRole("button", { name: "More filters" }).click();
  await page.getByLabel("Group by").waitFor();
  const { parameters } = (await api.get("/v1/openapi.json")).paths["/v1/statistics/sporadic-e"].get;
  const settings = parameters.filter(({ name }) => !/Bin$|^(coverage|emptyBins|format)$/.test(name));
  const fields = await page.locator(".field").evaluateAll((all) => all.map((each) => each.dataset.setting));
  expect(fields).toEqual(expect.arrayContaining(settings.map(({ name }) => name)));
});

it("says when the records are of more than one algorithm version", async () => {
  const { page } = await open("#/nowhere");
  await page.route("**/v1/statistics/**", async (route) => {
    const json = await (await route.fetch()).json();
    await route.fulfill({ json: { ...json, algorithmVersions: { 1: 50, 2: 6 } } });
  });
  await page.getByRole("link", { name: "Climatology" }).click();
  expect(await page.getByRole("list", { name: "Notes" }).textContent()).toContain("50 of version 1, 6 of version 2");
});

it.each(["#/?longitude=0,90", "#/occultations", `#/occultations/${LAYERED[0].id}`, "#/operations", "#/runs"])(
  "fits %s on a screen of 340 px",
  async (fragment) => {
    const { page, faults } = await open(fragment, { viewport: { width: 340, height: 700 } });
    await page.locator("svg.chart, table:visible, article").first().waitFor();
    const widths = await page.evaluate(() => ({
      page: document.documentElement.scrollWidth,
      charts: [...document.querySelectorAll("svg.chart")].filter((svg) => svg.getBoundingClientRect().right > 340)
        .length,
    }));
    expect(widths).toEqual({ page: 340, charts: 0 });
    expect(faults).toEqual([]);
  },
);

it.each([
  ["#/?latitude=-90,-80", /No occultation matches.*clear them/],
  ["#/?latitude=north", /Could not load the statistics.*Latitude \(°\).*Leave it out/],
  ["#/occultations/sim1-G01-200001010000", /has no occultation.*Search the occultations/],
  ["#/nowhere", /no such view.*go to the map/],
])("says what to do at %s", async (fragment, advice) => {
  const { page } = await open(fragment);
  await expect.poll(() => page.locator("div.notice").textContent()).toMatch(advice);
});

it("asks again on request after a refusal", async () => {
  const { page } = await open("#/nowhere");
  await page.route("**/v1/statistics/**", (route) => route.fulfill({ status: 403, json: { message: "Forbidden" } }));
  await page.getByRole("link", { name: "Climatology" }).click();
  await page.getByText("This needs AWS credentials").waitFor();
  await page.unrouteAll();
  await page.getByRole("button", { name: "Try again" }).click();
  expect(await tile(page, "Eligible")).toBe("56");
});

it("explains operations where API Gateway forbids them", async () => {
  const { page } = await open("");
  await page.route("**/v1/files*", (route) => route.fulfill({ status: 403, json: { message: "Forbidden" } }));
  await page.getByRole("link", { name: "Operations" }).click();
  await page.getByText("limbscan explore --api").waitFor();
  expect(await page.getByText("Drop files here").count()).toBe(0);
});

const FONTS = [FONT.family, "DejaVu Sans"];
it.each(FONTS)("finds the figure of limbscan plot well formed, with its lettering on the sheet in %s", async (font) => {
  const svg = occultationSvg(await simulatedProfile(1, { class: "strong" }));
  const { page } = await open("#/nowhere");
  await page.route("**/figure.svg", (route) => route.fulfill({ body: svg, contentType: "image/svg+xml" }));
  await page.goto(`${serve.url}/figure.svg`);
  await page.evaluate((family) => document.documentElement.setAttribute("font-family", family), font);
  const found = await page.evaluate(() => {
    const sheet = document.documentElement.getBoundingClientRect();
    const boxes = [...document.querySelectorAll("text")].map((text) => text.getBoundingClientRect());
    const outside = boxes.filter(
      (box) => box.left < sheet.left || box.right > sheet.right || box.bottom > sheet.bottom,
    );
    return {
      errors: document.querySelectorAll("parsererror").length,
      lettered: boxes.length > 100,
      outside: outside.length,
    };
  });
  expect(found).toEqual({ errors: 0, lettered: true, outside: 0 });
});
