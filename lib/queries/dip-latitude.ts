import geomagnetism from "geomagnetism";

const RADIANS = Math.PI / 180;
const HEIGHT_KM = 100;
const [ROWS, COLUMNS] = [181, 361];

/**
 * The epochs of the World Magnetic Model, and a date within the last model. The field is interpolated linearly in time
 * between these dates, and extrapolated after the last.
 */
const DATES_MS = [2015, 2020, 2025, 2029].map((year) => Date.UTC(year, 0));
/**
 * Before 2015 the field is extrapolated backward, at the first model's rate of change between its epoch and this date.
 */
const FIRST_RATE_MS = Date.UTC(2016, 0);

/**
 * The model takes 4 µs per point, so its north, east and down components are cached on a lazy 1° grid for each date.
 */
const GRID_DATES_MS = [...DATES_MS, FIRST_RATE_MS];
const grids: { model: ReturnType<typeof geomagnetism.model>; field: Float32Array }[] = [];
const sum = new Float64Array(3);

function addNode(date: number, row: number, column: number, weight: number): void {
  grids[date] ??= {
    model: geomagnetism.model(new Date(GRID_DATES_MS[date])),
    field: new Float32Array(3 * ROWS * COLUMNS),
  };
  const { model, field } = grids[date];
  const at = 3 * (row * COLUMNS + column);
  if (field[at] === 0) {
    // North and east have no meaning at the pole itself.
    const { x, y, z } = model.point([Math.min(Math.max(row - 90, -89.999), 89.999), column - 180, HEIGHT_KM]);
    field.set([x, y, z], at);
  }
  for (let axis = 0; axis < 3; axis++) sum[axis] += weight * field[at + axis];
}

/** atan(tan I / 2), with I the inclination of the field at 100 km on that date, rounded to 0.01°. */
export function dipLatitudeDeg(latitudeDeg: number, longitudeDeg: number, utcMs: number): number {
  const [y, x] = [latitudeDeg + 90, longitudeDeg + 180 - 360 * Math.floor((longitudeDeg + 180) / 360)];
  const [row, column] = [Math.min(Math.floor(y), ROWS - 2), Math.min(Math.floor(x), COLUMNS - 2)];
  let date = 0;
  while (date < DATES_MS.length - 2 && utcMs >= DATES_MS[date + 1]) date++;
  const next = utcMs < DATES_MS[0] ? DATES_MS.length : date + 1;
  const later = (utcMs - DATES_MS[date]) / (GRID_DATES_MS[next] - DATES_MS[date]);
  sum.fill(0);
  for (let corner = 0; corner < 4; corner++) {
    const [north, east] = [corner >> 1, corner & 1];
    const weight = (north ? y - row : 1 - y + row) * (east ? x - column : 1 - x + column);
    addNode(date, row + north, column + east, weight * (1 - later));
    addNode(next, row + north, column + east, weight * later);
  }
  return Math.round((100 * Math.atan2(sum[2], 2 * Math.sqrt(sum[0] ** 2 + sum[1] ** 2))) / RADIANS) / 100 + 0;
}

/** The geodetic latitude at which the field at 100 km is horizontal on a meridian, to about 0.01°. */
export function dipEquatorLatitudeDeg(longitudeDeg: number, utcMs: number): number {
  let [south, north] = [-30, 30];
  while (north - south > 0.002) {
    const middle = (south + north) / 2;
    if (dipLatitudeDeg(middle, longitudeDeg, utcMs) < 0) south = middle;
    else north = middle;
  }
  return (south + north) / 2;
}
