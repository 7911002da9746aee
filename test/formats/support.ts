import { expect } from "vitest";
import { writeClassic } from "../../lib/formats/write/classic.ts";
import { readOccultations } from "../../lib/index.ts";
import { processFile } from "../../lib/use-cases/analyse-file/process-file.ts";

const bytesOf = (file) => (file instanceof Uint8Array ? file : writeClassic(file));

export const read = async (file) => (await readOccultations(bytesOf(file)))[0];
export const outcomesOf = (file) => processFile(bytesOf(file), { source: "input" });
export const codesOf = (flags) => flags.map((text) => text.split(":")[0]);

export async function summaryOf(file) {
  const [outcome] = await outcomesOf(file);
  expect(outcome.error).toBeUndefined();
  return outcome.profile.summary;
}

export async function refusalOf(file) {
  const [outcome] = await outcomesOf(file);
  return outcome.error;
}

/** NaN if either holds a NaN. */
export function largestDifference(a, b) {
  expect(a.length).toBe(b.length);
  return a.reduce((largest, value, i) => Math.max(largest, Math.abs(value - b[i])), 0);
}

/** The largest difference in any coordinate of either satellite. */
export function orbitErrorKm(actual, expected) {
  const errorsKm = ["receiverOrbit", "transmitterOrbit"].flatMap((orbit) =>
    ["x", "y", "z"].map((axis) => largestDifference(actual[orbit].positionKm[axis], expected[orbit].positionKm[axis])),
  );
  return Math.max(...errorsKm);
}

export async function* inChunks(bytes, size = 50_000) {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}
