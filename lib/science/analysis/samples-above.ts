/** The number of samples above `limitKm`. The heights must be monotonic. */
export function samplesAbove(heightsKm: Float64Array, limitKm: number): number {
  const last = heightsKm.length - 1;
  const setting = heightsKm[0] > heightsKm[last];
  let low = 0;
  let high = last + 1;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (heightsKm[setting ? middle : last - middle] > limitKm) low = middle + 1;
    else high = middle;
  }
  return low;
}
