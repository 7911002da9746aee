import { airVelocityKmPerS, crossingOf, type Frame, frameOf } from "./drift.ts";
import { dot, length, moved, type Point } from "./earth.ts";
import { smoothStep } from "./roughness.ts";
import type { SheetScenario } from "./scenario.ts";
import type { Scene } from "./scene.ts";
import type { Surface } from "./surface.ts";

const SIGMAS_PER_THICKNESS = Math.sqrt(8 * Math.LN2);
/** The density fades out over this share of the length at each end. */
const EDGE_SHARE = 0.25;
/** The steepest angle between a sheet and the ray, in radians. Slices must be thin enough to resolve it. */
const STEEPEST_SLOPE = 0.2;
/**
 * Lower limit of `speedRatio`. Near zero the ray drifts along a steep flank without crossing it, which a screen in time
 * cannot represent.
 */
const LEAST_SPEED_RATIO = 0.25;
const DIFFERENCE_STEP_KM = 0.1;

/** A piece of a sheet between two planes across the ray, described at the place where the moving ray crosses it. */
export interface Slice {
  alongKm: number;
  heightKm: number;
  /** Distance of the density's peak from the axis that `Sweep` measures from. */
  radiusKm: number;
  sigmaKm: number;
  /** Electron content along the ray through the peak, in m⁻³·km. */
  content: number;
  /** Tangent of the angle by which the sheet rises to the right. */
  riseRight: number;
  /** Speed at which the ray crosses the sheet, divided by the ray's vertical speed. */
  speedRatio: number;
}

/**
 * Cuts a sheet into slices normal to the ray whose perigee lies at the sheet's height. While it crosses a slice, the
 * ray drifts sideways by a few kilometres, far less than the corrugation's wavelength. The surface is therefore
 * replaced by its tangent plane under the ray.
 */
export function sliceSheet(sheet: SheetScenario, surface: Surface, scene: Scene) {
  const sigmaKm = sheet.thicknessKm / SIGMAS_PER_THICKNESS;
  const count = Math.ceil(sheet.lengthKm / Math.min(5, sigmaKm / STEEPEST_SLOPE));
  const sliceKm = sheet.lengthKm / count;
  const track = new GroundTrack(sheet, surface, scene);
  const slices = Array.from({ length: count }, (_, i): Slice => {
    const share = (i + 0.5) / count;
    const alongKm = sheet.centreKm + (share - 0.5) * sheet.lengthKm;
    const { x, y, aheadPerClimb, rightPerClimb } = track.atMeanPlane(alongKm);
    const [meanKm, underRayKm] = [surface.meanHeightKm(x, y), surface.heightKm(x, y)];
    const riseAhead = (surface.heightKm(x + DIFFERENCE_STEP_KM, y) - underRayKm) / DIFFERENCE_STEP_KM;
    const riseRight = (surface.heightKm(x, y + DIFFERENCE_STEP_KM) - underRayKm) / DIFFERENCE_STEP_KM;
    const speedRatio = Math.max(1 - riseAhead * aheadPerClimb - riseRight * rightPerClimb, LEAST_SPEED_RATIO);
    const heightKm = meanKm + (underRayKm - meanKm) / speedRatio;
    const radiusKm = Math.sqrt((scene.radiusKm + heightKm) ** 2 - alongKm ** 2);
    const edge = smoothStep(Math.min(share, 1 - share) / EDGE_SHARE);
    const content = sheet.peakDensityPerM3 * sliceKm * surface.densityShare(x, y) * edge;
    return { alongKm, heightKm, radiusKm, sigmaKm, content, riseRight, speedRatio };
  });
  return { slices, sliceKm, axis: track.frame.ahead };
}

/** The path of the line of sight over a sheet, in the sheet's own coordinates. */
class GroundTrack {
  readonly frame: Frame;
  readonly #sheet: SheetScenario;
  readonly #surface: Surface;
  readonly #scene: Scene;
  /** The time at which the sheet's coordinates coincide with the frame's. */
  readonly #epochS: number;
  /** The latest solution, from which the search for a neighbouring slice starts. */
  #timeS: number;

  constructor(sheet: SheetScenario, surface: Surface, scene: Scene) {
    this.#sheet = sheet;
    this.#surface = surface;
    this.#scene = scene;
    this.#epochS = scene.timeAtPerigee(sheet.heightKm);
    this.#timeS = this.#epochS;
    this.frame = frameOf(scene.linkAt(this.#epochS));
  }

  /**
   * Finds where the line crosses the sheet's mean plane at `alongKm`, by Newton's method in time. Also returns the
   * line's motion over the sheet, ahead and to the right, for each kilometre that it climbs.
   */
  atMeanPlane(alongKm: number) {
    const { ahead, right } = this.frame;
    const { centreKm, radiusKm: earthKm } = this.#scene;
    for (;;) {
      const { pointKm, velocityKmPerS } = crossingOf(this.#scene.linkAt(this.#timeS), this.frame, alongKm);
      const air: Point = this.#sheet.corotating === false ? [0, 0, 0] : airVelocityKmPerS(pointKm, centreKm);
      const onSheetKm = moved(pointKm, air, this.#epochS - this.#timeS);
      const [x, y] = [dot(onSheetKm, ahead) - this.#sheet.centreKm, dot(onSheetKm, right)];
      const climbKmPerS = dot(velocityKmPerS, pointKm) / length(pointKm);
      const aboveKm = length(pointKm) - earthKm - this.#surface.meanHeightKm(x, y);
      this.#timeS -= aboveKm / climbKmPerS;
      if (Math.abs(aboveKm) > 1e-3) continue;
      const overSheet = moved(velocityKmPerS, air, -1);
      return {
        x,
        y,
        aheadPerClimb: dot(overSheet, ahead) / climbKmPerS,
        rightPerClimb: dot(overSheet, right) / climbKmPerS,
      };
    }
  }
}
