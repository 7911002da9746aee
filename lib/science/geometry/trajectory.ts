import type { Vectors } from "../../model/occultation.ts";
import type { State } from "../paper/sight-line.ts";
import { differentiateChebyshev, evaluateChebyshev, fitChebyshev } from "../signal/chebyshev.ts";
import { median } from "../signal/statistics.ts";
import { tabulate } from "../signal/tabulate.ts";

const POINTS_PER_COEFFICIENT = 6;
/** The polynomial gains one degree for each such interval, which fits a low orbit to millimetres. */
const SPAN_PER_DEGREE_S = 120;
/** Residuals of this size arise from positions stored in single precision or interpolated linearly. */
const HARMLESS_RESIDUAL_KM = 0.005;
const MAX_RESIDUAL_KM = 0.2;
const OUTLIER_RATIO = 4;

/** A satellite's path as one polynomial per axis. Only positions are fitted; a file's velocities are not used. */
export interface Trajectory {
  startS: number;
  endS: number;
  /** Chebyshev coefficients for x, y and z. */
  positionKm: number[][];
  velocityKmPerS: number[][];
  /** How many of the fitted points lay off the path and were left out. */
  outliers: number;
}

export function stateAt({ startS, endS, positionKm: r, velocityKmPerS: v }: Trajectory, timeS: number): State {
  const u = (2 * timeS - startS - endS) / (endS - startS);
  return {
    positionKm: { x: evaluateChebyshev(r[0], u), y: evaluateChebyshev(r[1], u), z: evaluateChebyshev(r[2], u) },
    velocityKmPerS: { x: evaluateChebyshev(v[0], u), y: evaluateChebyshev(v[1], u), z: evaluateChebyshev(v[2], u) },
  };
}

/** Fits the samples named by `usable`, which are in time order. Null when they do not lie on a smooth path. */
export function fitTrajectory(timeS: Float64Array, positionKm: Vectors, usable: Int32Array): Trajectory | null {
  const [startS, endS] = [timeS[usable[0]], timeS[usable[usable.length - 1]]];
  const degree = 3 + Math.ceil((endS - startS) / SPAN_PER_DEGREE_S);
  const count = POINTS_PER_COEFFICIENT * (degree + 1);
  if (!(usable.length >= count)) return null;
  const picks = tabulate(count, (k) => usable[Math.round((k * (usable.length - 1)) / (count - 1))]);

  while (picks.length > count / 2) {
    const us = picks.map((i) => (2 * timeS[i] - startS - endS) / (endS - startS));
    const axes = [positionKm.x, positionKm.y, positionKm.z].map((axis) => picks.map((i) => axis[i]));
    const fit = fitChebyshev(us, axes, degree);
    const residualsKm = us.map((u, k) =>
      fit.reduce((sum, coefficients, axis) => sum + Math.abs(evaluateChebyshev(coefficients, u) - axes[axis][k]), 0),
    );
    const worstKm = Math.max(...residualsKm);
    if (worstKm < HARMLESS_RESIDUAL_KM || worstKm < Math.min(MAX_RESIDUAL_KM, OUTLIER_RATIO * median(residualsKm))) {
      const velocityKmPerS = fit.map((axis) => differentiateChebyshev(axis).map((c) => (2 * c) / (endS - startS)));
      return { startS, endS, positionKm: fit, velocityKmPerS, outliers: count - picks.length };
    }
    picks.splice(residualsKm.indexOf(worstKm), 1);
  }
  return null;
}
