import { describe, expect, test } from "vitest";
import { DEFAULT_PARAMETERS } from "../../lib/model/parameters.ts";
import { focusLocation, isPriorDominated, locateFades } from "../../lib/science/empirical/layers/posterior.ts";

const RADIUS_KM = 6471;
const [TO_RECEIVER_KM, CHORD_KM, SINKING_KM_PER_S] = [3000, 28000, 2.5];

/** A fade on a line of sight that sinks evenly along its length, so that m = d₁·d₂/(R₀·v²). */
function fade(perigeeKm, focusKm, focusSigmaKm, { drift = 0, s4 = 0.5 } = {}) {
  const ray = {
    d2Km: TO_RECEIVER_KM,
    r0Km: CHORD_KM,
    vKmPerS: SINKING_KM_PER_S,
    wKmPerS: SINKING_KM_PER_S,
    vRightKmPerS: drift * SINKING_KM_PER_S,
    wRightKmPerS: drift * SINKING_KM_PER_S,
    // Over the pole, where the Earth's rotation carries no layer across the ray.
    footKm: { x: 0, y: 0, z: RADIUS_KM },
    towardTransmitter: { x: 1, y: 0, z: 0 },
  };
  const [d2, d1] = [TO_RECEIVER_KM + focusKm, CHORD_KM - TO_RECEIVER_KM - focusKm];
  const mS2PerM = (d1 * d2) / CHORD_KM / SINKING_KM_PER_S ** 2 / 1000;
  const focusScaleKm = 1 / (1 / d2 - 1 / d1);
  return { ray, mS2PerM, s4, perigeeKm, radiusKm: RADIUS_KM, focusKm, focusSigmaKm, focusScaleKm, smooth: false };
}

const locate = (fades, { tops = [], ...changes } = {}) =>
  locateFades(fades, tops, { ...DEFAULT_PARAMETERS, ...changes }).map(({ joint }) => joint);

describe("one fade", () => {
  test("with a sharp focus stays there, even at a steep tilt or an unusual height", () => {
    for (const [perigeeKm, focusKm] of [
      [95, 250],
      [70, -650],
      [135, 100],
      [72, 0],
    ]) {
      expect(Math.abs(locate([fade(perigeeKm, focusKm, 10)])[0].alongKm - focusKm)).toBeLessThan(5);
    }
  });

  test("has the mean height h + (d² + σ²)/2r", () => {
    const [{ alongKm, sigmaKm, heightKm }] = locate([fade(95, 250, 120)]);
    expect(heightKm).toBeCloseTo(95 + (alongKm ** 2 + sigmaKm ** 2) / (2 * RADIUS_KM), 6);
  });

  test("on an oblique ray is drawn toward the perigee, with a wider sigma, and rests on the priors", () => {
    const fades = [0, 3].map((drift) => fade(103, 400, 30, { drift }));
    const [straight, oblique] = fades.map((one) => locate([one])[0]);
    expect(straight.alongKm).toBeGreaterThan(350);
    expect(oblique.alongKm).toBeLessThan(150);
    expect(oblique.sigmaKm).toBeGreaterThan(2 * straight.sigmaKm);
    const byFocus = fades.map((one) => focusLocation(one, DEFAULT_PARAMETERS));
    expect([isPriorDominated(byFocus[0], straight), isPriorDominated(byFocus[1], oblique)]).toEqual([false, true]);
  });

  test("does not depend on the drift with layerCrossSlopeDeg=0", () => {
    const [straight, oblique] = [0, 3].map((drift) =>
      locate([fade(103, 400, 30, { drift })], { layerCrossSlopeDeg: 0 }),
    );
    expect(oblique).toEqual(straight);
  });

  test("follows the top of the disturbance when its focus is vague", () => {
    const heightUnder = (heightKm) =>
      locate([fade(92, 400, 150)], { tops: [{ heightKm, probability: 1 }] })[0].heightKm;
    expect(heightUnder(110) - heightUnder(100)).toBeGreaterThan(2);
  });
});

