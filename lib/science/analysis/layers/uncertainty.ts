import type { Parameters } from "../../../model/parameters.ts";
import type { SightLine } from "../../geometry/sight-line.ts";
import type { Focus } from "../../physics/layers/focus.ts";
import { corotationSpeedKmPerS, crossingSpeedKmPerS, displacementKm } from "../../physics/layers/location.ts";

/** Where along the ray one focus lies, by itself. */
export interface Fix {
  alongKm: number;
  sigmaKm: number;
  /** What the blur of the focus alone would give as a sigma. */
  blurKm: number;
  /** What spoils the focus, where that outweighs all other errors. */
  cause: "ripple" | "depth" | "aliasing" | null;
}

/** A fade and its two bright rims. */
const RIPPLES = 3;
/** The rays that alias are lost rather than left over, so the focus is then no better than this, however narrow. */
const ALIASED_BLUR_KM = 200;
/** A greater depth is beyond its second-order theory, and shows in the width instead. */
const MOST_DEPTH_BLUR_KM = 120;

/** A tilted layer that moves horizontally also moves across the ray, which changes the speed that m depends on. */
function withMotion(ray: SightLine, mS2PerM: number, parameters: Parameters): { alongKm: number; sigma: number } {
  const atRestKm = displacementKm(ray, mS2PerM);
  const crossing = crossingSpeedKmPerS(ray, atRestKm);
  let alongKm = atRestKm;
  for (let pass = 0; pass < 6 && parameters.layerCorotation > 0; pass++) {
    const carried = parameters.layerCorotation * corotationSpeedKmPerS(ray, alongKm);
    alongKm = displacementKm(ray, mS2PerM * (1 - carried / crossingSpeedKmPerS(ray, alongKm)) ** 2);
  }
  // Half of what is left uncorrected, so that a layer at rest and one that turns with the Earth both lie within 2σ.
  const uncorrected = ((1 - parameters.layerCorotation) * corotationSpeedKmPerS(ray, alongKm)) / 2;
  const wind = (parameters.layerWindKmPerS * alongKm) / ray.psKm;
  return { alongKm, sigma: (2 * Math.hypot(uncorrected, wind)) / Math.abs(crossing) };
}

/**
 * The displacement of a focus, with the errors from its width, the noise, the motion and the layer's own length.
 *
 * Finding the focus is a least-squares fit of m to the amplitude. What is left over makes the width of the focus, and
 * is shared among N independent ripples, of which one looks like a change of m. So the error is that width over √N.
 * That overstates it where Eqs. 15 and 16 confirm the focus, since stray ripple in the phase pulls the first down and
 * stray ripple in the amplitude pushes the second up. `spreadKm` is the range of the three estimates,
 * or infinite where they confirm nothing.
 */
export function fixOf(
  ray: SightLine,
  focus: Focus,
  atBandEdge: boolean,
  spreadKm: number,
  parameters: Parameters,
): Fix {
  const { mS2PerM, width, depth, noiseSigma } = focus;
  const kmPerLnM = Math.abs(displacementKm(ray, 1.001 * mS2PerM) - displacementKm(ray, 0.999 * mS2PerM)) / 0.002;
  const motion = withMotion(ray, mS2PerM, parameters);
  const sharpKm = Math.hypot(kmPerLnM * noiseSigma, kmPerLnM * motion.sigma, parameters.layerMinSigmaKm);
  const widthKm = (kmPerLnM * width) / Math.sqrt(RIPPLES);
  const aliased = atBandEdge && focus.focusedShare < parameters.layerAliasedShare;
  // Half of a depth, so that two like layers on its two sides both lie within 2σ.
  const depthKm = Math.min((kmPerLnM * depth) / 2, MOST_DEPTH_BLUR_KM);
  const blurKm = Math.max(widthKm, depthKm, aliased ? ALIASED_BLUR_KM : 0);
  const boundKm = Math.max(parameters.layerAgreedSigmaKm, spreadKm / 2);
  const sigmaKm = Math.hypot(sharpKm, Math.min(blurKm, boundKm));
  const cause = aliased ? "aliasing" : depthKm > widthKm ? "depth" : "ripple";
  return { alongKm: motion.alongKm, sigmaKm, blurKm, cause: blurKm > sharpKm ? cause : null };
}
