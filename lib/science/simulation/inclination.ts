import { checkRange } from "./check-scenario.ts";
import { cross, DEGREE, dot, EQUATORIAL_RADIUS_KM, horizonAt, modulo, moved, type Point, scaled } from "./earth.ts";
import { Random } from "./random.ts";
import type { Scenario } from "./scenario.ts";

/**
 * Gives a sounding the latitude and azimuth that result if its receiver is at a random point of an orbit with this
 * inclination. The Earth is taken as a sphere here, so the orbit's true inclination differs by up to about 0.3°.
 */
export function onOrbit(scenario: Scenario, inclinationDeg: number | undefined): Scenario {
  if (inclinationDeg === undefined) return scenario;
  checkRange("inclinationDeg", inclinationDeg, 0, 180);
  const fromNode = new Random(scenario.seed, "inclination").between(0, 2 * Math.PI);
  const [sinI, cosI] = [Math.sin(inclinationDeg * DEGREE), Math.cos(inclinationDeg * DEGREE)];
  const outward: Point = [Math.cos(fromNode), Math.sin(fromNode) * cosI, Math.sin(fromNode) * sinI];
  const left: Point = [0, -sinI, cosI];
  // A rising occultation lies ahead of the receiver and a setting one behind it.
  const yaw = (scenario.receiverYawDeg + (scenario.geometry === "rising" ? 0 : 180)) * DEGREE;
  const look = moved(scaled(cross(left, outward), Math.cos(yaw)), left, -Math.sin(yaw));
  const arc = Math.acos(EQUATORIAL_RADIUS_KM / (EQUATORIAL_RADIUS_KM + scenario.receiverHeightKm));
  const up = moved(scaled(outward, Math.cos(arc)), look, Math.sin(arc));
  const ahead = moved(scaled(look, Math.cos(arc)), outward, -Math.sin(arc));
  const latitudeDeg = Math.asin(up[2]) / DEGREE;
  const [north, east] = [0, 90].map((deg) => horizonAt(latitudeDeg, Math.atan2(up[1], up[0]) / DEGREE, deg).ahead);
  return {
    ...scenario,
    latitudeDeg,
    azimuthDeg: modulo(Math.atan2(dot(ahead, east), dot(ahead, north)) / DEGREE, 360),
  };
}
