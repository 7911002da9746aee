import { describe, expect, test } from "vitest";
import { randomScenario, simulate } from "../../lib/science/simulation/index.ts";
import { ScreenStack } from "../../lib/science/simulation/screens.ts";

const L1_HZ = 1575.42e6;
const WAVENUMBER_PER_KM = (2 * Math.PI * L1_HZ) / 299_792.458;
const RAD_PER_CONTENT = (-40.308 * WAVENUMBER_PER_KM) / L1_HZ ** 2;
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

describe("phase screens", () => {
  const [count, stepS, depthS2PerKm] = [4096, 0.005, 600];
  const timesS = Float64Array.from({ length: count }, (_, i) => (i - count / 2) * stepS);
  const bump = (peakRad, middleS) =>
    timesS.map((s) => (peakRad * Math.exp(-(((s - middleS) / 0.25) ** 2))) / RAD_PER_CONTENT);

  test("one screen gives the Fresnel-Kirchhoff integral, through its caustics", () => {
    // This typical depth puts a rung of the ladder exactly at the screen.
    const stack = new ScreenStack(count, stepS, depthS2PerKm / 0.015 / 64);
    stack.add(depthS2PerKm, 0, bump(-12, 0));
    const { amplitude, phaseRad } = stack.propagate(L1_HZ);
    const chirp = WAVENUMBER_PER_KM / (2 * depthS2PerKm);
    for (let i = 1800; i < 2300; i += 13) {
      // Only the field that the screen adds is summed, which ends with the screen.
      let [real, imaginary] = [1, 0];
      for (let s = -1.2; s < 1.2; s += 0.001) {
        const free = chirp * (s - timesS[i]) ** 2 - Math.PI / 4;
        const delayed = free - 12 * Math.exp(-((s / 0.25) ** 2));
        real += 0.001 * Math.sqrt(chirp / Math.PI) * (Math.cos(delayed) - Math.cos(free));
        imaginary += 0.001 * Math.sqrt(chirp / Math.PI) * (Math.sin(delayed) - Math.sin(free));
      }
      expect(amplitude[i] * Math.cos(phaseRad[i])).toBeCloseTo(real, 5);
      expect(amplitude[i] * Math.sin(phaseRad[i])).toBeCloseTo(imaginary, 5);
    }
    expect(Math.max(...amplitude)).toBeGreaterThan(1.8);
  });

  test("many screens move energy about and keep its sum", () => {
    const stack = new ScreenStack(count, stepS, depthS2PerKm);
    for (let i = 0; i < 20; i++) stack.add(400 + 21 * i, 0, bump(-4, Math.sin(i)));
    const { amplitude } = stack.propagate(L1_HZ);
    expect(Math.min(...amplitude)).toBeLessThan(0.5);
    expect(mean(amplitude.map((value) => value ** 2))).toBeCloseTo(1, 10);
  });
});

