/**
 * False for NaN, which marks a missing sample. For use in loops over samples: until its last tier, V8 makes a call and
 * an allocation of each `Number.isNaN`, which costs four times as much.
 */
export function isKnown(value: number): boolean {
  return value >= -Infinity;
}
