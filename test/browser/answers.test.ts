import { describe, expect, it } from "vitest";
import { apply, column, csvRows, download, field, settled, tile, type } from "../support/browser.ts";
import { countOf, exploring, RECORDS, RUN_PARAMETERS } from "./catalogue.ts";

const { open } = exploring(RECORDS, RUN_PARAMETERS);
const distinct = (values) => [...new Set(values)];

describe("the list of occultations", () => {
  it("shows and saves the layer that met the filter, with that layer's own S4", async () => {
    const { page, faults } = await open("#/occultations?layerHeight=100,110");
    expect(await column(page, "True height")).toEqual(Array(45).fill("105.0 ± 0.5\nmostly prior"));
    expect(distinct(await column(page, "Layer's S4"))).toEqual(["0.16"]);
    const { bytes } = await download(page, page.getByRole("button", { name: "CSV of these rows" }));
    expect(distinct(csvRows(bytes).map((row) => row.layerHeightKm))).toEqual(["105"]);
    expect(faults).toEqual([]);
  });

  it("shows the place at the position that was asked for", async () => {
    const { page } = await open("#/occultations?latitude=-90,0&detected=true&position=corrected");
    const latitudes = async () => distinct((await column(page, "Place")).map((place) => place.split(" ")[0]));
    expect(await latitudes()).toEqual(["42.0°S"]);
    await field(page, "Layer position").selectOption("e-region");
    await expect.poll(latitudes).toEqual(["44.0°S"]);
  });

  it("judges by the run's threshold, as the record's own page does", async () => {
    const { page } = await open("#/occultations?s4=0.25,0.35");
    expect(distinct(await column(page, "Detected"))).toEqual(["No"]);
    expect(await field(page, "Threshold").inputValue()).toBe("0.5");
    await page.getByRole("link", { name: RECORDS[1].id }).click();
    expect(await tile(page, "Sporadic E")).toBe("Not detected");
  });

  it("keeps the Detected filter and column together at a typed threshold above 1", async () => {
    const { page } = await open("#/occultations?detected=true");
    await apply(page, "Threshold", "1.2");
    await expect.poll(() => column(page, "Detected")).toEqual(Array(30).fill("Yes"));
  });

  it("applies Eligible and Detected independently, and gives the reason for ineligibility", async () => {
    const { page } = await open("#/occultations?eligible=false&detected=true");
    const expected = countOf(({ sporadicE }) => !sporadicE.eligible && sporadicE.detected);
    expect(await column(page, "Eligible")).toEqual(Array(expected).fill("No\nnoise"));
    await page.getByRole("rowheader").getByRole("link").first().click();
    await page.getByText("Receiver noise would hide a layer.").waitFor();
  });

  it("filters by the drift ratio and judges by the phase indices", async () => {
    const { page } = await open("#/occultations?criterion=tec&threshold=2");
    await apply(page, "Drift ratio", "0,1");
    await expect.poll(() => column(page, "Drift ratio")).toEqual(Array(30).fill("+0.25"));
    expect((await column(page, "Detected")).filter((word) => word === "Yes")).toHaveLength(7);
    await field(page, "Criterion").selectOption("sigma-phi");
    await expect.poll(() => page.url()).not.toContain("threshold");
  });
});

it("marks the parameters of a folder that differ from the defaults", async () => {
  const { page } = await open("#/runs");
  await page.getByRole("article").waitFor();
  expect(await page.getByRole("article").locator("code").allTextContents()).toEqual(["s4Threshold=0.5"]);
});

describe("a download", () => {
  it("holds the answer to a filter that was typed but not entered, however slow that answer is", async () => {
    const { page } = await open("");
    await settled(page);
    await page.route("**/v1/statistics/**", (route) => setTimeout(() => route.continue(), 400));
    await type(page, "Latitude (°)", "-90,0");
    const { name, bytes } = await download(page, page.getByRole("button", { name: "CSV of Occurrence rate" }));
    const rows = csvRows(bytes);
    expect(distinct(rows.map((row) => row.latitude))).toEqual(["-60"]);
    expect(decodeURIComponent(rows[0].filters)).toContain("latitude=-90,0");
    expect(name).toBe(`simulated-sporadic-e-latitude-longitude-run-${rows[0].run}.csv`);
  });
});

