import { scratch } from "./scratch.ts";
import { tabulate } from "./tabulate.ts";

/** Least-squares Chebyshev coefficients of several series that share their abscissae in [-1, 1]. */
export function fitChebyshev(xs: readonly number[], series: readonly number[][], degree: number): number[][] {
  const size = degree + 1;
  const width = size + series.length;
  const rows = tabulate(size, () => scratch(width));
  // T0 to Tdegree at one abscissa, followed by the value of each series there.
  const terms = scratch(width, 1);
  for (let i = 0; i < xs.length; i++) {
    for (let k = 1; k < size; k++) terms[k] = k === 1 ? xs[i] : 2 * xs[i] * terms[k - 1] - terms[k - 2];
    for (let s = 0; s < series.length; s++) terms[size + s] = series[s][i];
    for (let r = 0; r < size; r++) for (let c = 0; c < width; c++) rows[r][c] += terms[r] * terms[c];
  }
  // The normal equations are positive definite, so elimination needs no pivoting.
  for (let pivot = 0; pivot < size; pivot++) {
    for (let r = 0; r < size; r++) {
      const factor = r === pivot ? 0 : rows[r][pivot] / rows[pivot][pivot];
      for (let c = pivot; c < width; c++) rows[r][c] -= factor * rows[pivot][c];
    }
  }
  return series.map((_, s) => rows.map((row, r) => row[size + s] / row[r]));
}

/** Clenshaw's recurrence. */
export function evaluateChebyshev(coefficients: readonly number[], x: number): number {
  let next = 0;
  let afterNext = 0;
  for (let k = coefficients.length - 1; k > 0; k--) {
    const term = coefficients[k] + 2 * x * next - afterNext;
    afterNext = next;
    next = term;
  }
  return coefficients[0] + x * next - afterNext;
}

export function differentiateChebyshev(coefficients: readonly number[]): number[] {
  const slopes = new Array<number>(coefficients.length + 1).fill(0);
  for (let k = coefficients.length - 1; k > 0; k--) slopes[k - 1] = slopes[k + 1] + 2 * k * coefficients[k];
  slopes[0] /= 2;
  return slopes.slice(0, -2);
}