describe("beside the level stretch of a sheet at 105 km", () => {
  const level = fade(105, 0, 30, { s4: 1 });

  test("a vague fade is drawn toward that height, with a narrower sigma", () => {
    const vague = fade(85, 400, 120);
    const [[alone], [, joint]] = [locate([vague]), locate([level, vague])];
    expect(Math.abs(joint.heightKm - 105)).toBeLessThan(Math.abs(alone.heightKm - 105));
    expect(joint.heightSigmaKm).toBeLessThan(alone.heightSigmaKm);
  });

  test("a sharp fade of a second sheet keeps its own height", () => {
    expect(locate([level, fade(94, 0, 30)])[1].heightKm).toBeCloseTo(94, 0);
  });
});

test("two fades and a top give the posterior that docs/layers.md describes, summed here by brute force", () => {
  const fades = [fade(104, 60, 50, { drift: 1, s4: 1 }), fade(92, -380, 90, { drift: 1, s4: 0.3 })];
  const bell = (x, sigma) => Math.exp(-0.5 * (x / sigma) ** 2) / (sigma * Math.sqrt(2 * Math.PI));
  const slope = (1.5 * Math.PI) / 180;
  const heightPrior = (km) => {
    const above = 1 / (1 + Math.exp((85 - km) / 2));
    return 0.9 * above * bell(km - 106, 9) + (0.1 * (above + 0.01 * (1 - above))) / 75;
  };
  const topGiven = (H, g) =>
    0.72 * bell(H - 105.5, Math.hypot(0.7, 1.34 * g)) + (H > 105.5 ? Math.exp((105.5 - H) / 15) / 60 : 0) + 0.03 / 75;
  /** ∫ posterior dd and ∫ h′·posterior dd of one fade, given H and g. */
  function integrals({ perigeeKm, focusKm, focusSigmaKm, focusScaleKm }, c, H, g) {
    const m = (d) => (TO_RECEIVER_KM + d) * (CHORD_KM - TO_RECEIVER_KM - d);
    const scale = Math.hypot(focusSigmaKm / (2 * focusScaleKm), g * slope);
    let [mass, moment] = [0, 0];
    for (let d = -845; d < 850; d += 10) {
      const h = perigeeKm + d ** 2 / (2 * RADIUS_KM);
      const likelihood = (1 + ((Math.sqrt(m(d) / m(focusKm)) - 1) / scale) ** 2 / 8) ** -4.5 / scale;
      const gentle = 0.65 * bell(d, c * g * RADIUS_KM * slope);
      const shared = gentle * 0.9 * Math.exp(-(d ** 2) / (2 * 700 ** 2));
      const prior =
        shared * bell(h - H, Math.hypot(2 * g, 0.5)) + (gentle - shared + 0.35 * bell(d, 450)) * heightPrior(h);
      mass += likelihood * prior;
      moment += likelihood * prior * h;
    }
    return { mass, moment };
  }
  const sums = [0, 0, 0];
  for (const g of [0.495, 0.842, 1.431]) {
    for (let H = 70.25; H < 160; H += 0.5) {
      const [first, second] = [integrals(fades[0], 0.8, H, g), integrals(fades[1], 2.5, H, g)];
      const terms = [first.mass * second.mass, first.moment * second.mass, first.mass * second.moment];
      for (const [i, term] of terms.entries()) sums[i] += heightPrior(H) * topGiven(H, g) * term;
    }
  }
  const located = locate(fades, { tops: [{ heightKm: 105.5 + 2.3, probability: 1 }] });
  for (const [k, { heightKm }] of located.entries())
    expect(Math.abs(heightKm - sums[k + 1] / sums[0])).toBeLessThan(0.05);
});

test("without priors, the focus has the sigma √(σ² + (2Kρs)²), and its height follows from Eq. 17", () => {
  const one = fade(85, 600, 120, { drift: -1 });
  const { alongKm, sigmaKm, heightKm } = focusLocation(one, { ...DEFAULT_PARAMETERS, layerCrossSlopeDeg: 1 });
  expect([alongKm, heightKm]).toEqual([600, expect.closeTo(112.82, 2)]);
  // K = 3600·24400/20800 = 4223 km, so one degree gives 147.4 km.
  expect(sigmaKm).toBeCloseTo(Math.hypot(120, 147.4), 0);
});
