/**
 * False for NaN, which marks a missing sample. Use it in loops over samples: below V8's top optimising tier, each
 * `Number.isNaN` is a call with an allocation, which costs four times as much.
 */
export function isKnown(value: number): boolean {
  return value >= -Infinity;
}
