import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { openRecords } from "../../lib/formats/read.ts";
import { Refusal } from "../../lib/model/errors.ts";
import { DEFAULT_PARAMETERS } from "../../lib/model/parameters.ts";
import { measureAbsorption } from "../../lib/science/analysis/absorption.ts";
import { neutralDisplacement } from "../../lib/science/analysis/displacement-curves.ts";
import { analyseLayers } from "../../lib/science/analysis/layers/index.ts";
import { sampleSeries } from "../../lib/science/analysis/samples.ts";
import { buildTrack } from "../../lib/science/analysis/track.ts";
import { withScratch } from "../../lib/science/signal/scratch.ts";

/** The steps of `processFile` one by one: CPU milliseconds for each, summed over the files. */
export async function timeStages(files: string[]): Promise<Map<string, number>> {
  const totals = new Map<string, number>();
  function stage<Result>(name: string, work: () => Result): Result {
    const started = process.cpuUsage();
    const result = work();
    const { user, system } = process.cpuUsage(started);
    totals.set(name, (totals.get(name) ?? 0) + (user + system) / 1000);
    return result;
  }
  for (const file of files) {
    const bytes = stage("Read the file", () => readFileSync(file));
    stage("Checksum", () => createHash("sha256").update(bytes).digest("hex"));
    const read = await openRecords(bytes);
    withScratch(() => {
      for (const occultation of stage("Decode", read)) {
        if (occultation instanceof Refusal) throw occultation;
        const track = stage("Clean, geometry, Xa, Xp, heights", () => buildTrack(occultation, DEFAULT_PARAMETERS));
        stage("Absorption", () => measureAbsorption(track, DEFAULT_PARAMETERS));
        const { wholeS4 } = stage("Layers", () => analyseLayers(track, DEFAULT_PARAMETERS));
        stage("Neutral displacement", () => neutralDisplacement(track, DEFAULT_PARAMETERS));
        stage("Profile series", () => sampleSeries(track, wholeS4(), DEFAULT_PARAMETERS));
      }
    });
  }
  return totals;
}
