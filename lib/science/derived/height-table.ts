const STEP_KM = 0.5;
/** Above this, the air neither absorbs nor defocuses by a part in 10⁴. */
const TOP_KM = 80;
const MAX_CACHED = 64;

/** The perigee heights at which model curves are tabulated. */
export const TABLE_HEIGHTS_KM = Float64Array.from({ length: TOP_KM / STEP_KM + 1 }, (_, k) => k * STEP_KM);

/** Interpolates a curve given at `TABLE_HEIGHTS_KM`. It is constant above the table, and NaN below ground. */
export function lookUp(table: Float64Array, heightKm: number): number {
  if (heightKm >= TOP_KM) return table[table.length - 1];
  if (!(heightKm >= 0)) return NaN;
  const at = heightKm / STEP_KM;
  const k = Math.floor(at);
  return table[k] + (table[k + 1] - table[k]) * (at - k);
}

/**
 * Caches results by argument. A model curve costs more than the analysis of a record, and a campaign needs the same few
 * curves repeatedly.
 */
export function memoized<Args extends number[], Result>(compute: (...args: Args) => Result): (...args: Args) => Result {
  const results = new Map<string, Result>();
  return (...args) => {
    const key = args.join();
    const result = results.get(key) ?? compute(...args);
    if (results.size >= MAX_CACHED) results.clear();
    results.set(key, result);
    return result;
  };
}
