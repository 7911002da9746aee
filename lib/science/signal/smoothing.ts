import { scratch } from "./scratch.ts";

/** Weights that sum to 1, out to three standard deviations. `sigma` counts samples. */
export function gaussianKernel(sigma: number): Float64Array {
  const half = Math.round(3 * sigma);
  const kernel = scratch(2 * half + 1);
  let sum = 0;
  for (let i = -half; i <= half; i++) {
    kernel[i + half] = i === 0 ? 1 : Math.exp(-0.5 * (i / sigma) ** 2);
    sum += kernel[i + half];
  }
  for (let i = 0; i < kernel.length; i++) kernel[i] /= sum;
  return kernel;
}

/** Convolution where the kernel fits whole: `out[i]` is centred on `values[i + half]`. */
export function smoothed(
  values: Float64Array,
  kernel: Float64Array,
  out: Float64Array = scratch(values.length - kernel.length + 1),
): Float64Array {
  for (let i = 0; i < out.length; i++) {
    let sum = 0;
    for (let j = 0; j < kernel.length; j++) sum += kernel[j] * values[i + j];
    out[i] = sum;
  }
  return out;
}
