import { cross, dot, moved, type Point, ROTATION_RAD_PER_S, unit } from "./earth.ts";
import type { Link } from "./ray.ts";

/** Unit vectors at a ray's perigee: toward the transmitter, upward, and to the right of an observer facing ahead. */
export interface Frame {
  ahead: Point;
  up: Point;
  right: Point;
}

export function frameOf({ direction, footKm }: Link): Frame {
  const up = unit(footKm);
  return { ahead: direction, up, right: cross(direction, up) };
}

/** The point at which the line between the satellites cuts a plane normal to the frame's `ahead`, and its velocity. */
export interface Crossing {
  /** From the centre of curvature. */
  pointKm: Point;
  /** In the inertial frame. */
  velocityKmPerS: Point;
}

/** Where `link` cuts the plane that lies `alongKm` ahead of the frame's origin. */
export function crossingOf(link: Link, { ahead }: Frame, alongKm: number): Crossing {
  const { footKm, direction, receiver, transmitter, toReceiverKm, toTransmitterKm } = link;
  const cos = dot(direction, ahead);
  const fromFootKm = (alongKm - dot(footKm, ahead)) / cos;
  const share = (toReceiverKm + fromFootKm) / (toReceiverKm + toTransmitterKm);
  const relative = moved(transmitter.velocityKmPerS, receiver.velocityKmPerS, -1);
  const ofLine = moved(receiver.velocityKmPerS, relative, share);
  return {
    pointKm: moved(footKm, direction, fromFootKm),
    velocityKmPerS: moved(ofLine, direction, -dot(ofLine, ahead) / cos),
  };
}

/** Inertial velocity of air that turns with the Earth, at `pointKm` from the centre of curvature `centreKm`. */
export function airVelocityKmPerS(pointKm: Point, centreKm: Point): Point {
  return cross(ROTATION_RAD_PER_S, moved(pointKm, centreKm, 1));
}

/**
 * The drift ratio: the distance that the perigee moves to the right, relative to air that turns with the Earth, for
 * each kilometre that it sinks.
 */
export function driftRatioOf(link: Link, centreKm: Point): number {
  const frame = frameOf(link);
  const { pointKm, velocityKmPerS } = crossingOf(link, frame, 0);
  const throughAir = moved(velocityKmPerS, airVelocityKmPerS(pointKm, centreKm), -1);
  return -dot(throughAir, frame.right) / dot(velocityKmPerS, frame.up);
}
