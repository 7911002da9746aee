import { flagCode } from "../../lib/model/flags.ts";
import { analyse, summarise } from "../../lib/science/analysis/analyse.ts";
import { randomScenario, simulate } from "../../lib/science/simulation/index.ts";
import { changed } from "../support/damage.ts";

export const MODERATE = { perigeeHeightKm: 98, displacementKm: 300, thicknessKm: 2.2, peakDensityPerM3: 6.5e10 };
export const THIN = { ...MODERATE, thicknessKm: 1.2, peakDensityPerM3: 5e10 };
export const STRONG = { ...MODERATE, thicknessKm: 0.9, peakDensityPerM3: 1.9e11 };
/** Like a measured layer of S4 1.4 that showed at 94 km and focused at -610 km. */
export const STEEP = { perigeeHeightKm: 94, displacementKm: -650, thicknessKm: 3, peakDensityPerM3: 3e11 };

const RECEIVER = { geometry: "setting", sampleRateHz: 50, snr: 800, bottomKm: 35 };

/** A simulated record and its truth. It ends above the troposphere, which saves half the time. */
export const recordWith = (layers, { seed = 1, ...overrides } = {}) =>
  simulate(randomScenario(seed, { ...RECEIVER, layers, ...overrides }));

export const summaryOf = (occultation, parameters = {}) => summarise(occultation, { parameters });

/** For layers that are known to be level across the ray. */
export const levelSummaryOf = (occultation, parameters = {}) =>
  summaryOf(occultation, { layerCrossSlopeDeg: 0, ...parameters });

export const flagCodes = ({ flags }) => flags.map(flagCode);

/** The samples whose straight line passes between two heights, as `[from, to)`. */
export function samplesBetween(occultation, bottomKm, topKm) {
  const heightsKm = analyse(occultation).samples.straightLineHeightKm;
  const inside = (km) => km >= bottomKm && km <= topKm;
  return [heightsKm.findIndex(inside), heightsKm.findLastIndex(inside) + 1];
}

export const series = (length, valueAt) => Float64Array.from({ length }, (_, i) => valueAt(i));

/** How many stated sigmas a located layer lies from the truth. */
export const sigmasOff = (layer, truth) =>
  Math.abs(layer.displacementKm - truth.displacementKm) / layer.displacementSigmaKm;

/** A copy of the record with no signal between two heights. */
export function withGap(occultation, bottomKm, topKm) {
  const [from, to] = samplesBetween(occultation, bottomKm, topKm);
  return changed(occultation, ({ primary }) => primary.snr.fill(Number.NaN, from, to));
}

/** A copy whose amplitude swings by 20% between two heights, while its phase stays calm. */
export function withAmplitudeSwing(occultation, bottomKm, topKm) {
  const [from, to] = samplesBetween(occultation, bottomKm, topKm);
  return changed(occultation, ({ primary: { snr } }) => {
    for (let i = from; i < to; i++) snr[i] *= 1 + 0.2 * Math.sin((6 * Math.PI * (i - from)) / (to - from));
  });
}

/** F-region turbulence over all heights of layers, from each of these displacements. */
export const turbulence = (phaseRad, ...displacementsKm) => ({
  fRegion: displacementsKm.map((displacementKm) => ({ displacementKm, perigeeHeightKm: 100, depthKm: 110, phaseRad })),
});

/** A layer in the clear, above turbulence that disturbs half of the heights below it. */
export const aboveTurbulence = () =>
  recordWith([{ ...THIN, perigeeHeightKm: 122, peakDensityPerM3: 4.5e10 }], {
    fRegion: [60, 85].map((perigeeHeightKm) => ({ displacementKm: 1700, perigeeHeightKm, depthKm: 70, phaseRad: 1.1 })),
  });
