import { expect, it } from "vitest";
import { apply, column, field, PHONE, settled, tab, tile, type } from "../support/browser.ts";
import { countOf, exploring, RECORDS, RUN_PARAMETERS } from "./catalogue.ts";

const { open } = exploring(RECORDS, RUN_PARAMETERS);
const focused = (page) => page.evaluate(() => document.activeElement.tagName);
const eligible = (page) => expect.poll(() => tile(page, "Eligible"));

it("undoes a filter with Back, and all the moves of a slider as one", async () => {
  const { page } = await open("");
  await apply(page, "Latitude (°)", "0,90");
  await eligible(page).toBe("54");
  for (const [key, threshold] of Object.entries({ End: "1", ArrowLeft: "0.99" })) {
    await page.getByRole("slider").press(key);
    await page.getByText(`Detections: S4 ≥ ${threshold}`).waitFor();
  }
  await page.goBack();
  await page.getByText("Detections: S4 ≥ 0.5").waitFor();
  await page.goBack();
  await eligible(page).toBe("108");
  expect(await field(page, "Latitude (°)").inputValue()).toBe("");
});

it("leaves no text in a field after Reset, entered or not", async () => {
  const { page } = await open("#/?season=JJA");
  await type(page, "Latitude (°)", "0,90");
  await page.getByRole("button", { name: "Reset" }).dispatchEvent("click");
  await expect.poll(() => field(page, "Latitude (°)").inputValue()).toBe("");
  await eligible(page).toBe("108");
});

it("keeps filters across tabs, also through one that does not take them", async () => {
  const { page } = await open("#/?threshold=1&latitude=0,90");
  await tab(page, "Absorption").click();
  await page.getByRole("heading", { name: "60 profiles" }).waitFor();
  await tab(page, "Occultations").click();
  await page.getByRole("link", { name: RECORDS[0].id }).click();
  await tab(page, "Climatology").click();
  await eligible(page).toBe("54");
  expect(await field(page, "Threshold").inputValue()).toBe("1");
});

it("selects the same records by place after a change of tab, although the views' default positions differ", async () => {
  const { page } = await open("#/?latitude=30,39.5");
  const expected = countOf(({ sporadicE: e }) => e.eligible && e.latitudeDeg > 0 && e.latitudeDeg < 39.5);
  await eligible(page).toBe(String(expected));
  await tab(page, "Occultations").click();
  expect((await column(page, "Eligible")).filter((verdict) => verdict === "Yes")).toHaveLength(expected);
});

it.each([
  ["eligible", "eligible=true", ({ sporadicE: e }) => e.eligible],
  ["detected", "eligible=true&detected=true", ({ sporadicE: e }) => e.eligible && e.detected],
])("keeps the meaning of a bookmark with show=%s, and leaves it by one Back", async (show, filters, isShown) => {
  const { page } = await open("#/runs");
  await page.goto(page.url().replace("runs", `occultations?latitude=-90,0&show=${show}`));
  const ids = RECORDS.filter((record) => record.latitudeDeg < 0 && isShown(record)).map(({ id }) => id);
  expect((await column(page, "Occultation")).map((text) => text.split("\n")[0])).toEqual(ids.slice(0, 50));
  expect(new URL(page.url()).hash).toBe(`#/occultations?latitude=-90,0&${filters}`);
  expect(await page.getByRole("alert").count()).toBe(0);
  await page.goBack();
  await page.getByRole("heading", { name: "Runs" }).waitFor();
});

it("reports a bin size that no grouping uses, and carries none to a tab that cannot use it", async () => {
  const { page } = await open("#/?localTimeBin=3&longitudeBin=60");
  await settled(page);
  expect(await page.getByRole("alert").locator("code").allTextContents()).toEqual(["longitudeBin"]);
  await tab(page, "Absorption").click();
  await page.getByRole("heading", { name: "120 profiles" }).waitFor();
  expect(await page.getByRole("alert").count()).toBe(0);
  await tab(page, "Climatology").click();
  expect(await field(page, "Local time bin (h)").inputValue()).toBe("3");
});

