/**
 * node test/stored/make-catalogue.ts test/fixtures/NAME
 *
 * Stores a catalogue of simulated files in the present format, and the summaries that went into it.
 */
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { randomScenario, resolveParameters, simulateFile, summariseFile } from "../../lib/index.ts";
import { openCatalogueWriter } from "../../lib/storage/folder/writer.ts";
import { shortSounding } from "../support/soundings.ts";

const [out] = process.argv.slice(2);
// Fails for a fixture that exists: one that is remade proves nothing about older releases.
mkdirSync(out);

const inputs = {
  "simulated/days.tar#whole_nc": simulateFile(randomScenario(1, { class: "thin", topKm: 125, bottomKm: 7 })),
  "simulated/days.tar#short_nc": shortSounding(2),
  "simulated/cut-copy_nc": shortSounding(2, { topKm: 100 }),
};
const parameters = resolveParameters({ s4Threshold: 0.35 });
const writer = await openCatalogueWriter(join(out, "folder"), parameters);
const summaries = [];
const days = new Set();
for (const [source, { bytes }] of Object.entries(inputs)) {
  const [{ summary }] = await summariseFile(bytes, { source, parameters });
  summaries.push(summary);
  for (const day of writer.add({ source, version: "1" }, [summary])) days.add(day);
}
writer.addBundle({ source: "simulated/days.tar", version: "1" }, days);
await writer.close();

const note = "Simulated data. The summaries that the folder was filled with.";
writeFileSync(join(out, "answers.json"), `${JSON.stringify({ note, summaries })}\n`);
