import { DEGREE, type Point } from "./earth.ts";
import { Random } from "./random.ts";
import type { Ray } from "./ray.ts";
import type { Scenario, SheetScenario } from "./scenario.ts";
import type { Scene } from "./scene.ts";
import type { ScreenStack } from "./screens.ts";
import { type Slice, sliceSheet } from "./slices.ts";
import { surfaceOf } from "./surface.ts";
import { Sweep } from "./sweep.ts";

const REACH_SIGMAS = 4.5;

// The true fades are sought on a grid of rays, and of Gaussian-weighted stretches of the sheet, with these steps.
const RAY_STEP_KM = 0.25;
const STRETCH_STEP_KM = 15;
const STRETCH_SIGMA_KM = 40;
const STRETCH_REACH_SIGMAS = 4.3;
const LEAST_POWER_SHARE = 1e-3;

/**
 * A place where a ray runs along a sheet: the ray's perigee height, the displacement of the place, the sheet's height
 * there, and the angle by which the sheet rises to the right of the ray.
 */
export type Fade = [perigeeHeightKm: number, displacementKm: number, heightKm: number, crossSlopeDeg: number];

/** A corrugated, patchy sheet, cut into slices across the ray whose perigee lies at the sheet's height. */
export class Sheet {
  readonly #scene: Scene;
  readonly #slices: Slice[];
  readonly #sliceKm: number;
  readonly #axis: Point;
  /** The highest and the lowest perigee of the rays that touch it. */
  readonly perigeesKm: [number, number];

  constructor(sheet: SheetScenario, scene: Scene, random: Random) {
    const { slices, sliceKm, axis } = sliceSheet(sheet, surfaceOf(sheet, random), scene);
    this.#scene = scene;
    this.#slices = slices;
    this.#sliceKm = sliceKm;
    this.#axis = axis;
    const edgesKm = (side: number) => slices.map((one) => one.radiusKm + side * (reachKm(one) + 3) - scene.radiusKm);
    this.perigeesKm = [Math.max(...edgesKm(1)), Math.max(Math.min(...edgesKm(-1)), 15)];
  }

  /** The sheets of a scenario. Each call gives the same ones. */
  static allOf({ sheets = [], seed }: Scenario, scene: Scene): Sheet[] {
    return sheets.map((sheet, i) => new Sheet(sheet, scene, new Random(seed, `sheet ${i}`)));
  }

  addTo(stack: ScreenStack, rays: readonly Ray[], stepS: number): void {
    const sweep = new Sweep(rays, stepS, this.#axis);
    for (const slice of this.#slices) {
      const { first, content } = contentOf(slice, sweep);
      const levelDepthS2PerKm = sweep.depthS2PerKm(sweep.rayAt(slice.radiusKm, slice.alongKm), slice.alongKm);
      stack.add(levelDepthS2PerKm / slice.speedRatio ** 2, first, content);
    }
  }

  /**
   * For each half kilometre of perigee height that the sheet affects, the stretch of the sheet that focuses the ray
   * most strongly. A stretch is ranked by the squared second derivative of its electron content across the ray.
   */
  lenses(): Lens[] {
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
      for (let k = 0; k < middles.length; k++) {
        const sigmas = (slice.alongKm - middles[k].alongKm) / STRETCH_SIGMA_KM;
        if (Math.abs(sigmas) > STRETCH_REACH_SIGMAS) continue;
        const weight = Math.exp(-0.5 * sigmas ** 2);
        const stretch = contents[k];
        for (let i = 0; i < content.length; i++) stretch[first + i] += weight * content[i];
      }
    }
    const found = [];
    for (let i = 3; i < count - 3; i += 2) {
      const powers = contents.map((content) => lensPower(content, i));
      const power = Math.max(...powers);
      const strongest = middles[powers.indexOf(power)];
      const near = middles
        .map((middle, k) => ({ middle, weight: powers[k] }))
        .filter(({ middle }) => Math.abs(middle.alongKm - strongest.alongKm) < 2 * STRETCH_SIGMA_KM);
      const total = near.reduce((sum, { weight }) => sum + weight, 0);
      const mean = (of: keyof Slice) => near.reduce((sum, { middle, weight }) => sum + weight * middle[of], 0) / total;
      const displacementKm = sweep.fromPerigeeKm(i, mean("alongKm"));
      const crossSlopeDeg = Math.atan(mean("riseRight")) / DEGREE;
      const fade = [rays[i].perigeeKm - scene.radiusKm, displacementKm, mean("heightKm"), crossSlopeDeg];
      found.push({ power, fade: fade.map((value) => Math.round(100 * value) / 100) as Fade });
    }
    const least = LEAST_POWER_SHARE * Math.max(...found.map(({ power }) => power));
    return found.filter(({ power }) => power > least);
  }
}

interface Lens {
  fade: Fade;
  power: number;
}

/** The fades of all sheets. Where several sheets act on one ray, the one that focuses it most strongly is listed. */
export function fadesOf(sheets: Sheet[]): Fade[] {
  const bySheet = sheets.map((sheet) => sheet.lenses());
  const dominates = (rival: Lens, lens: Lens) =>
    rival.power > lens.power && Math.abs(rival.fade[0] - lens.fade[0]) <= RAY_STEP_KM;
  return bySheet.flatMap((own) => {
    const rivals = bySheet.filter((other) => other !== own).flat();
    return own.filter((lens) => !rivals.some((rival) => dominates(rival, lens))).map(({ fade }) => fade);
  });
}

/** The square of the second difference, summed over a kilometre of rays. */
function lensPower(content: Float64Array, at: number): number {
  let sum = 0;
  for (let i = at - 2; i <= at + 2; i++) sum += (content[i - 1] - 2 * content[i] + content[i + 1]) ** 2;
  return sum;
}

/** The distance that the ray sinks between a slice's peak and its edge, at `REACH_SIGMAS`. */
const reachKm = ({ sigmaKm, speedRatio }: Slice) => (REACH_SIGMAS * sigmaKm) / speedRatio;

/** The slice's electron content along each ray that passes through it. */
function contentOf(slice: Slice, sweep: Sweep) {
  const { alongKm, radiusKm, content: peak } = slice;
  const sigmaKm = slice.sigmaKm / slice.speedRatio;
  const ends = [-1, 1].map((side) => sweep.rayAt(radiusKm + side * reachKm(slice), alongKm));
  const first = Math.min(...ends);
  const content = new Float64Array(Math.max(...ends) - first + 1);
  for (let i = 0; i < content.length; i++) {
    content[i] = peak * Math.exp(-0.5 * ((sweep.radiusKm(first + i, alongKm) - radiusKm) / sigmaKm) ** 2);
  }
  return { first, content };
}
