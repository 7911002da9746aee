import { type Column, MISSING, unscaled } from "../columns/column.ts";
import { grown } from "./cells.ts";

/** Azimuths are stored in tenths of a degree. */
const STEPS = 3600;
const SINES = Float64Array.from({ length: 1.25 * STEPS }, (_, step) => Math.sin((2 * Math.PI * step) / STEPS));

/** Rays that keep within about 10° of one line say next to nothing of the slope across it. */
const LEAST_SPREAD = Math.sin((10 * Math.PI) / 180) ** 2;

const SUMS = 6;

const UNDETERMINED = {
  tiltEastDeg: null,
  tiltNorthDeg: null,
  tiltEastStandardErrorDeg: null,
  tiltNorthStandardErrorDeg: null,
  tiltCorrelation: null,
};

/**
 * A layer that rises toward east and north by the small angles E and N shows the inclination E·sin A + N·cos A along a
 * ray of azimuth A. This fits E and N in each cell by least squares, with errors from the scatter about the fit.
 */
export class TiltFit {
  /** For each slot, with e = sin A, n = cos A and the inclination y: the sums of 1, ee, en, ey, ny and yy. */
  #sums: Float64Array = new Float64Array(0);

  /** Adds each of `rows` that has both values to the slot beside it. The rows must be of different records. */
  add(inclination: Column, azimuth: Column, rows: Int32Array, slots: Int32Array, slotCount: number): void {
    this.#sums = grown(this.#sums, SUMS * slotCount);
    const [sums, inclinations, azimuths] = [this.#sums, inclination.raw, azimuth.raw];
    const [toDegrees, toSteps] = [unscaled(1, inclination.decimals), unscaled(STEPS / 360, azimuth.decimals)];
    for (let i = 0; i < rows.length; i++) {
      const row = rows[i];
      if (inclinations[row] === MISSING || azimuths[row] === MISSING) continue;
      const step = (azimuths[row] * toSteps + 0.5) | 0;
      const east = SINES[step];
      const north = SINES[step + STEPS / 4];
      const y = inclinations[row] * toDegrees;
      const at = SUMS * slots[i];
      sums[at]++;
      sums[at + 1] += east * east;
      sums[at + 2] += east * north;
      sums[at + 3] += east * y;
      sums[at + 4] += north * y;
      sums[at + 5] += y * y;
    }
  }

  of(slot: number) {
    const [count = 0, ee, en, ey, ny, yy] = slot < 0 ? [] : this.#sums.subarray(SUMS * slot, SUMS * (slot + 1));
    const nn = count - ee;
    const leastEigenvalue = count / 2 - Math.hypot((ee - nn) / 2, en);
    if (count < 3 || leastEigenvalue < LEAST_SPREAD * count) return { tiltCount: count, ...UNDETERMINED };
    const determinant = ee * nn - en * en;
    const [east, north] = [(nn * ey - en * ny) / determinant, (ee * ny - en * ey) / determinant];
    const variance = Math.max(0, yy - east * ey - north * ny) / (count - 2);
    return {
      tiltCount: count,
      tiltEastDeg: east,
      tiltNorthDeg: north,
      tiltEastStandardErrorDeg: Math.sqrt((variance * nn) / determinant),
      tiltNorthStandardErrorDeg: Math.sqrt((variance * ee) / determinant),
      tiltCorrelation: -en / Math.sqrt(ee * nn),
    };
  }
}
