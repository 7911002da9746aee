import { airVelocityKmPerS, crossingOf, frameOf } from "./drift.ts";
import { cross, DEGREE, dot, ROTATION_RAD_PER_S } from "./earth.ts";
import { indexPerElectron, L1_HZ, L2_HZ, wavenumberPerKm } from "./media.ts";
import { Random } from "./random.ts";
import { type Ray, traceRays } from "./ray.ts";
import { roughness, smoothStep } from "./roughness.ts";
import { bubblesOf, type LayerScenario, type Scenario, type ScintillationScenario } from "./scenario.ts";
import type { Scene } from "./scene.ts";
import { type Modulation, ScreenStack } from "./screens.ts";
import type { Sheet } from "./sheet.ts";
import { rayAlong, Sweep } from "./sweep.ts";

/** A layer is uniform up to `LAYER_FLAT_KM` from its grazing point, and tapers to zero at `LAYER_END_KM`. */
const LAYER_FLAT_KM = 300;
const LAYER_END_KM = 550;
const SIGMAS_PER_THICKNESS = Math.sqrt(8 * Math.LN2);
const REACH_SIGMAS = 5;
/** Margin for the diffraction fringes, which would otherwise wrap around the periodic grid. */
const FRINGE_MARGIN_KM = 9;
const EDDY_LENGTH_KM = 10;
const LEAST_GRID_RATE_HZ = 100;
const STEEPEST_STEP_RAD = 1.6;
const SLIP_S = 0.2;
const TECU_PER_KM_PER_M3 = 1e3 / 1e16;

/** Times of the samples, on the scene's clock. */
export interface Sampling {
  firstS: number;
  rateHz: number;
  count: number;
}

/** What the layers, the sheets and the F-region irregularities do to a record, at each sample. */
export interface Plasma {
  /** Diffraction of L1, and of L2 where the scenario has it. */
  modulations: Modulation[];
  /** Electron content along the undeflected ray. */
  contentTecu: Float64Array;
}

/** Null when the scenario has no such plasma. */
export function plasmaOf(scenario: Scenario, scene: Scene, sheets: Sheet[], sampling: Sampling): Plasma | null {
  const times = disturbedHeightsKm(scenario, scene, sheets).map((heightKm) => scene.timeAtPerigee(heightKm));
  if (times.length === 0) return null;
  const firstSample = Math.floor((Math.min(...times) - sampling.firstS) * sampling.rateHz);
  const samples = Math.ceil((Math.max(...times) - Math.min(...times)) * sampling.rateHz) + 2;
  const firstS = sampling.firstS + firstSample / sampling.rateHz;
  for (let oversampling = Math.ceil(LEAST_GRID_RATE_HZ / sampling.rateHz); ; oversampling *= 2) {
    const stack = buildScreens(scenario, scene, sheets, {
      firstS,
      rateHz: oversampling * sampling.rateHz,
      count: oversampling * samples,
    });
    if (stack.steepestStepRad(L2_HZ) > STEEPEST_STEP_RAD) continue;
    const sampled = (fine: Float64Array) => atSamples(fine, oversampling, firstSample, sampling.count);
    const modulations = (scenario.secondSnrRatio > 0 ? [L1_HZ, L2_HZ] : [L1_HZ]).map((hz, carrier) => {
      const { amplitude, phaseRad } = stack.propagate(hz);
      const modulation = { amplitude: sampled(amplitude), phaseRad: sampled(phaseRad) };
      addCycleSlip(modulation, scenario.lostCycles?.[carrier] ?? 0, sampling.rateHz);
      return modulation;
    });
    return { modulations, contentTecu: sampled(stack.content()).map((content) => content * TECU_PER_KM_PER_M3) };
  }
}

/** The highest and the lowest perigee of the rays that each structure touches. */
function disturbedHeightsKm(scenario: Scenario, scene: Scene, sheets: Sheet[]): number[] {
  const ofLayers = scenario.layers.flatMap(({ perigeeHeightKm, thicknessKm }) => {
    const reachKm = (REACH_SIGMAS * thicknessKm) / SIGMAS_PER_THICKNESS;
    const sagKm = LAYER_END_KM ** 2 / (2 * scene.radiusKm);
    return [perigeeHeightKm + reachKm + FRINGE_MARGIN_KM, Math.max(perigeeHeightKm - reachKm - sagKm - 3, 10)];
  });
  const ofSheets = sheets.flatMap(({ perigeesKm: [topKm, bottomKm] }) => [topKm + FRINGE_MARGIN_KM, bottomKm - 3]);
  const ofBubbles = bubblesOf(scenario).flatMap(({ perigeeHeightKm, depthKm }) =>
    [-1, 1].map((side) => perigeeHeightKm + side * (depthKm / 2 + FRINGE_MARGIN_KM)),
  );
  return [...ofLayers, ...ofSheets, ...ofBubbles];
}

