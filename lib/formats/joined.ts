// Detects two soundings that were concatenated in one record. Unchecked, the analysis would keep one and discard the
// other as damage.
import type { Vectors } from "../model/occultation.ts";
import { norm } from "../science/geometry/vector.ts";
import { vectorAt } from "./orbits/frames.ts";
import { joinedSoundings } from "./refusals.ts";

/** Limits of the inertial speed and the radius, for a low orbit and for a navigation satellite. */
const RECEIVER = { leastKmPerS: 5, mostKmPerS: 9, lowestKm: 6450, highestKm: 8400 };
const TRANSMITTER = { leastKmPerS: 1, mostKmPerS: 5, lowestKm: 20_000, highestKm: 50_000 };
/** Largest radial speed, as a share of the total speed. The most eccentric of these orbits reach 0.17. */
const STEEPEST_CLIMB = 0.2;
/** Position tolerance. It is far above the error that a wrong time tag or a corrupt digit causes. */
const TOLERANCE_KM = 100;
/** No occultation pauses for this long. */
const LONGEST_PAUSE_S = 300;
/** Anything shorter is damage, not a sounding. */
const SHORTEST_SOUNDING_S = 4;
/** About a second at 50 Hz. */
const LONGEST_STRIDE = 49;
const FEWEST_PROBES = 100;
const MOST_PASSES = 8;

/** Samples that follow one pair of orbits. */
interface Pass {
  last: number;
  /** Time for which both satellites have moved like orbiting bodies. Counting stops at `SHORTEST_SOUNDING_S`. */
  orbitingS: number;
}

function distanceKm({ x, y, z }: Vectors, i: number, j: number): number {
  const dx = x[i] - x[j];
  const dy = y[i] - y[j];
  const dz = z[i] - z[j];
  return Math.sqrt(dx * dx + dy * dy + dz * dz);
}

function isOrbiting(kind: typeof RECEIVER, positionKm: Vectors, i: number, j: number, elapsedS: number): boolean {
  const [wayKm, radiusKm] = [distanceKm(positionKm, i, j), norm(vectorAt(positionKm, i))];
  const isLevel = Math.abs(radiusKm - norm(vectorAt(positionKm, j))) < STEEPEST_CLIMB * wayKm;
  return isLevel && wayKm > kind.leastKmPerS * elapsedS && radiusKm > kind.lowestKm && radiusKm < kind.highestKm;
}

/**
 * Refuses a record whose positions follow more than one pair of orbits. The test uses the orbits, so it works whether
 * the times restart, continue or are interleaved.
 */
export function checkOnePass(timeS: Float64Array, receiverKm: Vectors, transmitterKm: Vectors): void {
  const passes: Pass[] = [];
  const extend = (pass: Pass, i: number) => {
    const elapsedS = Math.abs(timeS[i] - timeS[pass.last]);
    const reachS = elapsedS > LONGEST_PAUSE_S ? 0 : elapsedS;
    if (distanceKm(receiverKm, i, pass.last) > RECEIVER.mostKmPerS * reachS + TOLERANCE_KM) return false;
    if (distanceKm(transmitterKm, i, pass.last) > TRANSMITTER.mostKmPerS * reachS + TOLERANCE_KM) return false;
    const counts = pass.orbitingS < SHORTEST_SOUNDING_S && isOrbiting(RECEIVER, receiverKm, i, pass.last, elapsedS);
    if (counts && isOrbiting(TRANSMITTER, transmitterKm, i, pass.last, elapsedS)) pass.orbitingS += elapsedS;
    pass.last = i;
    return true;
  };
  // An odd stride samples both soundings if their samples alternate.
  const stride = Math.min(timeS.length / FEWEST_PROBES, LONGEST_STRIDE) | 1;
  for (let i = 0; i < timeS.length; i += stride) {
    if (Number.isNaN(timeS[i] + distanceKm(receiverKm, i, i) + distanceKm(transmitterKm, i, i))) continue;
    if (passes.some((pass) => extend(pass, i))) continue;
    if (passes.length === MOST_PASSES) passes.sort((a, b) => b.orbitingS - a.orbitingS).pop();
    passes.push({ last: i, orbitingS: 0 });
  }
  if (passes.filter(({ orbitingS }) => orbitingS >= SHORTEST_SOUNDING_S).length > 1)
    throw joinedSoundings("its satellites jump from one pair of orbits to another");
}

/**
 * The same test for layouts without a position at each sample. It refuses a record whose times restart with phases that
 * differ from those of the first run.
 */
export function checkOneRun(timeS: Float64Array, phaseM: Float64Array): void {
  const count = timeS.length;
  for (let i = 1; i < count; i++) {
    if (!(timeS[i] < timeS[i - 1] - 4 * SHORTEST_SOUNDING_S)) continue;
    const later = timeS.findIndex((atS, k) => k > i && atS > timeS[i] + SHORTEST_SOUNDING_S);
    const startsAgain = Math.abs(timeS[i] - timeS[0]) < SHORTEST_SOUNDING_S && timeS[i + 1] - timeS[i] < 1;
    if (later < 0 || !startsAgain) continue;
    if (phaseM[timeS.indexOf(timeS[later])] === phaseM[later]) return;
    throw joinedSoundings("its times start again");
  }
}
