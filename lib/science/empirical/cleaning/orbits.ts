import { Refusal } from "../../../model/errors.ts";
import { flag } from "../../../model/flags.ts";
import type { Occultation, Vectors } from "../../../model/occultation.ts";
import { fitTrajectory, stateAt, type Trajectory } from "../../geometry/trajectory.ts";
import { norm } from "../../geometry/vector.ts";
import type { Timeline } from "./timeline.ts";

const EARTH_GM_KM3_PER_S2 = 398600.4418;
/** From the edge of the atmosphere to beyond an inclined geosynchronous orbit. */
const MIN_RADIUS_KM = 6450;
const MAX_RADIUS_KM = 50_000;
/** No orbit changes its radius faster. */
const MAX_CLIMB_KM_PER_S = 2;

export interface Orbits {
  receiver: Trajectory;
  transmitter: Trajectory;
  flags: string[];
}

export function badGeometry(cause: string): Refusal {
  return new Refusal("bad-geometry", `${cause}. Check the orbits and their units, or download the file again.`);
}

/** The first slot, from `from` on, that is empty, or whose radius is impossible for a satellite or has jumped. */
function endOfPlausibleRun({ x, y, z }: Vectors, source: Int32Array, from: number, maxChangeKm2: number): number {
  const { length } = source;
  let previousKm2 = NaN;
  for (let slot = from; slot < length; slot++) {
    const i = source[slot];
    if (i < 0) return slot;
    const xKm = x[i];
    const yKm = y[i];
    const zKm = z[i];
    const radiusKm2 = xKm * xKm + yKm * yKm + zKm * zKm;
    const possible = radiusKm2 > MIN_RADIUS_KM * MIN_RADIUS_KM && radiusKm2 < MAX_RADIUS_KM * MAX_RADIUS_KM;
    if (!possible || Math.abs(radiusKm2 - previousKm2) > maxChangeKm2) return slot;
    previousKm2 = radiusKm2;
  }
  return length;
}

/** The samples with plausible positions, and the number of the others. */
function screenPositions(positionKm: Vectors, { source, stepS }: Timeline): { usable: Int32Array; bad: number } {
  const maxChangeKm2 = 2 * MAX_RADIUS_KM * MAX_CLIMB_KM_PER_S * stepS;
  if (endOfPlausibleRun(positionKm, source, 0, maxChangeKm2) === source.length) return { usable: source, bad: 0 };
  const usable = new Int32Array(source.length);
  let count = 0;
  let bad = 0;
  for (let slot = 0; slot < source.length; slot++) {
    for (const end = endOfPlausibleRun(positionKm, source, slot, maxChangeKm2); slot < end; slot++)
      usable[count++] = source[slot];
    if (source[slot] >= 0) bad++;
  }
  return { usable: usable.subarray(0, count), bad };
}

function fitOrbit(name: string, positionKm: Vectors, timeline: Timeline, flags: string[]) {
  const { usable, bad } = screenPositions(positionKm, timeline);
  if (usable.length < bad / 4) {
    throw badGeometry(
      `The ${name}'s positions are missing, or not ${MIN_RADIUS_KM}-${MAX_RADIUS_KM} km from the Earth's centre`,
    );
  }
  const trajectory = fitTrajectory(timeline.sampleTimeS, positionKm, usable);
  if (!trajectory) throw badGeometry(`The ${name}'s positions do not lie on a smooth orbit`);

  const middle = stateAt(trajectory, (trajectory.startS + trajectory.endS) / 2);
  const speedKmPerS = norm(middle.velocityKmPerS);
  const escapeKmPerS = Math.sqrt((2 * EARTH_GM_KM3_PER_S2) / norm(middle.positionKm));
  if (!(speedKmPerS < escapeKmPerS)) {
    throw badGeometry(`The ${name} moves at ${speedKmPerS.toPrecision(3)} km/s, which no satellite does`);
  }
  if (bad + trajectory.outliers > 0) {
    flags.push(flag("orbit-samples", `missing or stray positions of the ${name} were replaced by a fit to the others`));
  }
  return trajectory;
}

export function fitOrbits({ receiverOrbit, transmitterOrbit }: Occultation, timeline: Timeline): Orbits {
  const flags: string[] = [];
  return {
    receiver: fitOrbit("receiver", receiverOrbit.positionKm, timeline, flags),
    transmitter: fitOrbit("transmitter", transmitterOrbit.positionKm, timeline, flags),
    flags,
  };
}
