import { EARTH_ROTATION_RAD_PER_S } from "../geometry/place.ts";
import { addScaled, cross, dot, minus, norm, scaled, type Vector } from "../geometry/vector.ts";

/** Position and velocity in an inertial frame. */
export interface State {
  positionKm: Vector;
  velocityKmPerS: Vector;
}

/** The straight line from the transmitter G to the receiver L, about a centre O (Pavelyev et al. 2009, Fig. 1). */
export interface SightLine {
  /** D, the point of the line nearest to O, in the inertial frame. */
  footKm: Vector;
  /** Unit vector from L toward G. */
  towardTransmitter: Vector;
  /** OD */
  psKm: number;
  /** GD */
  d1Km: number;
  /** DL */
  d2Km: number;
  /** GL */
  r0Km: number;
  /** Speed of G across the line, positive toward O. */
  vKmPerS: number;
  /** Speed of L across the line, positive toward O. */
  wKmPerS: number;
  /** Speed of G to the right, seen from L, relative to air that turns with the Earth. */
  vRightKmPerS: number;
  /** The same speed of L. */
  wRightKmPerS: number;
  /** dps/dt, negative while setting. Eq. 9 as printed gives its opposite. */
  psRateKmPerS: number;
  /** Eqs. 7 and 8, in the unit that goes with an acceleration in m/s². */
  mS2PerM: number;
  /** (dOG/dt)/OG */
  climb1PerS: number;
  /** (dOL/dt)/OL */
  climb2PerS: number;
  /** Rate of the central angle GOL. */
  turnRadPerS: number;
}

/** The component along a unit vector of v − Ω × r, the velocity relative to the turning Earth. */
function earthFixedSpeedKmPerS({ positionKm: { x, y }, velocityKmPerS }: State, along: Vector): number {
  return dot(velocityKmPerS, along) - EARTH_ROTATION_RAD_PER_S * (x * along.y - y * along.x);
}

export function sightLine(transmitter: State, receiver: State, centreKm: Vector): SightLine {
  const g = minus(transmitter.positionKm, centreKm);
  const l = minus(receiver.positionKm, centreKm);
  const chord = minus(g, l);
  const r0Km = norm(chord);
  const towardTransmitter = scaled(chord, 1 / r0Km);
  const d2Km = -dot(l, towardTransmitter);
  const d1Km = r0Km - d2Km;
  const foot = addScaled(l, towardTransmitter, d2Km);
  const psKm = norm(foot);
  const vKmPerS = -dot(transmitter.velocityKmPerS, foot) / psKm;
  const wKmPerS = -dot(receiver.velocityKmPerS, foot) / psKm;
  const psRateKmPerS = -(vKmPerS + ((wKmPerS - vKmPerS) * d1Km) / r0Km);
  const right = scaled(cross(towardTransmitter, foot), 1 / psKm);
  const climb1PerS = dot(g, transmitter.velocityKmPerS) / dot(g, g);
  const climb2PerS = dot(l, receiver.velocityKmPerS) / dot(l, l);
  return {
    footKm: addScaled(foot, centreKm, 1),
    towardTransmitter,
    psKm,
    d1Km,
    d2Km,
    r0Km,
    vKmPerS,
    wKmPerS,
    vRightKmPerS: earthFixedSpeedKmPerS(transmitter, right),
    wRightKmPerS: earthFixedSpeedKmPerS(receiver, right),
    psRateKmPerS,
    mS2PerM: (d1Km * d2Km) / r0Km / psRateKmPerS ** 2 / 1000,
    climb1PerS,
    climb2PerS,
    // The central angle is acos(ps/OG) + acos(ps/OL).
    turnRadPerS: (psKm * climb1PerS - psRateKmPerS) / d1Km + (psKm * climb2PerS - psRateKmPerS) / d2Km,
  };
}
