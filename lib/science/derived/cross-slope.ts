import { EARTH_ROTATION_RAD_PER_S } from "../geometry/place.ts";
import { norm } from "../geometry/vector.ts";
import { crossingSpeedKmPerS, displacementKm, mAtDisplacement } from "../paper/location.ts";
import type { SightLine } from "../paper/sight-line.ts";

/**
 * The paper takes a layer to be at rest and level across the ray. The m that a focus measures holds the speed at which
 * the line of sight cuts the layer, so both assumptions matter:
 *
 *     m = m₀(d) · [v / ((v − c)·(1 + ρ·tan α))]²
 *
 * m₀(d) is the m of Eqs. 7 and 8 at the displacement d, v is the speed at which the line sinks there, c is the speed
 * with which the Earth's rotation carries the layer the same way, ρ is the drift ratio, and α is the angle by which the
 * layer rises to the right of the ray.
 */
export interface MeasuredFocus {
  ray: SightLine;
  mS2PerM: number;
}

/**
 * The drift ratio ρ: the distance that the line moves to the right, seen from the receiver, for each km that it sinks.
 * The motion is relative to air that turns with the Earth, at `alongKm` from the perigee toward the transmitter.
 */
export function driftRatio(line: SightLine, alongKm = 0): number {
  const share = (line.d2Km + alongKm) / line.r0Km;
  const rightKmPerS = line.wRightKmPerS + share * (line.vRightKmPerS - line.wRightKmPerS);
  return rightKmPerS / (line.wKmPerS + share * (line.vKmPerS - line.wKmPerS));
}

/**
 * Speed toward the centre, across the ray, of a point `alongKm` from the perigee that turns with the Earth. It is
 * the eastward speed of the ground times the sine of the inclination, so it vanishes at the perigee.
 */
export function corotationSpeedKmPerS(line: Pick<SightLine, "footKm" | "towardTransmitter">, alongKm: number): number {
  const { footKm: foot, towardTransmitter: along } = line;
  return (EARTH_ROTATION_RAD_PER_S * alongKm * (along.y * foot.x - along.x * foot.y)) / norm(foot);
}

/** (v − c)/v at a displacement. `corotation` is 1 for a layer that turns with the Earth, and 0 for one at rest. */
function speedRatio(ray: SightLine, alongKm: number, corotation: number): number {
  return 1 - (corotation * corotationSpeedKmPerS(ray, alongKm)) / crossingSpeedKmPerS(ray, alongKm);
}

/** The value of ρ·tan α with which a layer at `alongKm` gives the measured m. */
export function impliedCrossTerm({ ray, mS2PerM }: MeasuredFocus, alongKm: number, corotation: number): number {
  return Math.sqrt(mAtDisplacement(ray, alongKm) / mS2PerM) / speedRatio(ray, alongKm, corotation) - 1;
}

/** Standard deviation of ρ·tan α, for sheets with this RMS slope across the ray. */
export function crossTermSigma(ray: SightLine, crossSlopeDeg: number): number {
  return Math.abs(driftRatio(ray)) * Math.tan((crossSlopeDeg * Math.PI) / 180);
}

/** Fixed-point iterations. Each gains about one digit, since c is at most a few percent of v. */
const PASSES = 6;

/** The displacement of a layer that is level across the ray (α = 0). NaN if no point of the ray gives this m. */
export function levelDisplacementKm({ ray, mS2PerM }: MeasuredFocus, corotation: number): number {
  let alongKm = displacementKm(ray, mS2PerM);
  for (let pass = 0; pass < PASSES && corotation > 0; pass++) {
    alongKm = displacementKm(ray, mS2PerM * speedRatio(ray, alongKm, corotation) ** 2);
  }
  return alongKm;
}

/** K = dd/d(ln m₀) at a displacement, about 2,200 km. To first order, a slope α moves the focus by −2·K·ρ·α. */
export function focusScaleKm(ray: SightLine, alongKm: number): number {
  return 2 / Math.log(mAtDisplacement(ray, alongKm + 1) / mAtDisplacement(ray, alongKm - 1));
}
