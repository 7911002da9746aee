import { dot, length, moved, type Point, scaled } from "./earth.ts";

export const EARTH_GM_KM3_PER_S2 = 398_600.4418;

export interface State {
  positionKm: Point;
  velocityKmPerS: Point;
}

/** Two-body motion from the state at time zero, by Lagrange's f and g. For nearly circular orbits. */
export function keplerOrbit({ positionKm, velocityKmPerS }: State): (timeS: number) => State {
  const radius = length(positionKm);
  const axis = 1 / (2 / radius - dot(velocityKmPerS, velocityKmPerS) / EARTH_GM_KM3_PER_S2);
  const meanMotion = Math.sqrt(EARTH_GM_KM3_PER_S2 / axis ** 3);
  // The eccentricity times the cosine and the sine of the eccentric anomaly at time zero.
  const eCos = 1 - radius / axis;
  const eSin = dot(positionKm, velocityKmPerS) / (meanMotion * axis ** 2);

  return (timeS) => {
    let swept = (meanMotion * timeS) / (1 - eCos);
    let sin: number;
    let cos: number;
    let step: number;
    do {
      sin = Math.sin(swept);
      cos = Math.cos(swept);
      step = (meanMotion * timeS - swept + eCos * sin - eSin * (1 - cos)) / (1 - eCos * cos + eSin * sin);
      swept += step;
    } while (Math.abs(step) > 1e-8);
    const sinSwept = sin + step * cos;
    const versine = 1 - (cos - step * sin);
    const nearness = 1 / (1 - eCos * (1 - versine) + eSin * sinSwept);
    const f = 1 - (axis / radius) * versine;
    const g = timeS - (swept - sinSwept) / meanMotion;
    const fRate = (-meanMotion * nearness * sinSwept * axis) / radius;
    return {
      positionKm: moved(scaled(positionKm, f), velocityKmPerS, g),
      velocityKmPerS: moved(scaled(positionKm, fRate), velocityKmPerS, 1 - nearness * versine),
    };
  };
}