describe("a cell", () => {
  async function holdFullestCell(page) {
    await settled(page);
    await page.getByRole("application").first().press("Shift+Tab");
    await page.keyboard.press("Tab");
    const readout = page.locator(".readout").first();
    await readout.getByRole("link").first().waitFor();
    return readout;
  }

  it.each([
    ["a layer filter", "layerHeight=100,110"],
    ["a wrapped range", "longitude=170,-170&localTime=22:00,6:00"],
    ["a typographic minus", "latitude=−44.5,−30"],
    ["the corrected position", "position=corrected&latitude=30,45"],
  ])("lists as many records as it counts under %s", async (_, filters) => {
    const { page } = await open(`#/?${filters}`);
    const readout = await holdFullestCell(page);
    const [, detected, eligible] = /(\d+) of (\d+) profile/.exec(await readout.textContent());
    await page.keyboard.press("Enter");
    expect(await column(page, "Eligible")).toEqual(Array(Number(eligible)).fill("Yes"));
    expect(await field(page, "Layer position").inputValue()).toBe(/corrected/.test(filters) ? "corrected" : "e-region");
    if (detected === "0") return;
    await page.goBack();
    await (await holdFullestCell(page)).getByRole("link", { name: "detection" }).click();
    expect(await column(page, "Detected")).toEqual(Array(Number(detected)).fill("Yes"));
  });

  it("is named by the part of it that the filters leave", async () => {
    const { page } = await open("#/?latitude=40,43");
    expect(await (await holdFullestCell(page)).textContent()).toMatch(/^40°N to 43°N, /);
  });
});

describe("the climatology", () => {
  it("compares the apparent and true heights of the same layers under a place filter", async () => {
    const { page } = await open("#/?latitude=30,40");
    const expected = countOf(
      ({ sporadicE: e }) => e.eligible && e.detected && e.latitudeDeg > 0 && e.latitudeDeg <= 40,
    );
    const legends = page.getByRole("figure").filter({ hasText: "Layer height" }).locator(".legend");
    await legends.first().waitFor({ state: "attached" });
    const counts = [...(await legends.allTextContents()).join(" ").matchAll(/\((\d+)/g)].map(([, count]) =>
      Number(count),
    );
    expect(counts).toEqual([expected, expected]);
  });

  it("offers no empty figure or table of located layers when nothing is detected", async () => {
    const { page } = await open("#/?threshold=5");
    const figure = page.getByRole("figure").filter({ hasText: "Layer height" });
    await figure.getByText("No detection has a known height.").waitFor();
    expect(await figure.getByRole("button").allTextContents()).toEqual(["CSV"]);
    await apply(page, "Threshold", "0.5");
    await expect.poll(() => figure.getByRole("button").allTextContents()).toEqual(["CSV of located", "CSV", "SVG"]);
  });

  it("counts the reasons for ineligibility", async () => {
    const { page } = await open("");
    expect(await page.getByRole("list", { name: "Notes" }).textContent()).toMatch(/12 .*noise/);
  });

  it("says which settings in the address it does not know, and offers the one that was meant", async () => {
    const { page } = await open("#/?localtime=0,12&colour=red");
    expect(await page.getByRole("alert").textContent()).toMatch(/no setting localtime.*no setting colour/);
    await page.getByRole("link", { name: "Apply it as localTime" }).click();
    const expected = countOf(({ sporadicE }) => sporadicE.eligible && sporadicE.localTimeH < 12);
    await expect.poll(() => tile(page, "Eligible")).toBe(String(expected));
  });

  it("takes any cell size from the address, and marks one that is no size", async () => {
    const { page } = await open("#/?cell=7");
    await page.getByRole("heading", { name: "7° cells" }).waitFor();
    await page.goto(page.url().replace("cell=7", "cell=big"));
    await expect.poll(() => field(page, "Cell size").getAttribute("aria-invalid")).toBe("true");
  });
});

it("draws equal losses of two series at the same point", async () => {
  const { page } = await open("#/absorption?by=latitude");
  const chart = page.locator("svg.chart").first();
  await chart.waitFor();
  // A circle has a centre, and any other symbol is moved into place.
  const centres = await chart
    .locator('[aria-label="dot"] > *')
    .evaluateAll((points) =>
      points.map(
        (point) =>
          point.getAttribute("transform") ?? `translate(${point.getAttribute("cx")},${point.getAttribute("cy")})`,
      ),
    );
  const places = centres.map((centre) =>
    centre
      .match(/[\d.]+/g)
      .map(Math.round)
      .join(),
  );
  expect([places.length, distinct(places).length]).toEqual([6, 3]);
});
