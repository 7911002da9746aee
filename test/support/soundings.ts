import { buffer } from "node:stream/consumers";
import { pack } from "tar-stream";
import { randomScenario, simulateFile } from "../../lib/science/simulation/index.ts";

export const HTML_PAGE = Buffer.from("<!DOCTYPE html><html><head><title>403 Forbidden</title></head></html>");

/** A simulated file that covers only the E region, and so is quick to make and to analyse. */
export function shortSounding(seed, overrides = {}) {
  const scenario = randomScenario(seed, { class: "none", topKm: 114, bottomKm: 76, sampleRateHz: 50, ...overrides });
  const { name, bytes, truth } = simulateFile(scenario);
  return { name, bytes, id: truth.id };
}

/** A tar of `{ name, bytes }` entries, with the same bytes on every run. */
export function tarOf(entries) {
  const tar = pack();
  for (const { name, bytes } of entries) tar.entry({ name, mtime: new Date(Date.UTC(2023, 5)) }, Buffer.from(bytes));
  tar.finalize();
  return buffer(tar);
}
