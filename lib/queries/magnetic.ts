const RADIANS = Math.PI / 180;
const YEAR_MS = 365.25 * 86_400_000;

/** The dipole of IGRF-14 in nT: epoch, g10, g11, h11. The last row follows from the predicted secular variation. */
const DIPOLE = [
  [1995, -29692, -1784, 5306],
  [2000, -29619.4, -1728.2, 5186.1],
  [2005, -29554.63, -1669.05, 5077.99],
  [2010, -29496.57, -1586.42, 4944.26],
  [2015, -29441.46, -1501.77, 4795.99],
  [2020, -29403.41, -1451.37, 4653.35],
  [2025, -29350.0, -1410.3, 4545.5],
  [2030, -29287.0, -1360.3, 4438.0],
];

/** (b/a)² of WGS 84, which turns the tangent of a geodetic latitude into that of the geocentric one. */
const AXIS_RATIO_SQUARED = 0.99330562;

/** Earth-fixed unit vector toward the northern geomagnetic pole. Beyond the table, its nearest epoch holds. */
function dipoleAxis(utcMs: number): number[] {
  const steps = Math.min(Math.max((1970 + utcMs / YEAR_MS - DIPOLE[0][0]) / 5, 0), DIPOLE.length - 1);
  const row = Math.min(Math.floor(steps), DIPOLE.length - 2);
  const [g10, g11, h11] = [1, 2, 3].map((i) => DIPOLE[row][i] + (steps - row) * (DIPOLE[row + 1][i] - DIPOLE[row][i]));
  const strength = Math.hypot(g10, g11, h11);
  return [-g11 / strength, -h11 / strength, -g10 / strength];
}

/**
 * Geomagnetic latitude for the centred dipole of the date, to 0.001°. It is not dip or corrected geomagnetic latitude.
 */
export function magneticLatitudeDeg(latitudeDeg: number, longitudeDeg: number, utcMs: number): number {
  const [x, y, z] = dipoleAxis(utcMs);
  const latitude = Math.atan(AXIS_RATIO_SQUARED * Math.tan(latitudeDeg * RADIANS));
  const longitude = longitudeDeg * RADIANS;
  const sine = Math.cos(latitude) * (x * Math.cos(longitude) + y * Math.sin(longitude)) + z * Math.sin(latitude);
  return Math.round((1000 * Math.asin(Math.min(Math.max(sine, -1), 1))) / RADIANS) / 1000 + 0;
}
