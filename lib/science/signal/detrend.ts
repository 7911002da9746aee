import { unfilledScratch } from "./scratch.ts";

/** The least-squares cubic through `count` values from `first` on, as a function of the index. */
function cubicThrough(values: Float64Array, first: number, count: number): (index: number) => number {
  // On an even grid about its centre, 1, x, x² − a and x·(x² − b) are orthogonal (Gram polynomials).
  const centre = first + (count - 1) / 2;
  const a = (count * count - 1) / 12;
  const b = (3 * count * count - 7) / 20;
  let [sum0, sum1, sum2, sum3, norm2, norm3] = [0, 0, 0, 0, 0, 0];
  for (let i = first; i < first + count; i++) {
    const x = i - centre;
    const quadratic = x * x - a;
    const cubic = x * (x * x - b);
    sum0 += values[i];
    sum1 += values[i] * x;
    sum2 += values[i] * quadratic;
    sum3 += values[i] * cubic;
    norm2 += quadratic * quadratic;
    norm3 += cubic * cubic;
  }
  const [c0, c1, c2, c3] = [sum0 / count, sum1 / (count * a), sum2 / norm2, sum3 / norm3];
  return (index) => {
    const x = index - centre;
    return c0 + c1 * x + c2 * (x * x - a) + c3 * x * (x * x - b);
  };
}

/** Writes the residual of every sample that has `half` others on each side. The cubic term is zero at the centre. */
function subtractCentredFits(values: Float64Array, half: number, out: Float64Array): void {
  const scale = 3 / ((2 * half + 3) * (2 * half + 1) * (2 * half - 1));
  const weight0 = scale * (3 * half * half + 3 * half - 1);
  const weight2 = scale * 5;
  // Sums of y, k·y and k²·y over the window, with k counted from its centre.
  let sum0 = 0;
  let sum1 = 0;
  let sum2 = 0;
  for (let i = -half; i < values.length - half; i++) {
    const entering = values[i + half];
    const leaving = i > half ? values[i - half - 1] : 0;
    sum2 += sum0 - 2 * sum1 + half * half * entering - (half + 1) * (half + 1) * leaving;
    sum1 += half * entering + (half + 1) * leaving - sum0;
    sum0 += entering - leaving;
    if (i >= half) out[i] = values[i] - (weight0 * sum0 - weight2 * sum2);
  }
}

/**
 * The values less a Savitzky-Golay trend: the least-squares cubic in a running window of 2·half + 1 samples. Near each
 * end the trend is the cubic of the outermost whole window, and a shorter series has one cubic. Needs four values or
 * more, none of them NaN.
 */
export function detrended(values: Float64Array, half: number): Float64Array {
  const { length } = values;
  const count = Math.min(length, 2 * half + 1);
  const out = unfilledScratch(length);
  const head = cubicThrough(values, 0, count);
  const tail = cubicThrough(values, length - count, count);
  for (let k = 0; 2 * k < count; k++) {
    out[k] = values[k] - head(k);
    out[length - 1 - k] = values[length - 1 - k] - tail(length - 1 - k);
  }
  subtractCentredFits(values, half, out);
  return out;
}
