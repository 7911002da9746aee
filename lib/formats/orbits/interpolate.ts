import { Refusal } from "../../model/errors.ts";
import type { Orbit, Vectors } from "../../model/occultation.ts";
import { scratch, unfilledScratch } from "../../science/signal/scratch.ts";

/** Nodes closer than this would turn the rounding of positions into noise in the velocity. */
const NODE_SPACING_S = 1.9;
/** Nodes of the polynomial whose slope is the velocity at a node. */
const STENCIL = 5;
/**
 * For a low orbit, a cubic is accurate to a metre across `MAX_GAP_S`, and to a centimetre when extrapolated by
 * `MAX_OVERHANG_S`.
 */
const MAX_GAP_S = 65;
const MAX_OVERHANG_S = 2.5;
/** Well above gravity. A node that implies a larger acceleration is an outlier. */
const MAX_ACCELERATION_KM_PER_S2 = 0.015;
/** A position inside the Earth is a fill value that nobody declared, such as zero. */
const MIN_RADIUS_KM = 6400;

export interface Ephemeris {
  timeS: Float64Array;
  positionKm: Vectors;
}

function newVectors(length: number, allocate: (length: number) => Float64Array): Vectors {
  return { x: allocate(length), y: allocate(length), z: allocate(length) };
}

function pickVectors({ x, y, z }: Vectors, indices: readonly number[]): Vectors {
  const pick = (axis: Float64Array) => new Float64Array(indices.map((i) => axis[i]));
  return { x: pick(x), y: pick(y), z: pick(z) };
}

/** The constant acceleration that leads through three samples. */
export function accelerationKmPerS2({ timeS: t, positionKm }: Ephemeris, a: number, b: number, c: number) {
  const along = (p: Float64Array) =>
    (2 * ((p[c] - p[b]) / (t[c] - t[b]) - (p[b] - p[a]) / (t[b] - t[a]))) / (t[c] - t[a]);
  return { x: along(positionKm.x), y: along(positionKm.y), z: along(positionKm.z) };
}

function spacedSamples({ timeS, positionKm: { x, y, z } }: Ephemeris): number[] {
  const candidates: number[] = [];
  let latest = -1;
  for (let i = 0, previousS = Number.POSITIVE_INFINITY; i < timeS.length; i++) {
    if (Number.isNaN(timeS[i]) || !(x[i] * x[i] + y[i] * y[i] + z[i] * z[i] > MIN_RADIUS_KM ** 2)) continue;
    latest = i;
    if (Math.abs(timeS[i] - previousS) < NODE_SPACING_S) continue;
    candidates.push(i);
    previousS = timeS[i];
  }
  if (latest >= 0) candidates.push(latest);
  const spaced: number[] = [];
  for (const i of candidates.sort((a, b) => timeS[a] - timeS[b])) {
    if (spaced.length === 0 || timeS[i] - timeS[spaced[spaced.length - 1]] >= NODE_SPACING_S / 4) spaced.push(i);
  }
  return spaced;
}

/** Samples about two seconds apart, in time order, that lie on an orbit. Missing values and outliers are left out. */
export function orbitNodes(ephemeris: Ephemeris): Ephemeris {
  const spaced = spacedSamples(ephemeris);
  const isSmoothFrom = spaced.slice(2).map((last, k) => {
    const { x, y, z } = accelerationKmPerS2(ephemeris, spaced[k], spaced[k + 1], last);
    return x * x + y * y + z * z < MAX_ACCELERATION_KM_PER_S2 ** 2;
  });
  const kept = spaced.filter((_, k) => isSmoothFrom[k - 2] || isSmoothFrom[k - 1] || isSmoothFrom[k]);
  if (kept.length < 3) {
    throw new Refusal(
      "bad-geometry",
      `A satellite has ${kept.length} usable orbit positions, where at least 3 over some seconds are needed. ` +
        "Download the file again, or use another processing of this occultation.",
    );
  }
  return {
    timeS: new Float64Array(kept.map((i) => ephemeris.timeS[i])),
    positionKm: pickVectors(ephemeris.positionKm, kept),
  };
}

