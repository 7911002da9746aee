import { describe, expect, test } from "vitest";
import { flag } from "../../lib/model/flags.ts";
import { analyse } from "../../lib/science/analysis/analyse.ts";
import { aboveTurbulence, flagCodes, recordWith, STRONG, sigmasOff, summaryOf, THIN, turbulence } from "./support.ts";

const turbulent = recordWith([], turbulence(1, 1700)).occultation;
const onOscillator = (record) => ({ ...record, flags: [flag("oscillator-phase", "as a reader says")] });

describe("turbulence that covers the E region", () => {
  test.each([[1700], [-1500], [1900, -1500]].map((at) => [at]))("from %j km leaves the record out", (at) => {
    const summary = summaryOf(recordWith([], turbulence(1, ...at)).occultation);
    expect(summary.sporadicE).toMatchObject({ eligible: false, fRegion: true, detected: true });
    expect(flagCodes(summary)).toContain("f-region");
    expect(summary.layers.length).toBeGreaterThan(0);
    for (const layer of summary.layers)
      expect(layer).toMatchObject({ located: false, reason: expect.stringMatching(/turbulence/) });
  });

  test("keeps the indices of the unscreened record", () => {
    const unscreened = summaryOf(turbulent, { fRegionMinS4: 5 }).sporadicE;
    expect(unscreened).toMatchObject({ eligible: true, fRegion: false });
    expect(summaryOf(turbulent).sporadicE).toEqual({
      ...unscreened,
      eligible: false,
      reason: "f-region",
      fRegion: true,
    });
  });

  test("is screened whatever the threshold of detection", () => {
    expect(summaryOf(turbulent, { s4Threshold: 3 }).sporadicE).toMatchObject({ detected: false, fRegion: true });
  });

  test("is flagged, but not fRegion, in a record that is too short to count anyway", () => {
    const summary = summaryOf(recordWith([], { ...turbulence(1, 1700), topKm: 105 }).occultation);
    expect(summary.sporadicE).toMatchObject({ eligible: false, fRegion: false });
    expect(flagCodes(summary)).toContain("f-region");
  });
});

test("turbulence too weak to hide a layer leaves the record eligible", () => {
  const { sporadicE, layers } = summaryOf(recordWith([], turbulence(0.3, 1700)).occultation);
  expect(sporadicE).toMatchObject({ eligible: true, detected: false, fRegion: false });
  expect(sporadicE.s4Max).toBeGreaterThan(0.08);
  expect(layers.filter(({ located }) => located)).toEqual([]);
});

test.each([THIN, STRONG])("a layer of $peakDensityPerM3 m⁻³ beside weak turbulence counts, and is located", (layer) => {
  const { sporadicE, layers } = summaryOf(recordWith([layer], turbulence(0.4, 1700)).occultation);
  expect(sporadicE).toMatchObject({ eligible: true, detected: true, fRegion: false });
  expect(sigmasOff(layers[0], layer)).toBeLessThan(2);
});

test("a layer that focuses clearly counts even where turbulence covers the other heights", () => {
  const { occultation } = aboveTurbulence();
  expect(summaryOf(occultation).sporadicE).toMatchObject({ eligible: true, detected: true });
  expect(summaryOf(occultation, { fRegionSharpKm: 0 }).sporadicE.fRegion).toBe(true);
});

describe("with an oscillator's phase", () => {
  test("a layer is detected and listed, with no estimate of its place", () => {
    const { occultation } = recordWith([THIN]);
    const { sporadicE, layers } = summaryOf(onOscillator(occultation));
    const withoutPhase = { sigmaPhiMaxRad: null, tecPerturbationMaxTecu: null };
    expect(sporadicE).toEqual({ ...summaryOf(occultation).sporadicE, ...withoutPhase });
    const estimatesKm = { correlation: null, rmsRatio: null, backPropagation: null };
    expect(layers).toMatchObject([
      { located: false, reason: expect.stringMatching(/oscillator/), heightKm: null, estimatesKm },
    ]);
  });

  test("it is detected even if the oscillator does not follow it, and the air gives no displacement", () => {
    const { occultation } = recordWith([THIN]);
    const calm = { ...occultation.primary, phaseM: recordWith([]).occultation.primary.phaseM };
    const { summary, displacement } = analyse(onOscillator({ ...occultation, primary: calm }));
    expect(summary.sporadicE).toMatchObject({ eligible: true, detected: true });
    expect(displacement.correlationKm).toHaveLength(0);
  });

  test("turbulence is still screened, by its cover", () => {
    expect(summaryOf(onOscillator(turbulent)).sporadicE.fRegion).toBe(true);
  });
});
