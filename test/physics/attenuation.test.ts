import { expect, test } from "vitest";
import { DEFAULT_PARAMETERS } from "../../lib/model/parameters.ts";
import { buildTrack } from "../../lib/science/analysis/track.ts";
import { refractiveAttenuation } from "../../lib/science/paper/attenuation.ts";
import { randomScenario, simulate } from "../../lib/science/simulation/index.ts";

test("a straight ray is not attenuated", () => {
  const [pKm, r1Km, r2Km] = [6400, 26_560, 7100];
  const thetaRad = Math.acos(pKm / r1Km) + Math.acos(pKm / r2Km);
  expect(refractiveAttenuation({ pKm, r1Km, r2Km, thetaRad, bendingSlopeRadPerKm: 0 })).toBeCloseTo(1, 12);
});

test.each(["setting", "rising"] as const)("the fast loop agrees with Eq. 2 as printed, in a %s record", (geometry) => {
  const { occultation } = simulate(randomScenario(7, { class: "none", noise: false, topKm: 70, geometry }));
  const { rays, sightLineAt, curvatureRadiusKm, length } = buildTrack(occultation, DEFAULT_PARAMETERS);
  const { impactHeightKm, bendingRad, xpExact } = rays;
  const samples = Array.from({ length }, (_, i) => i).filter(
    (i) => i % 20 === 0 && xpExact[i - 1] + xpExact[i + 1] > 0,
  );
  for (const i of samples) {
    const { psKm, d1Km, d2Km } = sightLineAt(i);
    const plain = refractiveAttenuation({
      pKm: curvatureRadiusKm + impactHeightKm[i],
      r1Km: Math.hypot(psKm, d1Km),
      r2Km: Math.hypot(psKm, d2Km),
      thetaRad: Math.atan2(d1Km, psKm) + Math.atan2(d2Km, psKm),
      bendingSlopeRadPerKm: (bendingRad[i + 1] - bendingRad[i - 1]) / (impactHeightKm[i + 1] - impactHeightKm[i - 1]),
    });
    // 0.0004 dB.
    expect(Math.abs(xpExact[i] / plain - 1)).toBeLessThan(1e-4);
  }
  expect(Math.min(...samples.map((i) => xpExact[i]))).toBeLessThan(0.2);
});