/** The slope at each node of the Lagrange polynomial through it and its neighbours. */
function nodeVelocities({ timeS: t, positionKm: { x, y, z } }: Ephemeris): Vectors {
  const velocity = newVectors(t.length, scratch);
  const size = Math.min(STENCIL, t.length);
  for (let k = 0; k < t.length; k++) {
    const first = Math.max(0, Math.min(k - (size >> 1), t.length - size));
    for (let j = first; j < first + size; j++) {
      if (j === k) continue;
      let weight = 1 / (t[j] - t[k]);
      for (let m = first; m < first + size; m++) if (m !== j && m !== k) weight *= (t[k] - t[m]) / (t[j] - t[m]);
      velocity.x[k] += weight * (x[j] - x[k]);
      velocity.y[k] += weight * (y[j] - y[k]);
      velocity.z[k] += weight * (z[j] - z[k]);
    }
  }
  return velocity;
}

/** Index of the interval between nodes that holds `timeS`, or of the nearest one. */
function intervalAt(nodesS: Float64Array, timeS: number): number {
  let low = 0;
  for (let high = nodesS.length - 1; high - low > 1; ) {
    const middle = (low + high) >> 1;
    if (nodesS[middle] <= timeS) low = middle;
    else high = middle;
  }
  return low;
}

/** The cubic Hermite curve of one axis between nodes `k` and `k + 1`, or its slope, as coefficients of rising powers. */
function cubicOf(valuesKm: Float64Array, slopes: Float64Array, k: number, spanS: number, wanted: Wanted): number[] {
  const chord = (valuesKm[k + 1] - valuesKm[k]) / spanS;
  const square = (3 * chord - 2 * slopes[k] - slopes[k + 1]) / spanS;
  const cube = (slopes[k] + slopes[k + 1] - 2 * chord) / (spanS * spanS);
  return wanted === "position" ? [valuesKm[k], slopes[k], square, cube] : [slopes[k], 2 * square, 3 * cube, 0];
}

type Wanted = "position" | "velocity";

/** Evaluates a cubic Hermite curve through the orbit's nodes, or its slope. NaN far from the nodes. */
function interpolate(ephemeris: Ephemeris, timeS: Float64Array, wanted: Wanted): Vectors {
  const nodes = orbitNodes(ephemeris);
  const slopes = nodeVelocities(nodes);
  const result = newVectors(timeS.length, unfilledScratch);
  for (let start = 0, count = timeS.length; start < count; ) {
    const k = intervalAt(nodes.timeS, timeS[start]);
    const fromS = nodes.timeS[k];
    const toS = nodes.timeS[k + 1];
    const isNear = timeS[start] >= fromS - MAX_OVERHANG_S && timeS[start] <= toS + MAX_OVERHANG_S;
    const spanS = isNear && toS - fromS <= MAX_GAP_S ? toS - fromS : Number.NaN;
    const x = cubicOf(nodes.positionKm.x, slopes.x, k, spanS, wanted);
    const y = cubicOf(nodes.positionKm.y, slopes.y, k, spanS, wanted);
    const z = cubicOf(nodes.positionKm.z, slopes.z, k, spanS, wanted);
    // A sample outside the interval is evaluated alone, since it may be too far from it.
    const end = timeS[start] >= fromS && timeS[start] < toS ? count : start + 1;
    start = evaluateRun(x, y, z, fromS, toS, timeS, result, start, end);
  }
  return result;
}

/** Fills in the sample `start` and those before `end` that follow it within the interval. Returns the next index. */
function evaluateRun(
  cx: number[],
  cy: number[],
  cz: number[],
  fromS: number,
  toS: number,
  timeS: Float64Array,
  { x, y, z }: Vectors,
  start: number,
  end: number,
): number {
  let i = start;
  do {
    const s = timeS[i] - fromS;
    x[i] = cx[0] + s * (cx[1] + s * (cx[2] + s * cx[3]));
    y[i] = cy[0] + s * (cy[1] + s * (cy[2] + s * cy[3]));
    z[i] = cz[0] + s * (cz[1] + s * (cz[2] + s * cz[3]));
    i++;
  } while (i < end && timeS[i] >= fromS && timeS[i] < toS);
  return i;
}

export function positionsAt(ephemeris: Ephemeris, timeS: Float64Array): Vectors {
  return interpolate(ephemeris, timeS, "position");
}

/**
 * An orbit whose velocities are derived from its positions, since many files have no velocities or give them in another
 * frame. They are computed on first use, because the analysis does not need them.
 */
export function orbitFromPositions(ephemeris: Ephemeris): Orbit {
  let velocityKmPerS: Vectors | undefined;
  return {
    positionKm: ephemeris.positionKm,
    get velocityKmPerS() {
      velocityKmPerS ??= interpolate(ephemeris, ephemeris.timeS, "velocity");
      return velocityKmPerS;
    },
  };
}
