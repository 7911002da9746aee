/** Samples beyond such a pause belong to another record, or carry a wrong time. */
const MAX_PAUSE_S = 60;

/** Indices by strictly rising time. Where two stretches of the file overlap, the longer one is kept. */
export function timeOrder(timeS: Float64Array, maxStepS: number): number[] {
  const timed: number[] = [];
  const stretchOf: { startS: number; endS: number }[] = new Array(timeS.length);
  let stretch = { startS: NaN, endS: NaN };
  for (let i = 0; i < timeS.length; i++) {
    if (!Number.isFinite(timeS[i])) continue;
    const sinceS = timeS[i] - stretch.endS;
    if (sinceS >= 0 && sinceS <= maxStepS) stretch.endS = timeS[i];
    else stretch = { startS: timeS[i], endS: timeS[i] };
    stretchOf[i] = stretch;
    timed.push(i);
  }
  timed.sort((a, b) => timeS[a] - timeS[b]);

  let owner = stretchOf[timed[0]];
  let lastS = -Infinity;
  return timed.filter((i) => {
    const own = stretchOf[i];
    if (timeS[i] > owner.endS || own.endS - own.startS > owner.endS - owner.startS) owner = own;
    if (own !== owner || timeS[i] === lastS) return false;
    lastS = timeS[i];
    return true;
  });
}

/** The longest part of `order` that no long pause interrupts. */
export function largestCluster(timeS: Float64Array, order: number[]): number[] {
  let best = { start: 0, end: 0 };
  for (let start = 0, end = 1; end <= order.length; end++) {
    if (end < order.length && timeS[order[end]] - timeS[order[end - 1]] <= MAX_PAUSE_S) continue;
    if (end - start > best.end - best.start) best = { start, end };
    start = end;
  }
  return order.slice(best.start, best.end);
}
