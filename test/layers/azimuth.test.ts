import { expect, test } from "vitest";
import { analyse, summarise } from "../../lib/science/analysis/analyse.ts";
import { azimuthDeg } from "../../lib/science/geometry/place.ts";
import { MODERATE, recordWith } from "./support.ts";

test.each([
  [{ x: 0, y: 0, z: 1 }, 0],
  [{ x: -1, y: 0, z: 0 }, 90],
  [{ x: 0, y: 0, z: -1 }, 180],
  [{ x: 1, y: 0, z: 1 }, 315],
])("over the equator, on the y axis, %o bears %d°", (direction, expected) => {
  expect(azimuthDeg({ x: 0, y: 6378, z: 0 }, direction)).toBeCloseTo(expected, 6);
});

test.each([1, 2, 3])("a layer toward the transmitter lies along the ray's azimuth (seed %d)", (seed) => {
  const { occultation, truth } = recordWith([{ ...MODERATE, displacementKm: 800 }], { seed });
  const summary = summarise(occultation);
  const [from, to] = [summary, truth.layers[0]].map((place) =>
    [place.latitudeDeg, place.longitudeDeg].map((degrees) => (degrees * Math.PI) / 180),
  );
  const east = Math.sin(to[1] - from[1]) * Math.cos(to[0]);
  const north = Math.cos(from[0]) * Math.sin(to[0]) - Math.sin(from[0]) * Math.cos(to[0]) * Math.cos(to[1] - from[1]);
  // The perigee drifts by up to some 200 km between the layer and the ground.
  expect(Math.cos(Math.atan2(east, north) - (summary.azimuthDeg * Math.PI) / 180)).toBeGreaterThan(0.96);
  expect(summary).toEqual(analyse(occultation).summary);
});
