import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect } from "vitest";
import { sharedData } from "../support/shared-data.ts";
import { shortSounding } from "../support/soundings.ts";
import { counted, deliverThrough, fileUnder, forget, from, origin, scheduled, storedProfiles } from "./support.ts";

/** The four copies of the measured sounding, by name. */
export function measuredCopies() {
  const root = join(sharedData, "field/copies");
  const read = (name) => readFileSync(join(root, name, readdirSync(join(root, name))[0]));
  const id = "cosmic1c1-G02-200901070042";
  return Object.fromEntries(readdirSync(root).map((name) => [name, { id, bytes: read(name) }]));
}

/** Four simulated copies of the same kinds. */
export function simulatedCopies() {
  const cut = (topKm, bottomKm) =>
    shortSounding(1, { startTime: "2015-06-07T08:09:00Z", geometry: "setting", layout: "conPhs", topKm, bottomKm });
  const good = cut(115, 6);
  return {
    good,
    "lower-part-missing": cut(115, 50),
    "upper-part-missing": cut(75, 6),
    "marked-bad": { ...good, bytes: markedBad(good.bytes) },
  };
}

/** Sets the text attribute `bad` of a classic file, whose value follows its padded name, its type and its length. */
function markedBad(bytes) {
  const copy = Buffer.from(bytes);
  copy[copy.indexOf("\0\0\0\x03bad\0") + 16] = "1".charCodeAt(0);
  return copy;
}

/**
 * The property of the best copy. Each trial puts the copies under keys in some order, and delivers their events, some
 * of them again, in waves of invocations whose calls interleave.
 */
export function raceCopies(bench, copies, options) {
  const names = Object.keys(copies);
  const { id } = copies.good;
  const day = id.slice(-12, -4).replace(/(....)(..)(..)/, "$1-$2-$3");
  const shuffled = (items) => fc.shuffledSubarray(items, { minLength: items.length });
  const deliveries = fc
    .array(fc.constantFrom(...names), { maxLength: 3 })
    .chain((again) => shuffled([...names, ...again]));
  let trials = 0;
  const trial = async (placed, delivered, atOnce, scheduler) => {
    await forget(bench, id);
    const keyOf = (name) => `race/${options.seed}/${trials}/${placed.indexOf(name)}`;
    const events = {};
    for (const name of placed) events[name] = await bench.put(keyOf(name), copies[name].bytes);
    for (let i = 0; i < delivered.length; i += atOnce) {
      const wave = delivered
        .slice(i, i + atOnce)
        .map((name) => deliverThrough(scheduled(bench.services, scheduler), [events[name]]));
      expect((await scheduler.waitFor(Promise.all(wave))).flat()).toEqual([]);
    }
    expect(await origin(bench, id)).toEqual(from(keyOf("good"), copies.good));
    expect(await storedProfiles(bench, id)).toHaveLength(1);
    expect(await counted(bench, day)).toMatchObject({ profiles: 1, eligible: 1 });
    for (const name of names.filter((each) => each !== "good"))
      expect((await fileUnder(bench, keyOf(name))).supersededBy).toEqual([{ id, source: keyOf("good") }]);
    trials++;
  };
  const property = fc.asyncProperty(shuffled(names), deliveries, fc.constantFrom(1, 3, 7, 7), fc.scheduler(), trial);
  return fc.assert(property, { ...options, endOnFailure: true });
}
