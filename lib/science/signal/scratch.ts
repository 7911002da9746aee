/**
 * A pool of working arrays that successive analyses reuse. A fresh array is not in the CPU cache and burdens the
 * garbage collector, which costs more than the arithmetic done in it.
 */

const MAX_KEPT_VALUES = 4 * 2 ** 20;

let store = new Float64Array(0);
/** Values lent to the calls of `withScratch` that are running, or -1 when none is. */
let used = -1;
let mostUsed = 0;

/**
 * Runs synchronous `work` with the pool. Arrays from `scratch` are reused afterwards, so the result must not hold any.
 * Calls may nest: the arrays of the outer call stay valid during and after the inner call.
 */
export function withScratch<Result>(work: () => Result): Result {
  const before = used;
  used = Math.max(0, used);
  try {
    return work();
  } finally {
    mostUsed = Math.min(MAX_KEPT_VALUES, Math.max(mostUsed, used));
    used = before;
    if (used < 0 && mostUsed > store.length) store = new Float64Array(Math.min(MAX_KEPT_VALUES, 2 * mostUsed));
  }
}

/** Like `scratch`, but it may hold values of an earlier file: the caller must write every element. */
export function unfilledScratch(length: number): Float64Array {
  if (used >= 0) used += length;
  return used >= 0 && used <= store.length ? store.subarray(used - length, used) : new Float64Array(length);
}

/** An array filled with `value`. Inside `withScratch` it is a view of shared memory; outside, it is the caller's to keep. */
export function scratch(length: number, value = 0): Float64Array {
  return unfilledScratch(length).fill(value);
}