it("says where a list is, and has Previous even on a page that was opened directly", async () => {
  const { page, faults } = await open("#/occultations?page=3");
  await page.getByText("Occultations 101–120 of 120").waitFor();
  await page.getByRole("link", { name: "Previous page" }).click();
  await page.getByText("Occultations 51–100 in run").waitFor();
  expect((await column(page, "Occultation"))[0]).toContain(RECORDS[50].id);
  expect(await focused(page)).toBe("SECTION");
  await field(page, "Eligible").selectOption("No");
  await page.getByText("12 occultations in run").waitFor();
  expect(faults).toEqual([]);
});

it("returns to the same row of a list, however slowly the list comes back", async () => {
  const { page } = await open("#/occultations");
  await page.getByRole("link", { name: "Next page" }).click();
  const link = page.getByRole("link", { name: RECORDS[90].id });
  await link.focus();
  const top = async () => Math.round((await link.boundingBox()).y);
  const before = await top();
  await page.keyboard.press("Enter");
  await page.getByText("holds summaries only").waitFor();
  await page.route("**/v1/occultations?*", (route) => setTimeout(() => route.continue(), 400));
  await page.goBack();
  await expect.poll(top).toBe(before);
  expect(await link.evaluate((element) => element === document.activeElement)).toBe(true);
});

it.each([
  ["#/?latitude=0,90", "button", "Reset"],
  ["#/?latitude=-90,-80", "button", "Clear the filters"],
  ["#/?latitude=north", "link", "Leave it out"],
  ["#/?colour=red", "link", "Remove it"],
])("keeps the focus off the body at %s after %s %s", async (fragment, role, name) => {
  const { page } = await open(fragment);
  await page.getByRole(role, { name }).press("Enter");
  await eligible(page).toBe("108");
  expect(await focused(page)).not.toBe("BODY");
});

it("keeps the focus in a field that is emptied", async () => {
  const { page } = await open("#/?latitude=0,90");
  await apply(page, "Latitude (°)", "");
  await eligible(page).toBe("108");
  expect(await focused(page)).toBe("INPUT");
});

it("marks a wrong value at its field on a phone, and names it by its label", async () => {
  const { page } = await open("", PHONE);
  await apply(page, "Local time (h)", "22,late");
  const input = field(page, "Local time (h)");
  await expect.poll(() => input.getAttribute("aria-invalid")).toBe("true");
  const message = page.locator(`[id="${await input.getAttribute("aria-describedby")}"]`);
  expect(await message.textContent()).toContain('"late"');
  expect((await message.boundingBox()).y - (await input.boundingBox()).y).toBeLessThan(50);
  expect(await page.getByRole("alert").textContent()).toContain("Local time (h): ");
});

it("accepts times and signs as it prints them", async () => {
  const { page } = await open("");
  await apply(page, "Local time (h)", "22:00, 02:00");
  await apply(page, "Latitude (°)", "−45,−40");
  const matches = ({ sporadicE: e }) => e.eligible && e.latitudeDeg < 0 && (e.localTimeH > 22 || e.localTimeH < 2);
  await eligible(page).toBe(String(countOf(matches)));
});

it("shows a cell's readout on a screen of 1280 × 800, and holds it while the pointer goes to its link", async () => {
  const { page } = await open("#/?latitude=-90,90");
  await settled(page);
  const map = page.getByRole("application").first();
  const cell = await map.locator('[aria-description="cells"] rect').last().boundingBox();
  await page.mouse.move(cell.x + cell.width / 2, cell.y + cell.height / 2);
  const readout = page.locator(".readout").first();
  await expect.poll(() => readout.textContent()).toContain("30°N to 60°N, 150°E to 180°");
  const { y, height } = await readout.boundingBox();
  expect(y + height).toBeLessThanOrEqual(800);

  await page.mouse.down();
  await page.mouse.up();
  const link = await readout.getByRole("link", { name: "profiles" }).boundingBox();
  await page.mouse.move(link.x + 5, link.y + 5, { steps: 20 });
  await page.mouse.down();
  await page.mouse.up();
  expect((await column(page, "Place")).every((place) => place.includes("°N 175.0°E"))).toBe(true);
});
