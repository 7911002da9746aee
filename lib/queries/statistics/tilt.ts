import type { Tilt } from "../answers.ts";
import { MISSING, unscaled } from "../columns/column.ts";
import type { Columns } from "../columns/layout.ts";
import { LAYER_RADIUS_KM } from "../focus.ts";
import { grown } from "./cells.ts";

/** Azimuths are stored in tenths of a degree. */
const STEPS = 3600;
const SINES = Float64Array.from({ length: 1.25 * STEPS }, (_, step) => Math.sin((2 * Math.PI * step) / STEPS));

/**
 * The smallest eigenvalue of the normal matrix, per layer, for which a fit is made. Azimuths within about 10° of one
 * line do not constrain the slope across that line.
 */
const LEAST_SPREAD = Math.sin((10 * Math.PI) / 180) ** 2;

/**
 * The number of sums per fit. With e = sin A, n = cos A and the slope y, they are the sums of 1, e², e·n, e·y, n·y, y²,
 * e²y², e·n·y², e³y, e²n·y, e⁴ and e³n.
 */
const SUMS = 12;
/** A cell keeps these sums twice: for raw foci, and then for the inclinations of older records. */
const CELL = 2 * SUMS;

export const TILT_COLUMNS = ["layer.azimuth", "layer.inclination", "layer.focus", "layer.lever"] as const;

const UNDETERMINED = {
  tiltEastDeg: null,
  tiltNorthDeg: null,
  tiltEastStandardErrorDeg: null,
  tiltNorthStandardErrorDeg: null,
  tiltCorrelation: null,
  tiltBasis: null,
};

/**
 * A layer that rises toward east and north by the small angles E and N has the slope y = E·sin A + N·cos A in the
 * direction A. Each raw focus gives one y and its A (see focus.ts), and this fits E and N in each cell by least squares.
 */
export class TiltFit {
  #sums: Float64Array = new Float64Array(0);

  /** Adds the main layer in row `rows[i]` to the slot `slots[i]`, if the layer has a slope. */
  add(columns: Columns, rows: Int32Array, slots: Int32Array, slotCount: number): void {
    this.#sums = grown(this.#sums, CELL * slotCount);
    const sums = this.#sums;
    const [azimuths, inclinations, foci, levers] = TILT_COLUMNS.map((name) => columns(name).raw);
    const [azimuthUnit, inclinationUnit, focusUnit, leverUnit] = TILT_COLUMNS.map((name) =>
      unscaled(1, columns(name).decimals),
    );
    const [toSteps, focusToDegrees] = [(azimuthUnit * STEPS) / 360, (focusUnit * 180) / Math.PI];
    for (let i = 0; i < rows.length; i++) {
      const row = rows[i];
      if (inclinations[row] === MISSING || azimuths[row] === MISSING) continue;
      const step = (azimuths[row] * toSteps + 0.5) | 0;
      const east = SINES[step];
      const north = SINES[step + STEPS / 4];
      const older = foci[row] === MISSING;
      const lever = levers[row] * leverUnit;
      const y = older
        ? inclinations[row] * inclinationUnit
        : (foci[row] * focusToDegrees) / Math.sqrt(LAYER_RADIUS_KM * LAYER_RADIUS_KM + lever * lever);
      const at = CELL * slots[i] + (older ? SUMS : 0);
      const ee = east * east;
      const en = east * north;
      sums[at]++;
      sums[at + 1] += ee;
      sums[at + 2] += en;
      sums[at + 3] += east * y;
      sums[at + 4] += north * y;
      sums[at + 5] += y * y;
      sums[at + 6] += ee * y * y;
      sums[at + 7] += en * y * y;
      sums[at + 8] += ee * east * y;
      sums[at + 9] += ee * north * y;
      sums[at + 10] += ee * ee;
      sums[at + 11] += ee * en;
    }
  }

  /** A negative slot is an empty cell. */
  of(slot: number): Tilt {
    return bestFit(this.#sums.subarray(CELL * Math.max(slot, 0), CELL * (slot + 1)));
  }

  /** The fit to the layers of all cells together. */
  whole(): Tilt {
    const total = new Float64Array(CELL);
    for (let i = 0; i < this.#sums.length; i++) total[i % CELL] += this.#sums[i];
    return bestFit(total);
  }
}

/**
 * Fits the raw foci. Inclinations are biased, so they are never mixed in, and are used only if that fit is
 * undetermined.
 */
function bestFit(sums: Float64Array): Tilt {
  const [foci, inclinations] = [sums.subarray(0, SUMS), sums.subarray(SUMS)];
  const tiltCount = foci[0] || inclinations[0] || 0;
  return fit(foci, "focus") ?? fit(inclinations, "inclination") ?? { tiltCount, ...UNDETERMINED };
}

function fit(sums: Float64Array, tiltBasis: Tilt["tiltBasis"]): Tilt | null {
  const [count = 0, ee, en, ey, ny, yy, eeyy, enyy, eeey, eeny, eeee, eeen] = sums;
  const nn = count - ee;
  const leastEigenvalue = count / 2 - Math.hypot((ee - nn) / 2, en);
  if (count < 3 || leastEigenvalue < LEAST_SPREAD * count) return null;
  const determinant = ee * nn - en * en;
  const [east, north] = [(nn * ey - en * ny) / determinant, (ee * ny - en * ey) / determinant];
  const residuals = Math.max(0, yy - east * ey - north * ny);

  // With the residual r: Σr²e², Σr²e·n and Σr²n². The identity e² + n² = 1 gives the sums that are not stored.
  const [eenn, ennn, enny] = [ee - eeee, en - eeen, ey - eeey];
  const rree = eeyy - 2 * (east * eeey + north * eeny) + east ** 2 * eeee + 2 * east * north * eeen + north ** 2 * eenn;
  const rren = enyy - 2 * (east * eeny + north * enny) + east ** 2 * eeen + 2 * east * north * eenn + north ** 2 * ennn;
  const rrnn = residuals - rree;

  /**
   * The standard error of one component. (a, b) / determinant is the component's row of the inverse normal matrix, and
   * `diagonal` is whichever of a and b lies on the diagonal. The classical error assumes equal scatter at all azimuths.
   * White's heteroscedasticity-consistent error (HC1) does not, but is too small for few records. A fit to raw foci
   * takes the larger of the two, and a fit to inclinations the classical one.
   */
  const standardError = (a: number, b: number, diagonal: number) => {
    const classical = (residuals * diagonal) / determinant;
    const robust = (count * (a * a * rree + 2 * a * b * rren + b * b * rrnn)) / determinant ** 2;
    return Math.sqrt((tiltBasis === "focus" ? Math.max(classical, robust) : classical) / (count - 2));
  };
  return {
    tiltCount: count,
    tiltEastDeg: east,
    tiltNorthDeg: north,
    tiltEastStandardErrorDeg: standardError(nn, -en, nn),
    tiltNorthStandardErrorDeg: standardError(-en, ee, ee),
    tiltCorrelation: -en / Math.sqrt(ee * nn),
    tiltBasis,
  };
}
