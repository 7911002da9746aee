import type { Vectors } from "../../../model/occultation.ts";
import { median } from "../../signal/statistics.ts";

/** Tolerance, in nominal steps, within which a time difference counts as a whole number of steps. */
const STEP_TOLERANCE = 0.1;
/** The receiver's speed changes by less than this share over a record. */
const SPEED_TOLERANCE = 0.01;
/** The step length is measured over this many steps, so that the jitter of the time tags averages out. */
const BASELINE = 50;

/** The distance that the receiver moved from each sample to the next; negative where it moved backwards. */
function travelsKm({ x, y, z }: Vectors): Float64Array {
  const travels = new Float64Array(x.length - 1);
  const [dx, dy, dz] = [x, y, z].map((axis) => median(travels.map((_, i) => axis[i + 1] - axis[i] || 0)));
  return travels.map((_, i) => {
    const [u, v, w] = [x[i + 1] - x[i], y[i + 1] - y[i], z[i + 1] - z[i]];
    return Math.sign(u * dx + v * dy + w * dz) * Math.sqrt(u * u + v * v + w * w);
  });
}

/**
 * Restores wrong time tags, with the receiver's steady motion as a second clock. A tag is wrong if it repeats, jumps or
 * runs backwards while the receiver advances by one nominal step. Returns the restored times and the number of wrong
 * steps. Null if the two clocks agree, or if the samples are evenly spaced by neither.
 */
export function retime(timeS: Float64Array, receiverKm: Vectors): { timeS: Float64Array; wrong: number } | null {
  if (timeS.length <= 2 * BASELINE) return null;
  const travels = travelsKm(receiverKm);
  const tagStepsS = travels.map((_, i) => timeS[i + 1] - timeS[i]);
  const [usualKm, usualS] = [median(travels), median(tagStepsS)];
  if (!(usualKm > 0 && usualS > 0)) return null;

  const slots = new Float64Array(timeS.length);
  let wrong = 0;
  for (let i = 0; i < travels.length; i++) {
    const [byOrbit, byTag] = [travels[i] / usualKm, tagStepsS[i] / usualS];
    const agree = Math.abs(byOrbit - byTag) < STEP_TOLERANCE + SPEED_TOLERANCE * Math.abs(byOrbit);
    const restored = !agree && Math.abs(byOrbit - 1) < STEP_TOLERANCE;
    if (restored) wrong++;
    else if (!(Math.abs(byTag - Math.round(byTag)) < STEP_TOLERANCE)) return null;
    slots[i + 1] = slots[i] + (restored ? 1 : Math.round(byTag));
  }
  if (wrong === 0) return null;
  const stepsS = slots.subarray(BASELINE).map((slot, i) => (timeS[i + BASELINE] - timeS[i]) / (slot - slots[i]));
  const stepS = median(stepsS.filter((value) => Math.abs(value / usualS - 1) < SPEED_TOLERANCE)) || usualS;
  const firstS = median(slots.map((slot, i) => timeS[i] - slot * stepS).filter(Number.isFinite));
  return { timeS: slots.map((slot) => firstS + slot * stepS), wrong };
}
