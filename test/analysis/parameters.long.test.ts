import { isDeepStrictEqual } from "node:util";
import { expect, test } from "vitest";
import { neutralParameters } from "../../lib/model/parameters/neutral.ts";
import { isRetired } from "../../lib/model/parameters.ts";
import { analyse } from "../../lib/science/analysis/analyse.ts";
import { changed, DAMAGE } from "../support/damage.ts";
import { extremesOf } from "../support/parameters.ts";
import { bandsOf, sampleAt, sounding } from "./support.ts";

const clean = sounding(70, {
  geometry: "setting",
  sampleRateHz: 50,
  gainDriftDb: 0.3,
  multipath: { topKm: 8, bendingRad: 6e-4 },
});

function fade({ primary: { snr } }, at) {
  for (let k = -60; k <= 60; k++) snr[at + k] *= 1 - 0.95 * Math.exp(-((k / 35) ** 6));
}

/** A record that gives every threshold something to judge. */
function troubled() {
  const harms = {
    "a phase step of 6 cm": 120,
    "a shallow SNR dropout": 110,
    "a fill value in the phase": 100,
  };
  const harmed = Object.entries(harms).reduce(
    (record, [name, heightKm]) => DAMAGE[name][0](record, sampleAt(clean, heightKm)),
    clean.occultation,
  );
  return changed(harmed, (copy) => {
    const { snr } = copy.primary;
    fade(copy, sampleAt(clean, 85));
    // Too gradual to be masked as a jump.
    for (let k = 0, at = sampleAt(clean, 19.6); at + k < snr.length; k++) snr[at + k] *= 1 - 0.08 * Math.min(1, k / 10);
  });
}

/** A fade of one second, which the atmosphere could cause at a straight-line height of 30 km. */
function shadowed() {
  return changed(clean.occultation, (copy) => fade(copy, sampleAt(clean, 32)));
}

/** Air so dense that it bends twice as much as usual. */
const dense = () =>
  sounding(71, {
    topKm: 70,
    atmosphere: { surfaceRefractivity: 400, scaleHeightKm: 9, waveAmplitude: 0, wavelengthKm: 5 },
  });

/** Multipath that spoils some bands and lets lower ones pass. */
const patchy = () => sounding(72, { topKm: 70, multipath: { topKm: 11, bendingRad: 4e-4 } });

const records = [troubled(), shadowed(), dense().occultation, patchy().occultation];
function resultWith(record, parameters) {
  const { summary, samples, displacement } = analyse(record, { parameters });
  return { summary, samples, displacement };
}
const usual = records.map((record) => resultWith(record, {}));

test.each(Object.keys(neutralParameters).filter((name) => !isRetired(name)))("%s has an effect", (name) => {
  const differs = (record, k) =>
    extremesOf(name).some((value) => !isDeepStrictEqual(resultWith(record, { [name]: value }), usual[k]));
  expect(records.some(differs)).toBe(true);
});

test("the bands and their mean cover the heights that are asked for", () => {
  const parameters = { bandBottomKm: 11, bandTopKm: 14, meanBottomKm: 12, meanTopKm: 12 };
  const { summary } = analyse(clean.occultation, { parameters });
  expect(bandsOf(summary).map((band) => band.heightKm)).toEqual([11, 12, 13, 14]);
  expect(summary.absorption.meanLossDb).toBe(bandsOf(summary, 12, 12)[0].lossDb);
});
