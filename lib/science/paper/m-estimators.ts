/** Sums over a window of the dimming 1 − X and the phase acceleration a. */
export interface Moments {
  count: number;
  /** Σa; zero about the mean. */
  acceleration: number;
  dimmingSquared: number;
  product: number;
  accelerationSquared: number;
}

/**
 * The sums of Eqs. 15 and 16 over samples `from` to `to`, inclusive; NaN if one is missing. `aboutMean` takes out
 * the window's means, so that a slow drift of gain or Doppler shift does not count as part of a layer.
 */
export function moments(
  attenuation: Float64Array,
  accelerationMPerS2: Float64Array,
  [from, to]: [number, number],
  aboutMean: boolean,
): Moments {
  let sumX = 0;
  let sumA = 0;
  let sumXX = 0;
  let sumXA = 0;
  let sumAA = 0;
  for (let i = from; i <= to; i++) {
    const x = 1 - attenuation[i];
    const a = accelerationMPerS2[i];
    sumX += x;
    sumA += a;
    sumXX += x * x;
    sumXA += x * a;
    sumAA += a * a;
  }
  const count = to - from + 1;
  const share = aboutMean ? 1 / count : 0;
  return {
    count,
    acceleration: aboutMean ? 0 : sumA,
    dimmingSquared: sumXX - share * sumX * sumX,
    product: sumXA - share * sumX * sumA,
    accelerationSquared: sumAA - share * sumA * sumA,
  };
}

/** m in s²/m from one noiseless sample (Pavelyev et al. 2009, Eq. 14). */
export function mByRatio(attenuation: number, accelerationMPerS2: number): number {
  return (1 - attenuation) / accelerationMPerS2;
}

/** m by regression (Eq. 15, with 1 − X where the paper prints X − 1). Phase noise biases it low. */
export function mByCorrelation({ product, accelerationSquared }: Moments): number {
  return product / accelerationSquared;
}

/** m by the ratio of RMS values (Eq. 16). Amplitude noise biases it high. */
export function mByRmsRatio({ dimmingSquared, accelerationSquared }: Moments): number {
  return Math.sqrt(dimmingSquared / accelerationSquared);
}

/**
 * Standard deviation of the m of Eq. 15, in a window of `independent` samples. With r the correlation of 1 − X and a,
 * the regression's standard error is m·√((1/r² − 1)/(independent − 1)). Noise in a also biases a regression: the true
 * slope lies between m and m/r², so half of that range is added in quadrature.
 */
export function mSigma(sums: Moments, independent: number): number {
  const unexplained = Math.max(0, (sums.dimmingSquared * sums.accelerationSquared) / sums.product ** 2 - 1);
  return Math.abs(mByCorrelation(sums)) * Math.sqrt(unexplained / (independent - 1) + (unexplained / 2) ** 2);
}
