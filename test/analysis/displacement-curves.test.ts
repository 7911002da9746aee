import { describe, expect, test } from "vitest";
import { analyse } from "../../lib/science/analysis/analyse.ts";
import { MODERATE, recordWith, STRONG } from "../layers/support.ts";
import { changed } from "../support/damage.ts";
import { hasSharedData } from "../support/shared-data.ts";
import { largest, measuredSounding, sounding, within } from "./support.ts";

const given = (values) => values.filter(Number.isFinite);
const sigmasOff = ({ correlationKm, sigmaKm }, truthKm) =>
  given([...correlationKm].map((km, i) => (km - truthKm) / sigmaKm[i]));

describe("in the neutral atmosphere", () => {
  const QUICK = { topKm: 90, bottomKm: 6, sampleRateHz: 50, secondSnrRatio: 0 };

  test("the sigma covers the displacement that absorption and a drifting gain feign", () => {
    const off = [0.3, -0.2, 0].flatMap((gainDriftDb, k) =>
      sigmasOff(sounding(40 + k, { ...QUICK, gainDriftDb }).displacement, 0),
    );
    const typical = off.map(Math.abs).sort((a, b) => a - b)[Math.floor(0.68 * off.length)];
    expect(off.length).toBeGreaterThan(350);
    expect(typical).toBeGreaterThan(0.5);
    expect(typical).toBeLessThan(1.6);
  });

  test("no displacement is given where the bending is lost in the noise of the clock", () => {
    const { occultation } = sounding(43, { ...QUICK, clockAllanDeviation: 3e-11 });
    const { displacement } = analyse(occultation, { parameters: { displacementTopKm: 60 } });
    for (const column of ["correlationKm", "rmsRatioKm", "sigmaKm"]) {
      expect(within(displacement, column, 45, 60)).toHaveLength(76);
      expect(given(within(displacement, column, 45, 60))).toEqual([]);
      expect(given(within(displacement, column, 10, 15))).toHaveLength(26);
    }
    expect(largest(sigmasOff(displacement, 0))).toBeLessThan(3);
  });

  test("nor where the amplitude varies on its own", () => {
    const { occultation } = sounding(44, QUICK);
    const rippled = changed(occultation, ({ primary: { snr } }) => {
      for (let i = 0; i < snr.length; i++) snr[i] *= 1 + 0.06 * Math.sin(i / 8);
    });
    expect(given(within(analyse(rippled).displacement, "rmsRatioKm", 35, 40))).toEqual([]);
  });
});

describe("through a layer", () => {
  test.each([
    { geometry: "setting", displacementKm: 300 },
    { geometry: "rising", displacementKm: -450 },
  ])("the curve of a $geometry record stays at $displacementKm km", ({ geometry, displacementKm }) => {
    const [curve] = analyse(recordWith([{ ...MODERATE, displacementKm }], { geometry }).occultation).layerDisplacements;
    const errorsKm = within(curve, "correlationKm", 96, 100).map((km) => km - displacementKm);
    expect(errorsKm).toHaveLength(21);
    expect(largest(errorsKm)).toBeLessThan(120);
    expect(largest(sigmasOff(curve, displacementKm))).toBeLessThan(3);
  });

  test("the curve is blank behind caustics, where Eq. 15 fails", () => {
    const [curve] = analyse(recordWith([STRONG]).occultation).layerDisplacements;
    expect(given(within(curve, "correlationKm", 99, 102))).toEqual([]);
  });

  test("an oscillator's phase gives no curve", () => {
    const record = { ...recordWith([MODERATE]).occultation, flags: ["oscillator-phase: from the NCO"] };
    expect(analyse(record).layerDisplacements).toEqual([null]);
  });

  test.skipIf(!hasSharedData)("of the measured record, the curve passes the 110 km that NumPy gives", async () => {
    const { summary, layerDisplacements } = await measuredSounding();
    const curve = layerDisplacements[summary.layers.findIndex((layer) => Math.abs(layer.perigeeHeightKm - 97) < 1)];
    const valuesKm = within(curve, "correlationKm", 96, 98);
    expect(Math.min(...valuesKm)).toBeLessThan(110);
    expect(Math.max(...valuesKm)).toBeGreaterThan(110);
  });
});
