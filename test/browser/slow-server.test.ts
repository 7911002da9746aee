import { expect, it } from "vitest";
import { apply, settled, tab, tile } from "../support/browser.ts";
import { exploring, RECORDS } from "./catalogue.ts";

const { open } = exploring(RECORDS);

/** A page whose clock the test can wind forward. */
async function openWithClock(fragment) {
  const { page } = await open("licenses.txt");
  await page.clock.install();
  const start = () => page.goto(page.url().replace("licenses.txt", fragment));
  /** Lets time pass, five seconds at a time, until `text` shows. */
  const windUntil = (text) =>
    expect
      .poll(async () => {
        await page.clock.fastForward(5000);
        return page.getByText(text).count();
      })
      .toBeGreaterThan(0);
  return { page, start, windUntil };
}

it.each(["statistics/**", "openapi.json"])("ends a hanging request for %s in a message, and recovers", async (path) => {
  const { page, start, windUntil } = await openWithClock("");
  await page.route(`**/v1/${path}`, () => {});
  await start();
  await windUntil("The server is slow to answer");
  await windUntil("The server has not answered for 35 s");
  await page.unrouteAll();
  await page.clock.fastForward(15_000);
  expect(await tile(page, "Eligible")).toBe("108");
});

it.each([
  ["Absorption", "Loss in 120 profiles"],
  ["Occultations", "Occultations 1–50"],
])("shows %s by itself when the server is back", async (name, result) => {
  const { page, start, windUntil } = await openWithClock("#/nowhere");
  await start();
  await tab(page, name).waitFor();
  await page.route("**/v1/**", (route) => route.abort());
  await tab(page, name).click();
  await windUntil("The server does not answer");
  await page.unrouteAll();
  await page.clock.fastForward(15_000);
  await page.getByText(result).waitFor();
});

it("keeps its figures, with a warning, while a refresh fails", async () => {
  const { page, start, windUntil } = await openWithClock("");
  await start();
  await settled(page);
  await page.route("**/v1/**", (route) => route.fulfill({ status: 503, body: "" }));
  await windUntil("Could not refresh the statistics");
  expect(await tile(page, "Eligible")).toBe("108");
  await page.unrouteAll();
  await page.clock.fastForward(15_000);
  await page.getByRole("alert").waitFor({ state: "detached" });
});

it("fills an empty list when its data arrive", async () => {
  const { page, start } = await openWithClock("#/occultations");
  await page.route("**/v1/occultations?*", async (route) => {
    const json = await (await route.fetch()).json();
    await route.fulfill({ json: { ...json, items: [], matches: [], nextCursor: null } });
  });
  await start();
  await page.getByText("No occultations yet").waitFor();
  await page.unrouteAll({ behavior: "wait" });
  await page.getByText("Occultations 1–50").waitFor();
});

it("labels the rows by their own answer while the next one is on its way", async () => {
  const { page } = await open("#/occultations");
  await settled(page);
  const held = [];
  await page.route("**/v1/occultations?*threshold=1&*", (route) => held.push(route));
  await apply(page, "Threshold", "1");
  await expect.poll(() => held.length).toBe(1);
  expect(await page.getByRole("columnheader", { name: "Detected" }).textContent()).toContain("0.2");
  await held[0].continue();
  await page.getByRole("columnheader", { name: "Detected (≥ 1)" }).waitFor();
});
