import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { readOccultations } from "../../lib/formats/read.ts";
import { cross, DEGREE, dot, horizonAt, moved, siderealAngleDeg } from "../../lib/science/simulation/earth.ts";
import { randomScenario } from "../../lib/science/simulation/index.ts";
import { keplerOrbit } from "../../lib/science/simulation/kepler.ts";
import { neutralAir } from "../../lib/science/simulation/media.ts";
import { plasmaOf } from "../../lib/science/simulation/plasma.ts";
import { linkBetween } from "../../lib/science/simulation/ray.ts";
import { atRest } from "../../lib/science/simulation/scenario.ts";
import { Scene } from "../../lib/science/simulation/scene.ts";
import { truthOf } from "../../lib/science/simulation/truth.ts";
import { hasSharedData, sharedData } from "../support/shared-data.ts";

const folder = join(sharedData, "simulated");
const truths = hasSharedData ? JSON.parse(readFileSync(join(folder, "truth.json"), "utf8")) : {};

const stateAt = ({ positionKm: r, velocityKmPerS: v }, i) => ({
  positionKm: [r.x[i], r.y[i], r.z[i]],
  velocityKmPerS: [v.x[i], v.y[i], v.z[i]],
});

/** The simulator's scene with the orbits of a record that it did not make, and that record's true layer. */
function restage({ timeS, receiverOrbit, transmitterOrbit }, truth) {
  const linkAt = (i, centreKm) => linkBetween(stateAt(receiverOrbit, i), stateAt(transmitterOrbit, i), centreKm);
  let [grazing, grazingUtcMs, centreKm, radiusKm, heightsKm] = [0, 0, [0, 0, 0], 0, []];
  for (let pass = 0; pass < 3; pass++) {
    grazingUtcMs = Date.parse(truth.startTime) + 1000 * timeS[grazing];
    const place = [truth.latitudeDeg, truth.longitudeDeg + siderealAngleDeg(grazingUtcMs)];
    const { ahead: north, up, surfaceKm } = horizonAt(...place, 0);
    const { direction } = linkAt(grazing, centreKm);
    const azimuthDeg = Math.atan2(dot(direction, cross(north, up)), dot(direction, north)) / DEGREE;
    radiusKm = horizonAt(...place, azimuthDeg).curvatureRadiusKm;
    centreKm = moved(surfaceKm, up, -radiusKm);
    heightsKm = Array.from(timeS, (_, i) => linkAt(i, centreKm).straightKm - radiusKm);
    grazing = heightsKm.findIndex((km) => km > 0 !== heightsKm[0] > 0);
  }
  const scenario = randomScenario(1, { geometry: truth.geometry, layers: [truth.layer] });
  const air = neutralAir(scenario.atmosphere, radiusKm);
  const [receiver, transmitter] = [receiverOrbit, transmitterOrbit].map((orbit) =>
    keplerOrbit(stateAt(orbit, grazing)),
  );
  const scene = Object.assign(new Scene(scenario, grazingUtcMs), {
    centreKm,
    radiusKm,
    receiver,
    transmitter,
    media: [air, air],
  });
  const rateHz = Math.round(1 / (timeS[1] - timeS[0]));
  return { scenario, scene, heightsKm, sampling: { firstS: timeS[0] - timeS[grazing], rateHz, count: timeS.length } };
}

const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
const rms = (values) => Math.sqrt(mean(values.map((value) => value ** 2)));

/** The records' phases have an offset and a slope that their truth does not give. */
function detrended(values) {
  const xs = values.map((_, i) => i - (values.length - 1) / 2);
  const slope = mean(values.map((value, i) => value * xs[i])) / mean(xs.map((x) => x * x));
  const offset = mean(values);
  return values.map((value, i) => value - offset - slope * xs[i]);
}

describe.skipIf(!hasSharedData)("against an independent simulator", () => {
  test("the same orbits and layer give the same amplitude, phase and true place", async () => {
    const layered = Object.entries(truths).filter(([, truth]) => truth.layer);
    expect(layered.length).toBeGreaterThan(0);
    for (const [name, truth] of layered) {
      const [record] = await readOccultations(readFileSync(join(folder, name)));
      const { scenario, scene, sampling, heightsKm } = restage(record, truth);
      const [{ amplitude, phaseRad }] = plasmaOf(atRest(scenario), scene, [], sampling).modulations;
      const { snr, phaseM } = record.primary;
      const near = [...heightsKm.keys()].filter((i) => Math.abs(heightsKm[i] - truth.layer.perigeeHeightKm) < 3);
      const freeSnr = rms([...snr].filter((_, i) => heightsKm[i] > 65));
      // The records' own noise is about 0.006, and their layers move the amplitude by 0.07-0.49 and the phase by radians.
      expect(rms(near.map((i) => snr[i] / freeSnr - amplitude[i])), name).toBeLessThan(0.025);
      expect(rms(detrended(near.map((i) => (2 * Math.PI * phaseM[i]) / 0.190294 - phaseRad[i]))), name).toBeLessThan(
        0.06,
      );

      const [layer] = truthOf("", scenario, scene, [], sampling).layers;
      for (const field of ["heightKm", "latitudeDeg", "longitudeDeg", "inclinationDeg"]) {
        expect(Math.abs(layer[field] - truth.layer[field]), `${field} of ${name}`).toBeLessThan(0.1);
      }
    }
  });
});