describe("a layer", () => {
  const record = (layers, more = {}) =>
    simulate(randomScenario(5, { layers, noise: false, bottomKm: 50, sampleRateHz: 100, ...more })).occultation;
  const smooth = record([]);
  const layer = { perigeeHeightKm: 100, displacementKm: 0, thicknessKm: 2, peakDensityPerM3: 1e9 };

  test("too weak to bend the ray advances each carrier by its electron content", () => {
    const layered = record([layer]);
    // The most electrons that a straight line meets in a Gaussian shell, per cubic metre times km.
    const contentAt = (belowKm) => {
      let sum = 0;
      for (let km = -400; km <= 400; km++) sum += 1e9 * 0.5 ** ((km ** 2 / (2 * 6471) - belowKm) ** 2);
      return sum;
    };
    const most = Math.max(...Array.from({ length: 100 }, (_, i) => contentAt(i / 50)));
    for (const name of ["primary", "secondary"]) {
      const advanceM = Math.min(...layered[name].phaseM.map((value, i) => value - smooth[name].phaseM[i]));
      expect(advanceM / ((-40.308 * 1000 * most) / layered[name].frequencyHz ** 2)).toBeCloseTo(1, 2);
    }
  });

  test("modulates the amplitude in proportion to its Fresnel distance", () => {
    const depthAt = (displacementKm) => {
      const { primary } = record([{ ...layer, displacementKm }]);
      return 1 - Math.min(...primary.snr.map((value, i) => value / smooth.primary.snr[i]));
    };
    const toReceiverKm = Math.sqrt((6378 + randomScenario(5).receiverHeightKm) ** 2 - 6471 ** 2);
    const fresnelKm = (km) => (25_760 - km) * (toReceiverKm + km);
    expect(depthAt(500) / depthAt(-500) / (fresnelKm(500) / fresnelKm(-500))).toBeCloseTo(1, 1);
  });

  describe("that is tilted and moves", () => {
    const eastward = { latitudeDeg: 0, azimuthDeg: 90, geometry: "setting", receiverYawDeg: 0 };
    const tilted = { ...layer, displacementKm: 500 };
    const empty = record([], eastward);
    const advanceOf = (motion) =>
      record([{ ...tilted, corotating: false, ...motion }], eastward).primary.phaseM.map(
        (value, i) => value - empty.primary.phaseM[i],
      );

    test("takes longer to cross when the wind carries it down with the ray", () => {
      // The area under the phase is inversely as the speed of crossing, and 0.4 km/s at 500 km sinks it by 31 m/s.
      const [against, still, along] = [-0.4, 0, 0.4].map((windKmPerS) => 1 / mean(advanceOf({ windKmPerS })));
      const crossingKmPerS = (0.031 * 2 * still) / (against - along);
      // The ray sets by 85 km in the record, and a point 500 km farther from the receiver sweeps a little more slowly.
      expect(crossingKmPerS / (85 / empty.timeS.at(-1))).toBeCloseTo(1, 1);
    });

    test("turns with the Earth as in a wind of 0.47 km/s from the west", () => {
      const [turning, blown, still] = [{ corotating: undefined }, { windKmPerS: 0.472 }, {}].map((motion) =>
        mean(advanceOf(motion)),
      );
      expect((turning - still) / (blown - still)).toBeCloseTo(1, 1);
    });
  });

  test.each([{}, { turbulence: 0.5 }, { patchiness: 0.7 }])("absorbs nothing, with %o", (texture) => {
    const { primary } = record([{ ...layer, thicknessKm: 1, peakDensityPerM3: 2e11, displacementKm: 300, ...texture }]);
    const intensity = primary.snr.map((value, i) => (value / smooth.primary.snr[i]) ** 2);
    expect(Math.max(...intensity)).toBeGreaterThan(2);
    expect(mean(intensity)).toBeCloseTo(1, 3);
  });
});

describe("wave optics in the troposphere", () => {
  const record = (multipath) =>
    simulate(
      randomScenario(3, { noise: false, topKm: 20, lossAt10KmDb: 0.4, sampleRateHz: 50, secondSnrRatio: 0, multipath }),
    ).occultation.primary;
  const smooth = record(undefined);

  test("gives geometric optics when there are no moist layers", () => {
    const { snr, phaseM } = record({ topKm: 10, bendingRad: 0 });
    expect(Math.max(...snr.map((value, i) => Math.abs(value / smooth.snr[i] - 1)))).toBeLessThan(0.005);
    expect(Math.max(...phaseM.map((value, i) => Math.abs(value - smooth.phaseM[i])))).toBeLessThan(0.001);
  });

  test("moist layers make deep fades and keep the mean power", () => {
    const intensity = record({ topKm: 10, bendingRad: 8e-4 }).snr.map((value, i) => (value / smooth.snr[i]) ** 2);
    expect(Math.min(...intensity)).toBeLessThan(0.02);
    expect(Math.abs(mean(intensity) - 1)).toBeLessThan(0.05);
  });
});
