import {
  cross,
  DEGREE,
  dot,
  EQUATORIAL_RADIUS_KM,
  type Horizon,
  horizonAt,
  length,
  moved,
  type Point,
  scaled,
  siderealAngleDeg,
  unit,
} from "./earth.ts";
import { EARTH_GM_KM3_PER_S2, keplerOrbit, type State } from "./kepler.ts";
import { L1_HZ, L2_HZ, type Medium, neutralAir, withIonosphere } from "./media.ts";
import { Random } from "./random.ts";
import { type Link, linkBetween, type Ray, traceRay } from "./ray.ts";
import type { Scenario } from "./scenario.ts";

const GPS_ORBIT_RADIUS_KM = 26_560;

/** The satellites and the smooth media, in the inertial frame. Time is zero when the straight line grazes. */
export class Scene {
  readonly centreKm: Point;
  readonly radiusKm: number;
  readonly receiver: (timeS: number) => State;
  readonly transmitter: (timeS: number) => State;
  /** The neutral air alone. */
  readonly air: Medium;
  /** For L1 and for L2. */
  readonly media: [Medium, Medium];
  /** 1 when the ray rises, and -1 when it sets. */
  readonly climb: number;
  readonly grazingUtcMs: number;

  constructor(scenario: Scenario, grazingUtcMs: number) {
    const rightAscensionDeg = scenario.longitudeDeg + siderealAngleDeg(grazingUtcMs);
    const horizon = horizonAt(scenario.latitudeDeg, rightAscensionDeg, scenario.azimuthDeg);
    const random = new Random(scenario.seed, "orbits");
    this.grazingUtcMs = grazingUtcMs;
    this.climb = scenario.geometry === "rising" ? 1 : -1;
    this.radiusKm = horizon.curvatureRadiusKm;
    this.centreKm = moved(horizon.surfaceKm, horizon.up, -this.radiusKm);
    const receiverRadiusKm = EQUATORIAL_RADIUS_KM + scenario.receiverHeightKm;
    const receiverYawDeg = scenario.receiverYawDeg + (this.climb > 0 ? 0 : 180);
    this.receiver = keplerOrbit(satellite(horizon, -1, receiverRadiusKm, receiverYawDeg, 0.002, random));
    this.transmitter = keplerOrbit(
      satellite(horizon, 1, GPS_ORBIT_RADIUS_KM, scenario.transmitterYawDeg, 0.01, random),
    );
    this.air = neutralAir(scenario.atmosphere, this.radiusKm);
    const mediumAt = withIonosphere(this.air, scenario, this.radiusKm);
    this.media = [mediumAt(L1_HZ), mediumAt(L2_HZ)];
  }

  linkAt(timeS: number): Link {
    return linkBetween(this.receiver(timeS), this.transmitter(timeS), this.centreKm);
  }

  /** Of L1. */
  rayAt(timeS: number): Ray {
    return traceRay(this.linkAt(timeS), this.media[0]);
  }

  timeAtPerigee(heightKm: number): number {
    return solveForTime((timeS) => this.rayAt(timeS).perigeeKm - this.radiusKm - heightKm, this.climb);
  }
}

/**
 * The state of a satellite on the horizon of the grazing point, ahead (`side` 1) or behind (−1). Its heading is
 * `yawDeg` out of the occultation plane.
 */
function satellite(
  { surfaceKm, ahead }: Horizon,
  side: number,
  radiusKm: number,
  yawDeg: number,
  eccentricity: number,
  random: Random,
): State {
  const offsetKm = dot(surfaceKm, ahead);
  const distanceKm = side * Math.sqrt(offsetKm ** 2 + radiusKm ** 2 - length(surfaceKm) ** 2) - offsetKm;
  const positionKm = moved(surfaceKm, ahead, distanceKm);
  const outward = unit(positionKm);
  const forward = unit(moved(ahead, outward, -dot(ahead, outward)));
  const yaw = yawDeg * DEGREE;
  const heading = moved(scaled(forward, Math.cos(yaw)), cross(outward, forward), Math.sin(yaw));
  const anomaly = random.between(0, 2 * Math.PI);
  const swing = 1 + eccentricity * Math.cos(anomaly);
  const speed = Math.sqrt(EARTH_GM_KM3_PER_S2 / (radiusKm * swing));
  const velocityKmPerS = moved(scaled(heading, speed * swing), outward, speed * eccentricity * Math.sin(anomaly));
  return { positionKm, velocityKmPerS };
}

/** Bisects for the time at which a height, which changes with the sign of `climb`, is zero. */
function solveForTime(heightKm: (timeS: number) => number, climb: number): number {
  let below = 0;
  let above = 0;
  const reach = (timeS: number) => {
    if (Math.abs(timeS) > 600) throw new RangeError("These orbits never bring the ray to the requested height.");
    return heightKm(timeS);
  };
  while (reach(above) < 0) above += 20 * climb;
  while (reach(below) > 0) below -= 20 * climb;
  while (Math.abs(above - below) > 1e-5) {
    const middle = (above + below) / 2;
    if (heightKm(middle) > 0) above = middle;
    else below = middle;
  }
  return (above + below) / 2;
}
