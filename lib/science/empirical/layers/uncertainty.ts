import type { Parameters } from "../../../model/parameters.ts";
import { corotationSpeedKmPerS, focusScaleKm, levelDisplacementKm } from "../../derived/cross-slope.ts";
import type { Focus } from "../../derived/focus.ts";
import { crossingSpeedKmPerS } from "../../paper/location.ts";
import type { SightLine } from "../../paper/sight-line.ts";
import { FOCUS_ERROR } from "../calibration.ts";

/** Where along the ray a focus lies, for a layer that is level across the ray. */
export interface FocusPosition {
  focusKm: number;
  focusSigmaKm: number;
  /** K = dd/d(ln m). */
  focusScaleKm: number;
  /** The part of the sigma that comes from the blur of the focus. */
  blurKm: number;
  /** What blurs the focus, if the blur outweighs all other errors. */
  cause: "ripple" | "depth" | "aliasing" | null;
}

/** What else the signal says about a focus. */
interface FocusContext {
  /** Some rays have a Doppler shift near half the sample rate. */
  atBandEdge: boolean;
  /** The phase is that of a smooth shell. */
  smooth: boolean;
}

/**
 * Standard deviation of ln m from the layer's unknown motion. A tilted layer that moves horizontally also moves across
 * the ray, which changes the crossing speed in m.
 */
function motionSigma(ray: SightLine, alongKm: number, { layerCorotation, layerWindKmPerS }: Parameters): number {
  // Half of the uncorrected rotation, so that a layer at rest and a layer that turns with the Earth both lie within 2σ.
  const rotationKmPerS = ((1 - layerCorotation) * corotationSpeedKmPerS(ray, alongKm)) / 2;
  const windKmPerS = (layerWindKmPerS * alongKm) / ray.psKm;
  return (2 * Math.hypot(rotationKmPerS, windKmPerS)) / Math.abs(crossingSpeedKmPerS(ray, alongKm));
}

/**
 * The blur: the standard deviation of ln m that follows from the residual of the fit, and its cause.
 *
 * The search for a focus is a least-squares fit of m to the amplitude. A residual with N independent parts gives σ =
 * w/√N, where w is the width of the focus. One smooth shell leaves no residual, so if the phase is smooth, the residual
 * comes from a second shell and N = 1. If the residual has the shape that plasma at two displacements leaves, σ is at
 * least half of their spread, so that both lie within 2σ.
 */
function blurOf(focus: Focus, { atBandEdge, smooth }: FocusContext, { layerAliasedShare }: Parameters) {
  const ripple = focus.width / Math.sqrt(FOCUS_ERROR.residualParts);
  const spread = smooth || focus.depthShare > FOCUS_ERROR.depthShare ? focus.depth / 2 : 0;
  const twoScreens = Math.min(Math.max(spread, smooth ? focus.width : 0), FOCUS_ERROR.twoScreenLimit);
  const aliased = atBandEdge && focus.focusedShare < layerAliasedShare;
  return {
    sigma: Math.max(ripple, twoScreens, aliased ? FOCUS_ERROR.aliasedBlur : 0),
    cause: aliased ? "aliasing" : spread > 0 && twoScreens >= ripple ? "depth" : "ripple",
  } as const;
}

/** The displacement of a focus. Its sigma adds the blur, the noise, the motion and the layer's length in quadrature. */
export function focusPosition(
  ray: SightLine,
  focus: Focus,
  context: FocusContext,
  parameters: Parameters,
): FocusPosition {
  const focusKm = levelDisplacementKm({ ray, mS2PerM: focus.mS2PerM }, parameters.layerCorotation);
  const scaleKm = focusScaleKm(ray, focusKm);
  const motionKm = scaleKm * motionSigma(ray, focusKm, parameters);
  const lengthKm = parameters.layerMinSigmaKm * (context.smooth ? FOCUS_ERROR.shellLength : 1);
  const sharpKm = Math.hypot(scaleKm * focus.noiseSigma, motionKm, lengthKm);
  const blur = blurOf(focus, context, parameters);
  const blurKm = Math.abs(scaleKm) * blur.sigma;
  const cause = blurKm <= sharpKm ? null : blur.cause;
  return { focusKm, focusSigmaKm: Math.hypot(sharpKm, blurKm), focusScaleKm: scaleKm, blurKm, cause };
}