function buildScreens(
  scenario: Scenario,
  scene: Scene,
  sheets: Sheet[],
  { firstS, rateHz, count }: Sampling,
): ScreenStack {
  const links = Array.from({ length: count }, (_, i) => scene.linkAt(firstS + i / rateHz));
  const rays = traceRays(links, scene.media[0]);
  const sweepAbout = (ray: Ray) => new Sweep(rays, 1 / rateHz, ray.link.direction);
  const stack = new ScreenStack(count, 1 / rateHz, sweepAbout(rays[count >> 1]).depthS2PerKm(count >> 1, 0));
  for (const [i, layer] of scenario.layers.entries()) {
    const grazingS = scene.timeAtPerigee(layer.perigeeHeightKm);
    const grazing = scene.rayAt(grazingS);
    const rise = riseKmPerS(layer, grazing, scene);
    const sweep = new Sweep(rays, 1 / rateHz, grazing.link.direction, (j) => rise * (firstS + j / rateHz - grazingS));
    addLayer(stack, sweep, layer, grazing, new Random(scenario.seed, `layer ${i}`));
  }
  for (const sheet of sheets) sheet.addTo(stack, rays, 1 / rateHz);
  const turbulence = new Random(scenario.seed, "bubble");
  for (const bubble of bubblesOf(scenario)) {
    const middle = scene.rayAt(scene.timeAtPerigee(bubble.perigeeHeightKm));
    addBubble(stack, sweepAbout(middle), bubble, middle, turbulence);
  }
  return stack;
}

/**
 * The apparent vertical speed of a layer at the ray. It has two parts. Horizontal motion along the ray rotates the
 * shell about the Earth's centre, which raises or lowers its tilted part. A slope across the ray raises the layer as
 * the ray drifts sideways over it.
 */
function riseKmPerS(layer: LayerScenario, { link }: Ray, scene: Scene): number {
  const { displacementKm, corotating = true, windKmPerS = 0, crossTiltDeg = 0 } = layer;
  const turning = corotating ? dot(cross(ROTATION_RAD_PER_S, link.direction), link.footKm) : 0;
  const frame = frameOf(link);
  const { pointKm, velocityKmPerS } = crossingOf(link, frame, displacementKm);
  const airRightKmPerS = corotating ? dot(airVelocityKmPerS(pointKm, scene.centreKm), frame.right) : 0;
  const driftKmPerS = dot(velocityKmPerS, frame.right) - airRightKmPerS;
  return (displacementKm * (turning - windKmPerS)) / link.straightKm + Math.tan(crossTiltDeg * DEGREE) * driftKmPerS;
}

/** Cuts the shell into slices across the ray, thin enough that the steepest part of it is still resolved. */
function addLayer(stack: ScreenStack, sweep: Sweep, layer: LayerScenario, grazing: Ray, random: Random): void {
  const sigmaKm = layer.thicknessKm / SIGMAS_PER_THICKNESS;
  const sliceKm = Math.min(5, (sigmaKm * grazing.impactKm) / LAYER_END_KM);
  const shellKm = grazing.impactKm;
  const touch = rayAlong(grazing, layer.displacementKm);
  const texture = textureOf(layer, random);
  for (let offsetKm = -LAYER_END_KM + sliceKm / 2; offsetKm < LAYER_END_KM; offsetKm += sliceKm) {
    const alongKm = layer.displacementKm + offsetKm;
    const peakRadiusKm = touch.radiusKm + touch.tilt * offsetKm - shellKm + Math.sqrt(shellKm ** 2 - offsetKm ** 2);
    const ends = [-1, 1].map((side) => sweep.rayAt(peakRadiusKm + side * REACH_SIGMAS * sigmaKm, alongKm));
    const first = Math.min(...ends);
    const content = new Float64Array(Math.max(...ends) - first + 1);
    const fade = smoothStep((LAYER_END_KM - Math.abs(offsetKm)) / (LAYER_END_KM - LAYER_FLAT_KM));
    const peakContent = layer.peakDensityPerM3 * sliceKm * fade;
    const upright = Math.sqrt(1 - (offsetKm / shellKm) ** 2);
    for (let i = 0; i < content.length; i++) {
      const aboveKm = (sweep.radiusKm(first + i, alongKm) - peakRadiusKm) * upright;
      content[i] = peakContent * Math.exp(-0.5 * (aboveKm / sigmaKm) ** 2) * texture(offsetKm, aboveKm);
    }
    stack.add(sweep.depthS2PerKm(sweep.rayAt(peakRadiusKm, alongKm), alongKm), first, content);
  }
}

