import { describe, expect, test } from "vitest";
import { recordWith, STRONG, summaryOf, THIN, turbulence } from "./support.ts";

/** A sounding whose ray drifts about 2 km sideways for each km that it sinks. */
const OBLIQUE = { seed: 12, geometry: "rising" };

test.each([-2, -1, 1, 2])("a slope of %d° across the ray moves the focus by −2·K·ρ·α", (crossTiltDeg) => {
  const { sporadicE, layers } = summaryOf(recordWith([{ ...STRONG, crossTiltDeg }], OBLIQUE).occultation);
  const [{ focusKm, focusScaleKm, focusSigmaKm }] = layers;
  const predictedKm = (-2 * focusScaleKm * sporadicE.driftRatio * crossTiltDeg * Math.PI) / 180;
  expect(Math.abs(predictedKm)).toBeGreaterThan(4 * focusSigmaKm);
  expect((focusKm - STRONG.displacementKm) / predictedKm).toBeGreaterThan(0.75);
  expect((focusKm - STRONG.displacementKm) / predictedKm).toBeLessThan(1.3);
});

describe("an oblique layer whose slope throws its focus into the F region", () => {
  const sloping = (sign) => recordWith([{ ...STRONG, displacementKm: -350, crossTiltDeg: 3 * sign }], OBLIQUE);
  const { driftRatio } = summaryOf(sloping(0).occultation).sporadicE;
  const { occultation, truth } = sloping(Math.sign(driftRatio));

  test("keeps its record eligible, is located within two sigmas, and says that the height rests on the priors", () => {
    const { sporadicE, layers } = summaryOf(occultation, { layerMaxHeightKm: 125 });
    expect(sporadicE).toMatchObject({ eligible: true, fRegion: false });
    expect(layers).toMatchObject([{ located: true, priorDominated: true, reason: expect.stringMatching(/priors/) }]);
    expect(Math.abs(layers[0].heightKm - truth.layers[0].heightKm)).toBeLessThan(2 * layers[0].heightSigmaKm);
  });

  test("would pass for turbulence if sheets were level", () => {
    expect(summaryOf(occultation, { layerMaxHeightKm: 125, layerCrossSlopeDeg: 0 }).sporadicE.fRegion).toBe(true);
  });

  test("is not located without the priors", () => {
    const { sporadicE, layers } = summaryOf(occultation, { layerMaxHeightKm: 125, layerPrior: 0 });
    expect(sporadicE.eligible).toBe(true);
    expect(layers).toMatchObject([{ located: false, reason: expect.stringMatching(/unless the layer slopes/) }]);
  });
});

test.each([1700, -1500])("turbulence at %d km is screened on an oblique ray too", (atKm) => {
  expect(summaryOf(recordWith([], { ...OBLIQUE, ...turbulence(1, atKm) }).occultation).sporadicE.fRegion).toBe(true);
});

test("the raw estimates and the raw focus depend on no prior", () => {
  const { occultation } = recordWith([THIN], OBLIQUE);
  const raw = (parameters) => {
    const { estimatesKm, focusKm, focusSigmaKm } = summaryOf(occultation, parameters).layers[0];
    return { estimatesKm, focusKm, focusSigmaKm };
  };
  expect(raw({ layerPrior: 0, layerCrossSlopeDeg: 0 })).toEqual(raw({}));
  expect(raw({ layerCorotation: 0 }).estimatesKm).toEqual(raw({}).estimatesKm);
});
