import { readFileSync } from "node:fs";
import { readOccultations } from "../../lib/formats/read.ts";
import { flagCode } from "../../lib/model/flags.ts";
import { analyse } from "../../lib/science/analysis/analyse.ts";
import { moved } from "../../lib/science/simulation/earth.ts";
import { randomScenario, simulate } from "../../lib/science/simulation/index.ts";
import { lossDb } from "../../lib/science/simulation/media.ts";
import { linkBetween, traceRays } from "../../lib/science/simulation/ray.ts";
import { stage, toOrbit } from "../../lib/science/simulation/simulate.ts";
import { measuredFile } from "../support/shared-data.ts";

/** Both directions at both rates. */
export const KINDS = [
  { geometry: "setting", sampleRateHz: 50 },
  { geometry: "rising", sampleRateHz: 50 },
  { geometry: "setting", sampleRateHz: 100 },
  { geometry: "rising", sampleRateHz: 100 },
];

/** A simulated record with its truth and its analysis. Unless told otherwise it has absorption and no layer. */
export function sounding(seed, overrides = {}) {
  const { occultation, truth } = simulate(randomScenario(seed, { class: "none", lossAt10KmDb: 0.4, ...overrides }));
  return { occultation, truth, ...analyse(occultation) };
}

export async function measuredSounding() {
  const [occultation] = await readOccultations(readFileSync(measuredFile));
  return { occultation, ...analyse(occultation) };
}

/** The sample at which the perigee first sinks below a height, seen from the top. */
export function sampleAt({ summary, samples }, heightKm) {
  const below = (perigeeKm) => perigeeKm < heightKm;
  const { perigeeHeightKm } = samples;
  return summary.geometry === "setting" ? perigeeHeightKm.findIndex(below) : perigeeHeightKm.findLastIndex(below);
}

export const codesOf = ({ flags }) => flags.map(flagCode).filter((code) => code !== "simulated");

export const bandsOf = ({ absorption }, bottomKm = 0, topKm = Infinity) =>
  absorption.bands.filter(({ heightKm }) => heightKm >= bottomKm && heightKm <= topKm);

/** Each band's error against the planted loss; NaN where it is not valid. */
export const lossErrorsDb = ({ summary, truth }, bottomKm, topKm, field = "lossDb") =>
  bandsOf(summary, bottomKm, topKm).map((band) => (band[field] ?? NaN) - truth.lossDbAtHeightKm[band.heightKm]);

/** The valid bands that lie more than `sigmas` of their own uncertainty from the planted loss. */
export const wrongBands = ({ summary, truth }, sigmas) =>
  (summary.absorption?.bands ?? []).filter(
    ({ valid, heightKm, lossDb, sigmaDb }) =>
      valid && Math.abs(lossDb - truth.lossDbAtHeightKm[heightKm]) > sigmas * sigmaDb,
  );

export const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
export const rms = (values) => Math.sqrt(mean(values.map((value) => value * value)));
export const largest = (values) => Math.max(...values.map(Math.abs));

/** The values of one column of a table at the rows whose `by` column lies in a range. */
export const within = (table, column, bottomKm, topKm, by = "perigeeHeightKm") =>
  [...table[column]].filter((_, i) => table[by][i] >= bottomKm && table[by][i] <= topKm);

/** A record without noise from a transmitter that stands `rangeKm` along the ray and drifts at `velocityKmPerS`. */
export function distantSounding(seed, rangeKm, velocityKmPerS, frequencyHz) {
  const scenario = randomScenario(seed, { class: "none", noise: false, topKm: 100, bottomKm: 3, sampleRateHz: 50 });
  const { occultation, truth } = simulate(scenario);
  const { scene, sampling } = stage(scenario);
  const { receiver, direction } = scene.linkAt(0);
  const startKm = moved(receiver.positionKm, direction, rangeKm);
  const links = Array.from(occultation.timeS, (afterS) => {
    const timeS = sampling.firstS + afterS;
    const transmitter = { positionKm: moved(startKm, velocityKmPerS, timeS), velocityKmPerS };
    return linkBetween(scene.receiver(timeS), transmitter, scene.centreKm);
  });
  const rays = traceRays(links, scene.media[0]);
  const snrOf = (ray) =>
    800 * Math.sqrt(ray.attenuation / 10 ** (lossDb(scenario, ray.perigeeKm - scene.radiusKm) / 10));
  const primary = {
    frequencyHz,
    phaseM: Float64Array.from(rays, (ray) => 1000 * ray.excessPathKm),
    snr: Float64Array.from(rays, snrOf),
  };
  const transmitterOrbit = toOrbit(links.map((link) => link.transmitter));
  return { truth, ...analyse({ ...occultation, primary, secondary: null, transmitterOrbit }) };
}
