import * as Plot from "@observablehq/plot";
import { mesh } from "topojson-client";
import land from "world-atlas/land-110m.json";
import { COLOUR, type Key, strokeOf } from "../../lib/delivery/plots/panel.ts";
import { magneticEquatorLatitudeDeg } from "../../lib/statistics/magnetic.ts";

const BREAK = [Number.NaN, Number.NaN];

/** One line, broken between shores and where a shore crosses the date line. */
const COASTS = mesh(land as unknown as Parameters<typeof mesh>[0]).coordinates.flatMap((shore) =>
  shore.flatMap((point, i) => (i === 0 || Math.abs(point[0] - shore[i - 1][0]) > 180 ? [BREAK, point] : [point])),
);

/** Coastlines and the magnetic equator of `year`, the latter with a white edge so that it shows on any colour. */
export function mapOverlay(year: number): { marks: Plot.Markish; legend: Key[] } {
  const key: Key = { label: `Magnetic equator (centred dipole, ${year})`, colour: COLOUR.vermilion, shape: "dashed" };
  const equator = Array.from({ length: 73 }, (_, i) => 5 * i - 180).map((longitudeDeg) => [
    longitudeDeg,
    magneticEquatorLatitudeDeg(longitudeDeg, Date.UTC(year, 6)),
  ]);
  return {
    legend: [key],
    marks: [
      Plot.line(COASTS, { stroke: COLOUR.ink, strokeWidth: 0.8 }),
      Plot.line(equator, { stroke: "white", strokeWidth: 3.2, clip: true }),
      Plot.line(equator, { ...strokeOf(key, 1.8), strokeLinecap: "butt" }),
    ],
  };
}
