import { dot, length, moved, type Point } from "./earth.ts";
import type { Ray } from "./ray.ts";

/**
 * The geometry of a series of rays as they pass a structure, which may rise with time. `alongKm` is measured along one
 * reference ray, from its perigee. A ray's "radius" is its distance from the axis that runs through the centre of
 * curvature, parallel to the reference ray.
 */
export class Sweep {
  readonly #rays: readonly Ray[];
  readonly #stepS: number;
  readonly #radiusKm: Float64Array;
  readonly #tilt: Float64Array;
  readonly #liftKm: Float64Array;
  readonly #perigeeAlongKm: Float64Array;

  constructor(rays: readonly Ray[], stepS: number, axis: Point, risenKm: (i: number) => number = () => 0) {
    this.#rays = rays;
    this.#stepS = stepS;
    this.#radiusKm = new Float64Array(rays.length);
    this.#tilt = new Float64Array(rays.length);
    this.#liftKm = new Float64Array(rays.length);
    this.#perigeeAlongKm = new Float64Array(rays.length);
    for (const [i, { link, impactKm }] of rays.entries()) {
      const cos = dot(link.direction, axis);
      const crossing = moved(link.footKm, link.direction, -dot(link.footKm, axis) / cos);
      this.#radiusKm[i] = length(crossing) - risenKm(i);
      this.#tilt[i] = dot(crossing, link.direction) / (cos * length(crossing));
      this.#liftKm[i] = impactKm - link.straightKm;
      this.#perigeeAlongKm[i] = dot(link.footKm, axis);
    }
  }

  /** Radius of ray `i`, which refraction lifts above the straight line, most of all at the perigee. */
  radiusKm(i: number, alongKm: number): number {
    const { toTransmitterKm, toReceiverKm } = this.#rays[i].link;
    const fromPerigeeKm = alongKm - this.#perigeeAlongKm[i];
    const lifted = fromPerigeeKm > 0 ? 1 - fromPerigeeKm / toTransmitterKm : 1 + fromPerigeeKm / toReceiverKm;
    return this.#radiusKm[i] + this.#tilt[i] * alongKm + this.#liftKm[i] * lifted;
  }

  /** Distance of a place from the perigee of ray `i` itself. */
  fromPerigeeKm(i: number, alongKm: number): number {
    return alongKm - this.#perigeeAlongKm[i];
  }

  /** The index of the ray nearest to a radius. It is never the first or the last, so that it has two neighbours. */
  rayAt(radiusKm: number, alongKm: number): number {
    let low = 1;
    let high = this.#rays.length - 2;
    const rising = this.#radiusKm[high] > this.#radiusKm[low];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.radiusKm(middle, alongKm) < radiusKm === rising) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** The depth q/v² of `ScreenStack`. The Fresnel distance q treats the smooth media as a thin lens at the perigee. */
  depthS2PerKm(i: number, alongKm: number): number {
    const { link, powerPerKm } = this.#rays[i];
    const fromPerigeeKm = alongKm - this.#perigeeAlongKm[i];
    const throughLens = (aKm: number, bKm: number) => aKm + bKm + (aKm > 0 && bKm > 0 ? powerPerKm * aKm * bKm : 0);
    const fresnelKm =
      (throughLens(link.toTransmitterKm, -fromPerigeeKm) * throughLens(link.toReceiverKm, fromPerigeeKm)) /
      throughLens(link.toTransmitterKm, link.toReceiverKm);
    const speedKmPerS = (this.radiusKm(i + 1, alongKm) - this.radiusKm(i - 1, alongKm)) / (2 * this.#stepS);
    return fresnelKm / speedKmPerS ** 2;
  }
}

/** Radius and slope of a reference ray at a distance from its own perigee. */
export function rayAlong({ link, impactKm }: Ray, alongKm: number) {
  const liftKm = impactKm - link.straightKm;
  const tilt = alongKm > 0 ? -liftKm / link.toTransmitterKm : liftKm / link.toReceiverKm;
  return { radiusKm: impactKm + tilt * alongKm, tilt };
}
