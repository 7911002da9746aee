import { dot, length, moved, type Point, scaled } from "./earth.ts";
import type { State } from "./kepler.ts";
import type { Medium } from "./media.ts";

/** The straight line between the satellites at one instant, about the centre of curvature. */
export interface Link {
  receiver: State;
  transmitter: State;
  /** From the centre to the nearest point of the line. */
  footKm: Point;
  /** Unit vector toward the transmitter. */
  direction: Point;
  straightKm: number;
  toTransmitterKm: number;
  toReceiverKm: number;
}

export interface Ray {
  link: Link;
  impactKm: number;
  /** From the centre. */
  perigeeKm: number;
  bendingRad: number;
  /** The medium's power as a lens: −dξ/dp, for the bending angle ξ and the impact parameter p. */
  powerPerKm: number;
  excessPathKm: number;
  /** Intensity as a share of that in free space, before absorption. */
  attenuation: number;
}

export function linkBetween(receiver: State, transmitter: State, centreKm: Point): Link {
  const from = moved(receiver.positionKm, centreKm, -1);
  const span = moved(transmitter.positionKm, receiver.positionKm, -1);
  const rangeKm = length(span);
  const direction = scaled(span, 1 / rangeKm);
  const toReceiverKm = -dot(from, direction);
  const footKm = moved(from, direction, toReceiverKm);
  const toTransmitterKm = rangeKm - toReceiverKm;
  return { receiver, transmitter, footKm, direction, straightKm: length(footKm), toTransmitterKm, toReceiverKm };
}

/** Geometric optics in a spherical medium, with no small-angle approximation. */
export function traceRay(link: Link, medium: Medium, guessKm = Math.max(link.straightKm, medium.floorKm)): Ray {
  const { straightKm, toTransmitterKm, toReceiverKm } = link;
  const rangeKm = toTransmitterKm + toReceiverKm;
  for (let impactKm = guessKm, tries = 0; tries < 100; tries++) {
    const lift = (impactKm - straightKm) * (impactKm + straightKm);
    const farKm = Math.sqrt(toTransmitterKm ** 2 - lift);
    const nearKm = Math.sqrt(toReceiverKm ** 2 - lift);
    // The bending is the sum of the angles between the ray and the straight line at the two satellites.
    const bendingRad = turnRad(link, impactKm, toTransmitterKm, farKm) + turnRad(link, impactKm, toReceiverKm, nearKm);
    const { angleRad, slopePerKm, pathKm } = medium.bending(impactKm);
    const spread = 1 / farKm + 1 / nearKm - slopePerKm;
    const stepKm = (angleRad - bendingRad) / spread;
    if (Math.abs(stepKm) > 1e-6) {
      impactKm += Math.min(Math.max(stepKm, -2), 2);
      continue;
    }
    return {
      link,
      impactKm: impactKm + stepKm,
      perigeeKm: (impactKm + stepKm) * Math.exp(-medium.logIndex(impactKm)),
      bendingRad,
      powerPerKm: -slopePerKm,
      excessPathKm: farKm - toTransmitterKm + (nearKm - toReceiverKm) + impactKm * bendingRad + pathKm,
      attenuation: (impactKm * rangeKm) / (straightKm * farKm * nearKm * spread),
    };
  }
  throw new RangeError("No single ray joins the satellites through this atmosphere.");
}

function turnRad({ straightKm }: Link, impactKm: number, straightLegKm: number, bentLegKm: number): number {
  return Math.asin((impactKm * straightLegKm - straightKm * bentLegKm) / (straightKm ** 2 + straightLegKm ** 2));
}

/** Rays at evenly spaced times. Each search starts from a linear extrapolation of the two previous rays. */
export function traceRays(links: readonly Link[], medium: Medium): Ray[] {
  const rays: Ray[] = [];
  for (const [i, link] of links.entries()) {
    rays.push(traceRay(link, medium, i < 2 ? undefined : 2 * rays[i - 1].impactKm - rays[i - 2].impactKm));
  }
  return rays;
}
