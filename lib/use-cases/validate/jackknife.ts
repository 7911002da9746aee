/** A value with its 95% interval. */
export interface Estimate {
  value: number;
  low: number;
  high: number;
}

/**
 * The 97.5% quantile of Student's t, by Fisher's expansion. It is accurate to 0.001 from 9 degrees of freedom on, and
 * to 0.01 from 4.
 */
export function studentT95(freedom: number): number {
  const z = 1.959964;
  const terms = [
    (z ** 3 + z) / 4,
    (5 * z ** 5 + 16 * z ** 3 + 3 * z) / 96,
    (3 * z ** 7 + 19 * z ** 5 + 17 * z ** 3 - 15 * z) / 384,
  ];
  return terms.reduce((t, term, i) => t + term / freedom ** (i + 1), z);
}

/**
 * A statistic and its 95% interval by the delete-one-group jackknife. Each group is a vector of partial sums, and
 * `statistic` is a function of their total. Values within a group may be correlated, and no distribution is assumed.
 */
export function jackknife(groups: number[][], statistic: (sums: number[]) => number): Estimate {
  const count = groups.length;
  const whole = groups.reduce((sums, group) => sums.map((sum, i) => sum + group[i]));
  const without = groups.map((group) => statistic(whole.map((sum, i) => sum - group[i])));
  const mean = without.reduce((sum, value) => sum + value, 0) / count;
  const variance = (without.reduce((sum, value) => sum + (value - mean) ** 2, 0) * (count - 1)) / count;
  const [value, reach] = [statistic(whole), studentT95(count - 1) * Math.sqrt(variance)];
  return { value, low: value - reach, high: value + reach };
}

/** The sums of `termsOf` over each group of items that share a key. */
export function groupSums<Item>(items: Item[], keyOf: (item: Item) => string, termsOf: (item: Item) => number[]) {
  const groups = new Map<string, number[]>();
  for (const item of items) {
    const [key, terms] = [keyOf(item), termsOf(item)];
    groups.set(key, groups.get(key)?.map((sum, i) => sum + terms[i]) ?? terms);
  }
  return [...groups.values()];
}

/** To three decimals, after `transform`. */
export function rounded({ value, low, high }: Estimate, transform = (x: number) => x): Estimate {
  const round = (x: number) => Math.round(1000 * transform(x)) / 1000 + 0;
  return { value: round(value), low: round(low), high: round(high) };
}

/** The jackknife of a positive statistic. It works on the logarithm, which keeps the interval above zero. */
export function logJackknife(groups: number[][], statistic: (sums: number[]) => number): Estimate {
  return rounded(
    jackknife(groups, (sums) => Math.log(Math.max(1e-4, statistic(sums)))),
    Math.exp,
  );
}
