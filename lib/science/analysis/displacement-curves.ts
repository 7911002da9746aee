import type { Parameters } from "../../model/parameters.ts";
import type { DisplacementCurve } from "../../model/profile.ts";
import type { Layer } from "../../model/summary.ts";
import { DB_PER_UNIT } from "../derived/carrier.ts";
import { lookUp } from "../derived/height-table.ts";
import { oxygenLossTableDb } from "../derived/oxygen.ts";
import type { FreeSpace } from "../empirical/absorption/free-space.ts";
import { DISPLACEMENT_CURVE } from "../empirical/calibration.ts";
import { displacementKm } from "../paper/location.ts";
import { mByCorrelation, mSigma } from "../paper/m-estimators.ts";
import { independentSamples, stepsIn } from "../signal/differentiator.ts";
import type { Span } from "../signal/span.ts";
import { spanBetween } from "./layers/heights.ts";
import { estimatesOf, localGain, momentsAt } from "./layers/paper-estimates.ts";
import type { Track } from "./track.ts";

/** How Xa is referred to free space in the window about one height. */
interface Level {
  /** Whether the window's means are taken out of Xa and the acceleration. */
  aboutMean: boolean;
  /** Xa is divided by this. */
  gain: number;
  /** Relative standard deviation of Xa's level. */
  sigmaAt(heightKm: number): number;
}

/** Eqs. 15 and 16 are geometric optics, which fails where a layer focuses the rays until they cross. */
function nearCaustic({ primary: { xp }, stepS }: Track, index: number, { mWindowS }: Parameters): boolean {
  const reach = stepsIn((DISPLACEMENT_CURVE.causticWindow * mWindowS) / 2, stepS);
  return xp.subarray(Math.max(0, index - reach), index + reach + 1).some((x) => x > DISPLACEMENT_CURVE.causticXp);
}

/** The displacement by Eq. 13 at one sample. Null if its sigma exceeds `displacementMaxSigmaKm`. */
function pointAt(track: Track, index: number, heightKm: number, level: Level, parameters: Parameters) {
  const sums = momentsAt(track, index, parameters.mWindowS, level.aboutMean);
  if (!sums || nearCaustic(track, index, parameters)) return null;
  const ray = track.sightLineAt(index);
  const m = mByCorrelation(sums) / level.gain;
  // An m outside the search range of back-propagation would lie beyond the atmosphere. Diffraction fringes cause such
  // values.
  if (!(m >= parameters.focusMinRatio * ray.mS2PerM && m <= parameters.focusMaxRatio * ray.mS2PerM)) return null;
  const ofScatter = mSigma(sums, independentSamples(sums.count, track.halfWindow)) / level.gain;
  // A relative error e of the level changes 1 − X by e·X, and so m by e·Σ(X·a)/Σa².
  const ofLevel = (level.sigmaAt(heightKm) * (sums.acceleration - sums.product)) / sums.accelerationSquared;
  const sigma = Math.hypot(ofScatter, ofLevel);
  const sigmaKm = Math.abs(displacementKm(ray, m + sigma) - displacementKm(ray, m - sigma)) / 2;
  return sigmaKm <= parameters.displacementMaxSigmaKm ? { ...estimatesOf(ray, sums, level.gain), sigmaKm } : null;
}

/**
 * One row for each multiple of `displacementStepKm` from `bottomKm` to `topKm` that the samples `from` to `to` cross.
 * The samples are visited from the top down, because the perigee height is not monotonic in the troposphere.
 */
function curveOf(
  track: Track,
  heightsKm: Float64Array,
  { from, to, bottomKm, topKm }: Span & { bottomKm: number; topKm: number },
  level: Level,
  parameters: Parameters,
): DisplacementCurve {
  const stepKm = parameters.displacementStepKm;
  const rows: { heightKm: number; point: ReturnType<typeof pointAt> }[] = [];
  let lastStep = Infinity;
  for (let n = 0; n <= to - from; n++) {
    const i = track.geometry === "setting" ? from + n : to - n;
    const step = Math.ceil(heightsKm[i] / stepKm);
    const heightKm = Math.fround(step * stepKm);
    if (!(step < lastStep && heightKm <= topKm && heightKm >= bottomKm)) continue;
    lastStep = step;
    rows.push({ heightKm, point: pointAt(track, i, heightKm, level, parameters) });
  }
  rows.reverse();
  return {
    perigeeHeightKm: Float32Array.from(rows, ({ heightKm }) => heightKm),
    correlationKm: Float32Array.from(rows, ({ point }) => point?.correlationKm ?? NaN),
    rmsRatioKm: Float32Array.from(rows, ({ point }) => point?.rmsRatioKm ?? NaN),
    sigmaKm: Float32Array.from(rows, ({ point }) => point?.sigmaKm ?? NaN),
  };
}

/** Relative sigma of the level of Xa. The paper uses Xa uncorrected, so gain drift and absorption count as errors. */
function levelSigma(reference: FreeSpace, oxygenDb: Float64Array, heightKm: number): number {
  const driftDbPerKm = Math.hypot(reference.driftDbPerKm, reference.driftSigmaDbPerKm, reference.hiddenDriftDbPerKm);
  const driftDb = driftDbPerKm * (reference.heightKm - heightKm);
  return Math.hypot(reference.sigmaDb, reference.scatterDb, driftDb, lookUp(oxygenDb, heightKm)) / DB_PER_UNIT;
}

/**
 * Displacement of the tangent point against height in the neutral atmosphere (Pavelyev et al. 2009, Fig. 4). The curve
 * depends on the absolute level of Xa, so it covers only the samples for which the free-space intensity is known. It is
 * empty if the file holds the phase of the receiver's oscillator, whose acceleration is several percent too large.
 */
export function neutralDisplacement(track: Track, parameters: Parameters, oscillatorPhase = false): DisplacementCurve {
  const { freeSpace, frequencyHz } = track.primary;
  const { from, to } = (!oscillatorPhase && freeSpace?.span) || { from: 0, to: -1 };
  const oxygenDb = oxygenLossTableDb(frequencyHz);
  const sigmaAt = (heightKm: number) => (freeSpace ? levelSigma(freeSpace, oxygenDb, heightKm) : NaN);
  const range = { from, to, bottomKm: parameters.displacementBottomKm, topKm: parameters.displacementTopKm };
  return curveOf(track, track.perigeeHeightKm, range, { aboutMean: false, gain: 1, sigmaAt }, parameters);
}

/**
 * Displacement against height through a layer (Fig. 5). As for `estimatesKm`, each window's means are removed and Xa is
 * divided by the local gain.
 */
export function layerDisplacement(track: Track, layer: Layer, parameters: Parameters): DisplacementCurve {
  const { perigeeHeightKm: centreKm, thicknessKm } = layer;
  const gainReachKm = parameters.backPropagationWindowKm / 2;
  const gain = localGain(track.primary, spanBetween(track, centreKm - gainReachKm, centreKm + gainReachKm));
  const reachKm = Math.max(parameters.focusWindowKm / 2, 2 * (thicknessKm ?? 0));
  const range = { from: 0, to: track.length - 1, bottomKm: centreKm - reachKm, topKm: centreKm + reachKm };
  return curveOf(track, track.straightLineHeightKm, range, { aboutMean: true, gain, sigmaAt: () => 0 }, parameters);
}
