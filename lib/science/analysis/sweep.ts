import { flag } from "../../model/flags.ts";
import { badGeometry, type Orbits } from "../empirical/cleaning/orbits.ts";
import { cropTimeline, type Timeline } from "../empirical/cleaning/timeline.ts";
import { geodetic, osculatingSphere, type Sphere } from "../geometry/ellipsoid.ts";
import { stateAt } from "../geometry/trajectory.ts";
import type { Vector } from "../geometry/vector.ts";
import { type SightLine, sightLine } from "../paper/sight-line.ts";
import { unfilledScratch } from "../signal/scratch.ts";
import { tabulate } from "../signal/tabulate.ts";

/** The geometry changes slowly, so it is computed at nodes this far apart and interpolated between them. */
const NODE_SPACING_S = 4;
const MAX_EXTRAPOLATION_S = 3;
/**
 * Limits of a usable geometry: m diverges as the line's vertical speed goes to zero, and m vanishes as the perigee
 * reaches a satellite.
 */
const MIN_VERTICAL_SPEED_KM_PER_S = 0.05;
const MIN_LEG_KM = 300;
/** Straight-line heights between which a ray can pass through the atmosphere or the E region. */
const [LOWEST_KM, HIGHEST_KM] = [-150, 200];
const EARTH_CENTRE: Vector = { x: 0, y: 0, z: 0 };

/** How the straight line between the satellites sweeps through the limb. */
export interface Sweep {
  /** The part of the record during which the line crosses the limb. */
  timeline: Timeline;
  sphere: Sphere;
  setting: boolean;
  /** Fractional sample at which the line grazes the ellipsoid, or comes nearest to it. */
  grazingIndex: number;
  /** The line at every `nodeSpacing`-th sample, up to one at or beyond the last sample. */
  nodes: SightLine[];
  nodeSpacing: number;
  lineAt(index: number): SightLine;
  flags: string[];
}

function lineAtTime(orbits: Orbits, timeS: number, centreKm: Vector): SightLine {
  return sightLine(stateAt(orbits.transmitter, timeS), stateAt(orbits.receiver, timeS), centreKm);
}

function crossesLimb(line: SightLine): boolean {
  return Math.min(line.d1Km, line.d2Km) > MIN_LEG_KM && Math.abs(line.psRateKmPerS) > MIN_VERTICAL_SPEED_KM_PER_S;
}

/** The interval in which the line sinks or rises monotonically, around its closest approach to the surface. */
function findPassage(orbits: Orbits, fromS: number, toS: number) {
  const count = Math.max(1, Math.ceil((toS - fromS) / NODE_SPACING_S));
  const timesS = tabulate(count + 1, (k) => fromS + (k * (toS - fromS)) / count);
  const lines = timesS.map((timeS) => lineAtTime(orbits, timeS, EARTH_CENTRE));
  const distancesKm = lines.map((line) => (crossesLimb(line) ? Math.abs(geodetic(line.footKm).heightKm) : Infinity));
  const nearest = distancesKm.indexOf(Math.min(...distancesKm));
  const belongs = (k: number) =>
    k >= 0 && distancesKm[k] < Infinity && lines[k].psRateKmPerS * lines[nearest].psRateKmPerS > 0;
  let [first, last] = [nearest, nearest];
  while (belongs(first - 1)) first--;
  while (belongs(last + 1)) last++;
  if (!(toS > fromS && belongs(nearest) && last > first)) {
    throw badGeometry("The line between the satellites neither sets nor rises through the Earth's limb");
  }
  const { heightKm } = geodetic(lines[nearest].footKm);
  if (heightKm < LOWEST_KM || heightKm > HIGHEST_KM) {
    const side = heightKm > 0 ? "above" : "below";
    throw badGeometry(
      `The line between the satellites stays ${Math.abs(heightKm).toFixed(0)} km or more ${side} the surface`,
    );
  }
  return { startS: timesS[first], endS: timesS[last], nearestS: timesS[nearest] };
}

/**
 * The time at which the line grazes the ellipsoid, by Newton's method on the line's height. Each pass refits the
 * osculating sphere below the line's nearest point.
 */
function findGrazing(orbits: Orbits, { startS, endS, nearestS }: ReturnType<typeof findPassage>) {
  let timeS = nearestS;
  let line = lineAtTime(orbits, timeS, EARTH_CENTRE);
  let sphere = osculatingSphere(line.footKm, line.towardTransmitter);
  for (let pass = 0; pass < 3; pass++) {
    timeS = Math.min(endS, Math.max(startS, timeS - geodetic(line.footKm).heightKm / line.psRateKmPerS));
    line = lineAtTime(orbits, timeS, sphere.centreKm);
    sphere = osculatingSphere(line.footKm, line.towardTransmitter);
  }
  return { timeS, sphere, setting: line.psRateKmPerS < 0 };
}

export function buildSweep(orbits: Orbits, whole: Timeline): Sweep {
  const { receiver, transmitter } = orbits;
  const { firstTimeS, stepS, source } = whole;
  const passage = findPassage(
    orbits,
    Math.max(firstTimeS, Math.max(receiver.startS, transmitter.startS) - MAX_EXTRAPOLATION_S),
    Math.min(firstTimeS + (source.length - 1) * stepS, Math.min(receiver.endS, transmitter.endS) + MAX_EXTRAPOLATION_S),
  );
  const { timeS, sphere, setting } = findGrazing(orbits, passage);
  const slotOf = (atS: number) => Math.round((atS - firstTimeS) / stepS);
  const timeline = cropTimeline(whole, { from: slotOf(passage.startS), to: slotOf(passage.endS) });
  const cutS = (source.length - timeline.source.length) * stepS;

  const lineAt = (index: number) => lineAtTime(orbits, timeline.firstTimeS + index * stepS, sphere.centreKm);
  const nodeSpacing = Math.round(NODE_SPACING_S / stepS);
  const nodeCount = Math.ceil(timeline.source.length / nodeSpacing) + 1;
  return {
    timeline,
    sphere,
    setting,
    grazingIndex: (timeS - timeline.firstTimeS) / stepS,
    nodes: tabulate(nodeCount, (k) => lineAt(k * nodeSpacing)),
    nodeSpacing,
    lineAt,
    flags:
      cutS > 0 ? [flag("trimmed", `left out ${cutS.toFixed(1)} s that have no orbits or lie away from the limb`)] : [],
  };
}

export interface SampledSweep {
  straightLineHeightKm: Float64Array;
  /** Eq. 7. */
  mS2PerM: Float64Array;
}

/** Interpolates between the nodes, for every sample. */
export function sampleSweep({ nodes, nodeSpacing, timeline, sphere }: Sweep): SampledSweep {
  const { length } = timeline.source;
  const straightLineHeightKm = unfilledScratch(length);
  const mS2PerM = unfilledScratch(length);
  const du = 1 / nodeSpacing;
  for (let k = 0, i = 0; i < length; k++) {
    const from = nodes[k];
    const to = nodes[k + 1];
    const heightKm = from.psKm - sphere.radiusKm;
    const bowKm = ((to.psRateKmPerS - from.psRateKmPerS) * nodeSpacing * timeline.stepS) / 2;
    const riseKm = to.psKm - from.psKm - bowKm;
    const m = from.mS2PerM;
    const mChange = to.mS2PerM - m;
    for (let u = 0, end = Math.min(length, i + nodeSpacing); i < end; i++, u += du) {
      straightLineHeightKm[i] = heightKm + u * (riseKm + u * bowKm);
      mS2PerM[i] = m + u * mChange;
    }
  }
  return { straightLineHeightKm, mS2PerM };
}
