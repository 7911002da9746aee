export interface Scintillation {
  /** Standard deviation over mean of the intensity. NaN where the window holds too few samples. */
  s4: Float32Array;
  /** The same statistic of the amplitude. */
  snrStd: Float32Array;
}

const MIN_SAMPLES = 5;

/**
 * Running indices over `windowKm` of a monotonic height. NaN intensities are left out, and a window that a gap or an
 * end leaves with less than `minFill` of its samples gives no index.
 */
export function runningScintillation(
  intensity: Float64Array,
  heightKm: Float64Array,
  windowKm: number,
  minFill: number,
): Scintillation {
  const { length } = intensity;
  const s4 = new Float32Array(length).fill(Number.NaN);
  const snrStd = new Float32Array(length).fill(Number.NaN);
  const halfKm = windowKm / 2;
  let first = 0;
  let end = 0;
  let count = 0;
  let amplitudes = 0;
  let intensities = 0;
  let squares = 0;
  for (let i = 0; i < length; i++) {
    const centreKm = heightKm[i];
    for (; end < length && Math.abs(heightKm[end] - centreKm) <= halfKm; end++) {
      const value = intensity[end];
      if (!(value >= 0)) continue;
      count++;
      amplitudes += Math.sqrt(value);
      intensities += value;
      squares += value * value;
    }
    for (; Math.abs(heightKm[first] - centreKm) > halfKm; first++) {
      const value = intensity[first];
      if (!(value >= 0)) continue;
      count--;
      amplitudes -= Math.sqrt(value);
      intensities -= value;
      squares -= value * value;
    }
    const fullCount = 2 * Math.max(i - first, end - 1 - i) + 1;
    if (count < MIN_SAMPLES || count < minFill * fullCount || !(intensities > 1e-9)) continue;
    s4[i] = Math.sqrt(Math.max(0, (count * squares) / (intensities * intensities) - 1));
    snrStd[i] = Math.sqrt(Math.max(0, (count * intensities) / (amplitudes * amplitudes) - 1));
  }
  return { s4, snrStd };
}

const NOISE_BLOCK = 32;

/**
 * Standard deviation of the white noise on the amplitude √I, in samples `from` to `to`; NaN if too few are there.
 * Second differences ignore slow variations, and the median over blocks ignores the fringes behind a layer.
 */
export function amplitudeNoise(intensity: Float64Array, from: number, to: number): number {
  const variances: number[] = [];
  let before = Number.NaN;
  let last = Number.NaN;
  let sum = 0;
  let count = 0;
  for (let i = from; i <= to; i++) {
    const next = Math.sqrt(intensity[i]);
    const square = (next - 2 * last + before) ** 2;
    before = last;
    last = next;
    if (!(square >= 0)) continue;
    sum += square;
    if (++count < NOISE_BLOCK) continue;
    variances.push(sum / (6 * NOISE_BLOCK));
    sum = 0;
    count = 0;
  }
  // The median of such a block is 0.96 of its mean.
  return Math.sqrt(Float64Array.from(variances).sort()[variances.length >> 1] / 0.96);
}
