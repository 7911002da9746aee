import { describe, expect, test } from "vitest";
import { analyse } from "../../lib/science/analysis/analyse.ts";
import { changed, DAMAGE } from "../support/damage.ts";
import { hasSharedData } from "../support/shared-data.ts";
import { artefacts, describeDamage, expectHarmless } from "./damage-suite.ts";
import { bandsOf, KINDS, measuredSounding, sampleAt } from "./support.ts";

describeDamage(KINDS.slice(1, 2));

describe.skipIf(!hasSharedData)("in the measured record", async () => {
  const clean = hasSharedData && (await measuredSounding());

  test.each(Object.keys(DAMAGE))("%s is flagged, and becomes neither a layer nor absorption", (name) => {
    expectHarmless(clean, DAMAGE[name], [105, 86, 60, 27, 13]);
  });

  test.each([24, 19, 15, 12])("a cycle that slips over most of a second at %d km is not absorption", (heightKm) => {
    const at = sampleAt(clean, heightKm);
    const slid = changed(clean.occultation, ({ primary: { phaseM } }) => {
      for (let i = at; i < phaseM.length; i++) phaseM[i] += 0.1903 * Math.min(1, (i - at + 1) / 41);
    });
    const bands = bandsOf(analyse(slid).summary).filter((band) => band.valid);
    expect(bands.filter((band) => Math.abs(band.lossDb - band.oxygenLossDb) > 3 * band.sigmaDb)).toEqual([]);
  });

  test.each([22, 17, 14, 12])("a change of gain hidden in the fluctuations at %d km is not absorption", (heightKm) => {
    const [harm] = DAMAGE["a change of gain"];
    expect(artefacts(clean.summary, analyse(harm(clean.occultation, sampleAt(clean, heightKm))).summary)).toEqual([]);
  });
});
