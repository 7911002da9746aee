/** A finite number as a summary holds it: rounded, and never -0. */
export function roundedFinite(value: number, decimals: number): number {
  const scale = 10 ** decimals;
  return Math.round(value * scale) / scale + 0;
}

/** The same, and null for what is not finite. */
export function rounded(value: number | null | undefined, decimals: number): number | null {
  return typeof value === "number" && Number.isFinite(value) ? roundedFinite(value, decimals) : null;
}
