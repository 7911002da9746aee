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

/** What else the signal says of a focus. */
interface Signs {
  /** Some rays have a Doppler shift near half the sample rate. */
  atBandEdge: boolean;
  /** The phase is that of a smooth shell. */
  smooth: boolean;
  /** The range of the three estimates, or infinite where they confirm nothing. */
  spreadKm: number;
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
 * stray ripple in the amplitude pushes the second up.
 *
 * One smooth shell leaves no ripple, and two at one perigee still have the phase of one. So what a smooth phase leaves
 * is taken for a single ripple, from a second shell, and any part of it that has the shape of a depth counts.
 */
export function fixOf(ray: SightLine, focus: Focus, signs: Signs, parameters: Parameters): Fix {
  const { mS2PerM, width, depth, depthShare, noiseSigma } = focus;
  const { atBandEdge, smooth, spreadKm } = signs;
  const kmPerLnM = Math.abs(displacementKm(ray, 1.001 * mS2PerM) - displacementKm(ray, 0.999 * mS2PerM)) / 0.002;
  const motion = withMotion(ray, mS2PerM, parameters);
  const sharpKm = Math.hypot(kmPerLnM * noiseSigma, kmPerLnM * motion.sigma, parameters.layerMinSigmaKm);
  const oneRippleKm = smooth ? Math.min(kmPerLnM * width, MOST_DEPTH_BLUR_KM) : 0;
  const widthKm = Math.max((kmPerLnM * width) / Math.sqrt(RIPPLES), oneRippleKm);
  const aliased = atBandEdge && focus.focusedShare < parameters.layerAliasedShare;
  // Half of a depth, so that two like layers on its two sides both lie within 2σ.
  const depthKm = smooth || depthShare > 0.5 ? Math.min((kmPerLnM * depth) / 2, MOST_DEPTH_BLUR_KM) : 0;
  const blurKm = Math.max(widthKm, depthKm, aliased ? ALIASED_BLUR_KM : 0);
  const boundKm = Math.max(parameters.layerAgreedSigmaKm, spreadKm / 2);
  const sigmaKm = Math.hypot(sharpKm, Math.min(blurKm, boundKm));
  const cause = aliased ? "aliasing" : depthKm > 0 && depthKm >= widthKm ? "depth" : "ripple";
  return { alongKm: motion.alongKm, sigmaKm, blurKm, cause: blurKm > sharpKm ? cause : null };
}
