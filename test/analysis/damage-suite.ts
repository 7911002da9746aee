import { describe, expect, test } from "vitest";
import { analyse } from "../../lib/science/analysis/analyse.ts";
import { addNavigationBits, changed, DAMAGE, indicesOf, pickSamples } from "../support/damage.ts";
import { bandsOf, codesOf, KINDS, lossErrorsDb, rms, sampleAt, sounding } from "./support.ts";

/** In the E region, among the reference heights, and in the bands. */
const HEIGHTS_KM = [104, 86, 55, 27, 17, 10];

/** What damage has added to a result: layers, a detection, or a change of loss beyond the stated sigma. */
export function artefacts(clean, damaged) {
  const known = (layer) => clean.layers.some((each) => Math.abs(each.perigeeHeightKm - layer.perigeeHeightKm) < 2);
  const moved = ({ valid, heightKm, lossDb, sigmaDb }) => {
    const [before] = bandsOf(clean, heightKm, heightKm);
    return valid && Math.abs(lossDb - before?.lossDb) > Math.max(0.02, sigmaDb);
  };
  return [
    ...damaged.layers.filter((layer) => !known(layer)),
    ...(damaged.sporadicE.detected ? [damaged.sporadicE] : []),
    ...bandsOf(damaged).filter(moved),
  ];
}

export function expectHarmless(clean, [harm, codes], heightsKm) {
  for (const heightKm of heightsKm) {
    const { summary } = analyse(harm(clean.occultation, sampleAt(clean, heightKm)));
    expect(codesOf(summary), `flags at ${heightKm} km`).toContainEqual(expect.toBeOneOf(codes));
    expect(artefacts(clean.summary, summary), `artefacts at ${heightKm} km`).toEqual([]);
  }
}

/** Every kind of damage, in simulated records of these kinds. */
export function describeDamage(kinds) {
  describe.each(kinds)("in a record $geometry at $sampleRateHz Hz", (kind) => {
    const clean = sounding(50 + KINDS.indexOf(kind), { ...kind, topKm: 118, bottomKm: 4 });

    test.each(Object.keys(DAMAGE))("%s is flagged, and becomes neither a layer nor absorption", (name) => {
      expectHarmless(clean, DAMAGE[name], HEIGHTS_KM);
    });

    test("navigation bits from end to end cost no band", () => {
      const { summary } = analyse(changed(clean.occultation, (copy) => addNavigationBits(copy, 0, Infinity)));
      expect(codesOf(summary)).toContain("navigation-bits");
      expect(artefacts(clean.summary, summary)).toEqual([]);
      expect(rms(lossErrorsDb({ ...clean, summary }, 5, 15))).toBeLessThan(0.02);
    });

    test("samples stored last to first give the same loss", () => {
      const { summary } = analyse(pickSamples(clean.occultation, indicesOf(clean.occultation).reverse()));
      expect(codesOf(summary)).toEqual(["reversed-times"]);
      expect(summary.absorption).toEqual(clean.summary.absorption);
    });

    test("a gap spoils its own band alone, and says why", () => {
      const at = sampleAt(clean, 12);
      const { summary } = analyse(
        changed(clean.occultation, ({ primary }) => primary.phaseM.fill(NaN, at - 4, at + 5)),
      );
      const spoiled = bandsOf(summary, 5, 30).filter((band) => !band.valid);
      expect(spoiled).toContainEqual(
        expect.objectContaining({ heightKm: 12, reason: expect.stringMatching(/missing/) }),
      );
      expect(spoiled.filter((band) => Math.abs(band.heightKm - 12) > 1)).toEqual([]);
      expect(summary.flags.join()).toMatch(/gap: masked 1 gap .* first signal at -?\d+/);
    });

    test.each([
      ["is absent", (copy) => Object.assign(copy, { secondary: null })],
      ["holds only fill values", ({ secondary }) => secondary.phaseM.fill(NaN)],
      ["has an SNR of zero", ({ secondary }) => secondary.snr.fill(0)],
      ["has a phase of zero", ({ secondary }) => secondary.phaseM.fill(0)],
    ])("a second signal that %s is flagged, and leaves the first one's loss as it was", (_, spoil) => {
      const { summary } = analyse(changed(clean.occultation, spoil));
      expect(codesOf(summary)).toEqual(["no-second-signal"]);
      expect(bandsOf(summary)).toEqual(bandsOf(clean.summary).map((band) => ({ ...band, secondSignalLossDb: null })));
    });
  });

  describe.each(kinds)("behind a real layer, $geometry at $sampleRateHz Hz,", (kind) => {
    const strong = sounding(302, { ...kind, class: "strong", bottomKm: 7 });

    test.each([
      [1.2, 1.3e11, 700],
      [0.8, 2.1e11, 1500],
      [0.8, 2.1e11, 200],
      [0.6, 4e11, 900],
    ])(
      "%d km thick with %d electrons a m³, nothing is mended at an SNR of %d",
      (thicknessKm, peakDensityPerM3, snr) => {
        const layers = [{ perigeeHeightKm: 100, displacementKm: 250, thicknessKm, peakDensityPerM3 }];
        const { summary } = sounding(60, { ...kind, layers, snr, topKm: 125, bottomKm: 70 });
        expect(codesOf(summary)).toEqual([]);
        expect(summary.sporadicE.detected).toBe(true);
      },
    );

    test.each(["an SNR spike", "a run of fill values", "a cycle slip", "three lost samples"])(
      "%s in it is flagged, moves it by no more than its sigmas, and spares the absorption",
      (name) => {
        const [harm, codes] = DAMAGE[name];
        const { perigeeHeightKm, displacementKm } = strong.truth.layers[0];
        for (const offsetKm of [-2.4, -1.2, 0, 0.8, 1.65, 2.5]) {
          const { summary } = analyse(harm(strong.occultation, sampleAt(strong, perigeeHeightKm + offsetKm)));
          const off = (layer) => Math.abs(layer.displacementKm - displacementKm) > 3 * layer.displacementSigmaKm;
          expect(codesOf(summary), `at ${offsetKm} km`).toContainEqual(expect.toBeOneOf(codes));
          expect(summary.layers.filter((layer) => layer.located && off(layer))).toEqual([]);
          expect(summary.absorption.meanY).toBeCloseTo(strong.summary.absorption.meanY, 2);
        }
      },
    );

    test("navigation bits are taken out and the layer focuses where it is", () => {
      const { occultation, truth } = sounding(61, { ...kind, class: "moderate", bottomKm: 60 });
      const { summary } = analyse(changed(occultation, (copy) => addNavigationBits(copy, 0, Infinity)));
      expect(summary.layers).toHaveLength(1);
      expect(Math.abs(summary.layers[0].focusKm - truth.layers[0].displacementKm)).toBeLessThan(30);
    });
  });
}
