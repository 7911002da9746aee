import { existsSync, readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { parse } from "csv-parse/sync";
import { chromium } from "playwright-core";
import { onTestFinished } from "vitest";

const NAMES = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable"];
const QUIET = [
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--disable-quic",
  "--no-first-run",
];

export function launchBrowser() {
  const folders = process.env.PATH.split(delimiter);
  const executablePath = NAMES.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
  if (!executablePath) throw new Error(`The browser tests need one of ${NAMES.join(", ")} on the PATH.`);
  return chromium.launch({ executablePath, args: QUIET });
}

/** A page of its own for this test. `faults` gathers console errors, exceptions and requests that leave `origin`. */
export async function openPage(browser, url, { origin = new URL(url).origin, ...options } = {}) {
  const context = await browser.newContext({ viewport: { width: 1280, height: 800 }, ...options });
  onTestFinished(() => context.close());
  context.setDefaultTimeout(90_000);
  const page = await context.newPage();
  const faults = [];
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  page.on("pageerror", (error) => faults.push(String(error)));
  page.on("dialog", (dialog) => faults.push(`A dialog opened: ${dialog.message()}`) && dialog.dismiss());
  page.on("request", (request) => {
    if (request.url() !== url.split("#")[0] && new URL(request.url()).origin !== origin)
      faults.push(`Request to ${request.url()}`);
  });
  await page.goto(url);
  return { page, faults };
}

export async function download(page, button) {
  const [file] = await Promise.all([page.waitForEvent("download"), button.click()]);
  return { name: file.suggestedFilename(), bytes: readFileSync(await file.path()) };
}

export const csvRows = (bytes) => parse(bytes, { columns: true });

export const asFile = ({ name, bytes }) => ({ name, mimeType: "application/octet-stream", buffer: Buffer.from(bytes) });

export const PHONE = { viewport: { width: 390, height: 720 }, hasTouch: true };

export const tile = (page, label) => page.locator(".tiles div", { hasText: label }).locator(".value").textContent();

export const field = (page, label) => page.getByLabel(label, { exact: true });

export const tab = (page, name) => page.getByRole("navigation", { name: "Views" }).getByRole("link", { name });

/** Types into a filter's field, without applying it. */
export async function type(page, label, text) {
  await page.getByRole("search").waitFor();
  if ((await field(page, label).count()) === 0) await page.getByRole("button", { name: "More filters" }).click();
  await field(page, label).fill(text);
}

export async function apply(page, label, text) {
  await type(page, label, text);
  await page.keyboard.press("Enter");
}

/** Waits until the view shows the answer to its present question. */
export const settled = (page) =>
  page.waitForFunction(() => document.querySelector("h1") && !document.querySelector('.loading, [aria-busy="true"]'));

/** The text in one column of the table of occultations. */
export async function column(page, head) {
  const table = page.getByRole("region", { name: "Occultations" });
  await table.waitFor();
  await settled(page);
  const index = (await table.getByRole("columnheader").allTextContents()).findIndex((text) => text.startsWith(head));
  if (index < 0) throw new Error(`The table has no column "${head}".`);
  return table.locator(`tbody tr > :nth-child(${index + 1})`).allInnerTexts();
}
