import { lossDb, type Medium, wavenumberPerKm } from "./media.ts";
import { Random } from "./random.ts";
import type { Ray } from "./ray.ts";
import { roughness, smoothStep } from "./roughness.ts";
import type { Scenario } from "./scenario.ts";
import { type Modulation, toModulation } from "./screens.ts";

const STEP_KM = 0.006;
/** Half-width of the sum over impact parameters, about that of the smooth ray. The outer half is tapered. */
const APERTURE_KM = 3.6;
/** Moist layering reaches its full strength this far below its top. */
const ONSET_KM = 3;

/** The phase path and the loss of each partial wave, on an even grid of impact parameters. */
interface PartialWaves {
  firstKm: number;
  pathKm: Float64Array;
  lossDb: Float64Array;
}

/**
 * Wave optics in a troposphere with moist layers. The field is the sum of the partial waves of all impact parameters,
 * which remains valid at caustics and under multipath. The result is relative to the smooth ray's field.
 */
export function multipathModulation(
  scenario: Scenario,
  rays: readonly Ray[],
  medium: Medium,
  radiusKm: number,
  frequencyHz: number,
): Modulation | null {
  if (scenario.multipath === undefined) return null;
  const topKm = impactOf(medium, radiusKm + scenario.multipath.topKm);
  const waves = wavesBelow(topKm, scenario, scenario.multipath.bendingRad, medium, radiusKm);
  const field = new Float64Array(2 * rays.length);
  for (const [i, ray] of rays.entries()) {
    const rayLossDb = lossDb(scenario, ray.perigeeKm - radiusKm);
    const smooth = ray.impactKm > topKm + APERTURE_KM;
    field.set(smooth ? [1, 0] : sumWaves(waves, ray, medium, rayLossDb, wavenumberPerKm(frequencyHz)), 2 * i);
  }
  return toModulation(field, rays.length);
}

function impactOf(medium: Medium, perigeeKm: number): number {
  let impactKm = perigeeKm;
  for (let i = 0; i < 12; i++) impactKm = perigeeKm * Math.exp(medium.logIndex(impactKm));
  return impactKm;
}

function wavesBelow(
  topKm: number,
  scenario: Scenario,
  bendingRad: number,
  medium: Medium,
  radiusKm: number,
): PartialWaves {
  const layering = roughness(new Random(scenario.seed, "moisture"), { outerKm: 1.5, innerKm: 0.15, index: 5 / 3 });
  const firstKm = medium.floorKm - APERTURE_KM - 1;
  const count = Math.ceil((topKm + 2 * APERTURE_KM + 1 - firstKm) / STEP_KM);
  const waves = { firstKm, pathKm: new Float64Array(count), lossDb: new Float64Array(count) };
  for (let i = count - 1, moistPathKm = 0; i >= 0; i--) {
    const impactKm = firstKm + i * STEP_KM;
    moistPathKm += bendingRad * smoothStep((topKm - impactKm) / ONSET_KM) * layering(impactKm - topKm) * STEP_KM;
    waves.pathKm[i] = medium.bending(impactKm).pathKm + moistPathKm;
    waves.lossDb[i] = lossDb(scenario, impactKm * Math.exp(-medium.logIndex(impactKm)) - radiusKm);
  }
  return waves;
}

/** The field as [real, imaginary]. It is divided by its stationary-phase value, so it is 1 in a smooth atmosphere. */
function sumWaves(
  waves: PartialWaves,
  ray: Ray,
  medium: Medium,
  rayLossDb: number,
  wavenumber: number,
): [number, number] {
  const { impactKm, link } = ray;
  const { pathKm, angleRad } = medium.bending(impactKm);
  const lift = impactKm ** 2 - link.straightKm ** 2;
  const focus = 1 / Math.sqrt(link.toTransmitterKm ** 2 - lift) + 1 / Math.sqrt(link.toReceiverKm ** 2 - lift);
  const first = Math.ceil((impactKm - APERTURE_KM - waves.firstKm) / STEP_KM);
  let real = 0;
  let imaginary = 0;
  for (let i = first; i < first + (2 * APERTURE_KM) / STEP_KM; i++) {
    const offsetKm = waves.firstKm + i * STEP_KM - impactKm;
    const extraKm = waves.pathKm[i] - pathKm + offsetKm * (angleRad + (focus * offsetKm) / 2);
    const phase = wavenumber * extraKm - Math.PI / 4;
    const absorbed = Math.exp(((rayLossDb - waves.lossDb[i]) * Math.LN10) / 20);
    const weight = absorbed * smoothStep(2 - (2 * Math.abs(offsetKm)) / APERTURE_KM);
    real += weight * Math.cos(phase);
    imaginary += weight * Math.sin(phase);
  }
  const scale = STEP_KM * Math.sqrt((wavenumber * (focus + ray.powerPerKm)) / (2 * Math.PI));
  return [scale * real, scale * imaginary];
}