/** Density as a share of the smooth layer's. Both kinds of irregularity are log-normal, with a mean of one. */
function textureOf({ patchiness = 0, turbulence = 0 }: LayerScenario, random: Random) {
  if (patchiness === 0 && turbulence === 0) return () => 1;
  const clouds = roughness(random, { outerKm: 300, innerKm: 40, index: 2 });
  const eddies = roughness(random, { outerKm: 3, innerKm: 0.2, index: 5 / 3 });
  const spread = Math.sqrt(Math.log(1 + turbulence ** 2));
  const cells = Math.ceil((2 * LAYER_END_KM) / EDDY_LENGTH_KM);
  const shiftsKm = Array.from({ length: cells }, () => random.between(0, 1000));
  return (offsetKm: number, aboveKm: number) => {
    const eddy = eddies(aboveKm + shiftsKm[Math.floor((offsetKm + LAYER_END_KM) / EDDY_LENGTH_KM)]);
    return Math.exp(patchiness * clouds(offsetKm) + spread * eddy - (patchiness ** 2 + spread ** 2) / 2);
  };
}

/** Offsets along the ray of the independent screens that give an F-region bubble its depth. */
const BUBBLE_SCREENS_KM = [-100, 0, 100];

function addBubble(stack: ScreenStack, sweep: Sweep, bubble: ScintillationScenario, middle: Ray, random: Random): void {
  const size =
    bubble.phaseRad / (wavenumberPerKm(L1_HZ) * indexPerElectron(L1_HZ) * Math.sqrt(BUBBLE_SCREENS_KM.length));
  const ends = [-1, 1].map((side) => sweep.rayAt(middle.impactKm + (side * bubble.depthKm) / 2, 0));
  for (const offsetKm of BUBBLE_SCREENS_KM) {
    const alongKm = bubble.displacementKm + offsetKm;
    const irregularities = roughness(random, { outerKm: 10, innerKm: 0.25, index: 3 });
    for (let i = Math.min(...ends); i <= Math.max(...ends); i++) {
      const fade = smoothStep(2 - (4 * Math.abs(sweep.radiusKm(i, 0) - middle.impactKm)) / bubble.depthKm);
      const content = size * fade * irregularities(sweep.radiusKm(i, alongKm) - middle.impactKm);
      stack.add(sweep.depthS2PerKm(i, alongKm), i, [content]);
    }
  }
}

/** Adds a cycle slip at the deepest fade, where a tracking loop would lose count. The slip is spread over `SLIP_S`. */
function addCycleSlip({ amplitude, phaseRad }: Modulation, cycles: number, rateHz: number): void {
  if (cycles === 0) return;
  const deepest = amplitude.reduce((best, value, i) => (value < amplitude[best] ? i : best), 0);
  for (let i = 0; i < phaseRad.length; i++) {
    phaseRad[i] += 2 * Math.PI * cycles * smoothStep(0.5 + (i - deepest) / (SLIP_S * rateHz));
  }
}

/**
 * Picks the record's samples from the fine grid. Outside the grid they take the value at its nearer end, where the
 * field is undisturbed apart from whole cycles of phase.
 */
function atSamples(fine: Float64Array, oversampling: number, firstSample: number, count: number): Float64Array {
  const values = new Float64Array(count);
  for (let i = 0; i < count; i++)
    values[i] = fine[Math.min(Math.max((i - firstSample) * oversampling, 0), fine.length - 1)];
  return values;
}
