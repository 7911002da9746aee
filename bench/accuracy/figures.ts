/** Estimate less truth, with the stated uncertainty. */
export interface Deviation {
  error: number;
  sigma: number;
}

/** A missing value counts as infinitely wrong, and a missing uncertainty as none. */
export const deviation = (estimate: number | null, truth: number, sigma: number | null = null): Deviation => ({
  error: estimate === null ? Number.POSITIVE_INFINITY : estimate - truth,
  sigma: sigma ?? 0,
});

export const within = (sigmas: number) => (one: Deviation) => Math.abs(one.error) <= sigmas * one.sigma;

// Each of these is NaN for an empty list, and NaN meets no target.
export const rms = (list: Deviation[]) => Math.sqrt(list.reduce((sum, { error }) => sum + error ** 2, 0) / list.length);
export const mean = (values: number[]) => values.reduce((sum, value) => sum + value, 0) / values.length;
export const share = <Item>(list: readonly Item[], test: (item: Item) => boolean) =>
  list.filter(test).length / list.length;
export const largest = (values: number[]) => (values.length > 0 ? Math.max(...values) : Number.NaN);

export function medianSigma(list: Deviation[]): number {
  const sigmas = list.map(({ sigma }) => sigma).sort((a, b) => a - b);
  return (sigmas[(sigmas.length - 1) >> 1] + sigmas[sigmas.length >> 1]) / 2;
}

export const fixed = (value: number, digits: number, unit = "") =>
  Number.isNaN(value) ? "-" : value.toFixed(digits) + unit;
export const percent = (value: number, digits = 1) => fixed(100 * value, digits, "%");
