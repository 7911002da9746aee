import FFT from "fft.js";

const plans = new Map<number, FFT>();

/** Sizes are powers of two, so the cache stays small. */
function planFor(complex: Float64Array): FFT {
  const size = complex.length / 2;
  const plan = plans.get(size) ?? new FFT(size);
  plans.set(size, plan);
  return plan;
}

export function nextPowerOfTwo(count: number): number {
  return 2 ** Math.max(1, Math.ceil(Math.log2(count)));
}

/** Σ x·exp(−iωt). Real and imaginary parts alternate, the size is a power of two, and `out` is not `input`. */
export function fft(input: Float64Array, out: Float64Array = new Float64Array(input.length)): Float64Array {
  planFor(input).transform(out, input);
  return out;
}

/** The inverse of `fft`, scale included. */
export function inverseFft(input: Float64Array, out: Float64Array = new Float64Array(input.length)): Float64Array {
  planFor(input).inverseTransform(out, input);
  return out;
}
