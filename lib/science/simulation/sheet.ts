import type { Point } from "./earth.ts";
import { Random } from "./random.ts";
import type { Ray } from "./ray.ts";
import { fadeIn, roughness } from "./roughness.ts";
import type { Scenario, SheetScenario } from "./scenario.ts";
import type { Scene } from "./scene.ts";
import type { ScreenStack } from "./screens.ts";
import { Sweep } from "./sweep.ts";

const SIGMAS_PER_THICKNESS = Math.sqrt(8 * Math.LN2);
const REACH_SIGMAS = 4.5;
/** The density fades out over this share of the length at each end. */
const EDGE_SHARE = 0.25;
/** Of the sheet against the ray, at its far end and on a corrugation. Slices must resolve a crossing this steep. */
const STEEPEST_SLOPE = 0.2;

// The true fades are sought among rays and Gaussian stretches of the sheet that lie this far apart.
const RAY_STEP_KM = 0.25;
const STRETCH_STEP_KM = 15;
const STRETCH_SIGMA_KM = 40;
const LEAST_POWER_SHARE = 1e-3;

/** A piece of a sheet, across the ray. */
interface Slice {
  alongKm: number;
  heightKm: number;
  /** Of the peak, from the axis that `Sweep` measures from. */
  radiusKm: number;
  sigmaKm: number;
  /** At the peak, in km per cubic metre. */
  content: number;
}

/** Where a ray runs along a sheet: its perigee height, the displacement of that place, and the sheet's height there. */
export type Fade = [perigeeHeightKm: number, displacementKm: number, heightKm: number];

/** A corrugated, patchy sheet, cut into slices across the ray whose perigee lies at the sheet's height. */
export class Sheet {
  readonly #scene: Scene;
  readonly #slices: Slice[];
  readonly #sliceKm: number;
  readonly #axis: Point;
  /** The highest and the lowest perigee of the rays that touch it. */
  readonly perigeesKm: [number, number];

