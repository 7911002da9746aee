import * as Plot from "@observablehq/plot";
import type { Layer } from "../../../model/summary.ts";
import { trueHeightKm } from "../../../science/paper/location.ts";
import { COLOUR, frame, type Key, type Panel, strokeOf } from "../panel.ts";
import { fixed, signed } from "../words.ts";

const RAY: Key = { label: "Ray", colour: COLOUR.ink, shape: "line" };
const LAYER: Key = { label: "Layer (length arbitrary)", colour: COLOUR.orange, shape: "area" };
const HORIZONTAL: Key = { label: "Horizontal", colour: COLOUR.grey, shape: "dashed" };
const SIGMA: Key = { label: "± 1σ", colour: COLOUR.blue, shape: "line" };

/**
 * Height against distance along the ray. In these coordinates the ground is flat and the straight ray is the parabola
 * of Eq. 17. The layer is drawn at its adopted displacement, height and tilt. Null for a layer with no location.
 */
export function sketchPanel(layer: Layer, curvatureRadiusKm: number): Panel | null {
  const { perigeeHeightKm, displacementKm, displacementSigmaKm: sigmaKm, heightKm } = layer;
  if (displacementKm === null || sigmaKm === null || heightKm === null) return null;
  const radiusKm = curvatureRadiusKm + perigeeHeightKm;
  const onRay = (distanceKm: number) => ({ distanceKm, heightKm: trueHeightKm(perigeeHeightKm, distanceKm, radiusKm) });
  const along = (fromKm: number, toKm: number) =>
    Array.from({ length: 81 }, (_, i) => onRay(fromKm + ((toKm - fromKm) * i) / 80));

  const reachKm = Math.max(400, 1.5 * Math.abs(displacementKm), 1.1 * (Math.abs(displacementKm) + sigmaKm));
  const riseKm = Math.max(onRay(reachKm).heightKm, heightKm) - perigeeHeightKm;
  const ray = along(-reachKm, reachKm);
  const through = (slope: number) =>
    [-0.3, 0.3].map((share) => ({
      distanceKm: displacementKm + share * reachKm,
      heightKm: heightKm + slope * share * reachKm,
    }));
  const at = { x: "distanceKm", y: "heightKm" };
  const halo = { fill: COLOUR.ink, stroke: "white", strokeWidth: 4 };
  const touch = { distanceKm: displacementKm, heightKm };
  const side = displacementKm < 0 ? "start" : "end";
  return {
    name: "sketch",
    title: "Ray and tilted layer (heights exaggerated)",
    legend: [RAY, LAYER, HORIZONTAL, SIGMA],
    rows: ray,
    chart: {
      x: { label: "Distance from the perigee (km)", domain: [-reachKm, reachKm] },
      y: { label: "Height (km)", domain: [perigeeHeightKm - 0.35 * riseKm, perigeeHeightKm + 1.2 * riseKm] },
      marks: [
        Plot.line(through(displacementKm / radiusKm), {
          ...at,
          ...strokeOf(LAYER, 10),
          strokeOpacity: 0.75,
          strokeLinecap: "butt",
        }),
        Plot.ruleX([0], { y1: perigeeHeightKm - 0.2 * riseKm, y2: perigeeHeightKm, stroke: COLOUR.grey }),
        Plot.line(through(0), { ...at, ...strokeOf(HORIZONTAL) }),
        Plot.line(ray, { ...at, ...strokeOf(RAY) }),
        Plot.line(along(displacementKm - sigmaKm, displacementKm + sigmaKm), { ...at, ...strokeOf(SIGMA, 3.5) }),
        Plot.dot([onRay(0)], { ...at, r: 5.5, stroke: COLOUR.ink, strokeWidth: 1.2 }),
        Plot.dot([touch], { ...at, r: 3.5, fill: SIGMA.colour, stroke: "white", strokeWidth: 1 }),
        Plot.text([`Perigee ${fixed(perigeeHeightKm, 1)} km`], { ...halo, x: 0, frameAnchor: "bottom", dy: -5 }),
        Plot.text([touch], {
          ...at,
          ...halo,
          text: [`${fixed(heightKm, 1)} km, ${signed(layer.inclinationDeg, 1)}°`],
          textAnchor: Math.abs(displacementKm) < 0.1 * reachKm ? "middle" : side,
          dy: -22,
        }),
        Plot.text(["← Receiver"], { frameAnchor: "top-left", dx: 6, dy: 6, ...halo }),
        Plot.text(["Transmitter →"], { frameAnchor: "top-right", dx: -6, dy: 6, ...halo }),
        frame(),
      ],
    },
  };
}

/** A smaller gap between the layer and the ray is hidden by the width of their lines. */
const VISIBLE_GAP_KM = 0.5;

/** Explains a layer that the sketch shows above its ray. Empty if the two touch. */
export function aboveRayWords({ perigeeHeightKm, displacementKm, heightKm }: Layer, curvatureRadiusKm: number): string {
  if (displacementKm === null || heightKm === null) return "";
  const gapKm = heightKm - trueHeightKm(perigeeHeightKm, displacementKm, curvatureRadiusKm + perigeeHeightKm);
  return gapKm < VISIBLE_GAP_KM
    ? ""
    : " The height is averaged over all likely displacements, so it exceeds that of the ray at the mean displacement.";
}
