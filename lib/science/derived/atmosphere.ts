export interface Air {
  pressureHPa: number;
  temperatureK: number;
}

/** Base geopotential height (km) and temperature gradient (K/km) of each layer of the 1976 standard atmosphere. */
const LAYERS = [
  [0, -6.5],
  [11, 0],
  [20, 1],
  [32, 2.8],
  [47, 0],
  [51, -2.8],
  [71, -2],
  [84.852, 0],
];
const GRAVITY_OVER_GAS_CONSTANT_K_PER_KM = 34.1632;
const GEOPOTENTIAL_RADIUS_KM = 6356.766;

export const MEAN_EARTH_RADIUS_KM = 6371;

export function standardAir(heightKm: number): Air {
  const geopotentialKm = (GEOPOTENTIAL_RADIUS_KM * heightKm) / (GEOPOTENTIAL_RADIUS_KM + heightKm);
  let pressureHPa = 1013.25;
  let temperatureK = 288.15;
  for (let k = 0; k < LAYERS.length; k++) {
    const baseKm = LAYERS[k][0];
    const gradient = LAYERS[k][1];
    const depthKm = Math.min(geopotentialKm, k + 1 < LAYERS.length ? LAYERS[k + 1][0] : Infinity) - baseKm;
    if (depthKm <= 0) break;
    const topK = temperatureK + gradient * depthKm;
    const kmPerK = gradient === 0 ? depthKm / temperatureK : Math.log(topK / temperatureK) / gradient;
    pressureHPa *= Math.exp(-GRAVITY_OVER_GAS_CONSTANT_K_PER_KM * kmPerK);
    temperatureK = topK;
  }
  return { pressureHPa, temperatureK };
}

/** n − 1 of dry air. */
export function dryRefractivity({ pressureHPa, temperatureK }: Air): number {
  return (77.6e-6 * pressureHPa) / temperatureK;
}

const RAY_STEPS = 48;
const RAY_DEPTH_KM = 70;

/** ∫ quantity ds along the whole bent ray with the given perigee, where `refractivityAt` gives n − 1. */
export function integrateAlongRay(
  perigeeHeightKm: number,
  refractivityAt: (heightKm: number) => number,
  quantityAt: (heightKm: number) => number,
): number {
  const opticalRadiusKm = (heightKm: number) => (MEAN_EARTH_RADIUS_KM + heightKm) * (1 + refractivityAt(heightKm));
  const impactKm = opticalRadiusKm(perigeeHeightKm);
  // Integrating over the square root of the rise removes the singularity at the perigee.
  const step = Math.sqrt(RAY_DEPTH_KM) / RAY_STEPS;
  let sum = 0;
  for (let k = 0.5; k < RAY_STEPS; k++) {
    const heightKm = perigeeHeightKm + (k * step) ** 2;
    const x = opticalRadiusKm(heightKm);
    sum += (quantityAt(heightKm) * x * k) / Math.sqrt(x * x - impactKm * impactKm);
  }
  return 4 * step * step * sum;
}