  constructor(sheet: SheetScenario, scene: Scene, random: Random) {
    const corrugation = roughness(random, { outerKm: 400, innerKm: 70, index: 2 });
    const clouds = roughness(random, { outerKm: 300, innerKm: 40, index: 2 });
    const sigmaKm = sheet.thicknessKm / SIGMAS_PER_THICKNESS;
    const count = Math.ceil(sheet.lengthKm / Math.min(5, sigmaKm / STEEPEST_SLOPE));
    const slope = Math.tan(((sheet.tiltDeg ?? 0) * Math.PI) / 180);
    this.#scene = scene;
    this.#sliceKm = sheet.lengthKm / count;
    this.#axis = scene.rayAt(scene.timeAtPerigee(sheet.heightKm)).link.direction;
    this.#slices = Array.from({ length: count }, (_, i) => {
      const share = (i + 0.5) / count;
      const offsetKm = (share - 0.5) * sheet.lengthKm;
      const alongKm = sheet.centreKm + offsetKm;
      const heightKm = sheet.heightKm + slope * offsetKm + sheet.corrugationKm * corrugation(offsetKm);
      const radiusKm = Math.sqrt((scene.radiusKm + heightKm) ** 2 - alongKm ** 2);
      const cloud = Math.exp(sheet.patchiness * clouds(offsetKm) - sheet.patchiness ** 2 / 2);
      const edge = fadeIn(Math.min(share, 1 - share) / EDGE_SHARE);
      return { alongKm, heightKm, radiusKm, sigmaKm, content: sheet.peakDensityPerM3 * this.#sliceKm * cloud * edge };
    });
    const perigees = this.#slices.map(({ radiusKm }) => radiusKm - scene.radiusKm);
    const reachKm = REACH_SIGMAS * sigmaKm + 3;
    this.perigeesKm = [Math.max(...perigees) + reachKm, Math.max(Math.min(...perigees) - reachKm, 15)];
  }

  /** The sheets of a scenario. Each call gives the same ones. */
  static allOf({ sheets = [], seed }: Scenario, scene: Scene): Sheet[] {
    return sheets.map((sheet, i) => new Sheet(sheet, scene, new Random(seed, `sheet ${i}`)));
  }

  addTo(stack: ScreenStack, rays: readonly Ray[], stepS: number): void {
    const sweep = new Sweep(rays, stepS, this.#axis);
    for (const slice of this.#slices) {
      const { first, content } = contentOf(slice, sweep);
      stack.add(sweep.depthS2PerKm(sweep.rayAt(slice.radiusKm, slice.alongKm), slice.alongKm), first, content);
    }
  }

  /**
   * Every half kilometre of perigee at which the sheet acts, the stretch of it that focuses the ray most strongly.
   * A stretch's power as a lens is the second derivative of its electron content across the ray.
   */
  fades(): Fade[] {
    const scene = this.#scene;
    const [topS, bottomS] = this.perigeesKm.map((heightKm) => scene.timeAtPerigee(heightKm));
    const count = Math.ceil((this.perigeesKm[0] - this.perigeesKm[1]) / RAY_STEP_KM);
    const stepS = (topS - bottomS) / count;
    const rays = Array.from({ length: count }, (_, i) => scene.rayAt(bottomS + i * stepS));
    const sweep = new Sweep(rays, stepS, this.#axis);
    const perStretch = Math.round(STRETCH_STEP_KM / this.#sliceKm);
    const middles = this.#slices.filter((_, i) => i % perStretch === 0);
    const contents = middles.map(() => new Float64Array(count));
    for (const slice of this.#slices) {
      const { first, content } = contentOf(slice, sweep);
      for (const [k, middle] of middles.entries()) {
        const weight = Math.exp(-0.5 * ((slice.alongKm - middle.alongKm) / STRETCH_SIGMA_KM) ** 2);
        if (weight > 1e-4) for (let i = 0; i < content.length; i++) contents[k][first + i] += weight * content[i];
      }
    }
    const found = [];
    for (let i = 3; i < count - 3; i += 2) {
      const powers = contents.map((content) => lensPower(content, i));
      const power = Math.max(...powers);
      const strongest = middles[powers.indexOf(power)];
      const near = (k: number) => Math.abs(middles[k].alongKm - strongest.alongKm) < 2 * STRETCH_SIGMA_KM;
      const weights = powers.map((one, k) => (near(k) ? one : 0));
      const mean = (of: "alongKm" | "heightKm") =>
        weights.reduce((sum, weight, k) => sum + weight * middles[k][of], 0) / weights.reduce((a, b) => a + b);
      const fade = [rays[i].perigeeKm - scene.radiusKm, sweep.fromPerigeeKm(i, mean("alongKm")), mean("heightKm")];
      found.push({ power, fade: fade.map((km) => Math.round(100 * km) / 100) as Fade });
    }
    const least = LEAST_POWER_SHARE * Math.max(...found.map(({ power }) => power));
    return found.filter(({ power }) => power > least).map(({ fade }) => fade);
  }
}

/** The square of the second difference, summed over a kilometre of rays. */
function lensPower(content: Float64Array, at: number): number {
  let sum = 0;
  for (let i = at - 2; i <= at + 2; i++) sum += (content[i - 1] - 2 * content[i] + content[i + 1]) ** 2;
  return sum;
}

/** The slice's electron content along each ray that passes through it. */
function contentOf({ alongKm, radiusKm, sigmaKm, content: peak }: Slice, sweep: Sweep) {
  const ends = [-1, 1].map((side) => sweep.rayAt(radiusKm + side * REACH_SIGMAS * sigmaKm, alongKm));
  const first = Math.min(...ends);
  const content = new Float64Array(Math.max(...ends) - first + 1);
  for (let i = 0; i < content.length; i++) {
    content[i] = peak * Math.exp(-0.5 * ((sweep.radiusKm(first + i, alongKm) - radiusKm) / sigmaKm) ** 2);
  }
  return { first, content };
}
