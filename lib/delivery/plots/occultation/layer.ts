import * as Plot from "@observablehq/plot";
import type { ProfileJson } from "../../../model/profile.ts";
import type { Layer } from "../../../model/summary.ts";
import { COLOUR, frame, type Key, type Panel, type Section, strokeOf } from "../panel.ts";
import { describeLocated, fixed, sheetWords, signed } from "../words.ts";
import {
  curve,
  ESTIMATES,
  heightAxis,
  isWithin,
  padded,
  type Range,
  rangeOf,
  rowsOf,
  within,
  XA,
  XP,
  zeroLine,
} from "./common.ts";
import { DISPLACEMENT_NOTE, layerDisplacementPanel } from "./displacement.ts";
import { aboveRayWords, sketchPanel } from "./sketch.ts";

const LEAST_REACH_KM = 5;
const DENSITY_UNIT_PER_M3 = 1e10;

type Numbered = { layer: Layer; number: number };
type Density = NonNullable<ProfileJson["densities"][number]>;

/** Gives the range of a height axis whose default range is `centreKm ± reachKm`. */
type Zoom = (centreKm: number, reachKm: number) => Range;

/**
 * One section for each located layer, then one for all unlocated layers. Layers outside `heights` are left out. Each
 * height axis is clipped to `heights`, or spans all of `heights` if `widen` is set.
 */
export function layerSections(profile: ProfileJson, heights: Range = [-Infinity, Infinity], widen = false): Section[] {
  const zoom: Zoom = (centreKm, reachKm) =>
    widen ? heights : [Math.max(heights[0], centreKm - reachKm), Math.min(heights[1], centreKm + reachKm)];
  const numbered = profile.summary.layers
    .map((layer, index) => ({ layer, number: index + 1 }))
    .filter(({ layer }) => isWithin(layer.perigeeHeightKm, heights));
  const located = numbered.filter(({ layer }) => layer.located).map((each) => locatedSection(profile, each, zoom));
  const others = numbered.filter(({ layer }) => !layer.located);
  return others.length > 0 ? [...located, unlocatedSection(profile, others, zoom)] : located;
}

function locatedSection(profile: ProfileJson, { layer, number }: Numbered, zoom: Zoom): Section {
  const density = profile.densities[number - 1];
  const { perigeeHeightKm } = layer;
  const trueKm = layer.heightKm ?? perigeeHeightKm;
  const offsetsKm = density?.heightKm.map((km) => Math.abs((km ?? trueKm) - trueKm)) ?? [];
  const reachKm = rangeOf(offsetsKm, [0, LEAST_REACH_KM])[1];
  const sketch = sketchPanel(layer, profile.curvatureRadiusKm);
  const heights = zoom(perigeeHeightKm, reachKm);
  const displacement = layerDisplacementPanel(profile, layer, heights);
  const panels = [
    zoomPanel(profile, layer, heights),
    displacement,
    ...(density ? densityPanels(density, zoom(trueKm, reachKm)) : []),
    ...(sketch ? [sketch] : []),
    estimatesPanel(layer),
  ];
  return {
    name: `layer-${number}`,
    title: `Layer ${number}: perigee height ${fixed(perigeeHeightKm, 1)} km, S4 ${fixed(layer.s4, 2)}`,
    caption:
      describeLocated(layer, profile.curvatureRadiusKm) +
      aboveRayWords(layer, profile.curvatureRadiusKm) +
      sheetWords(layer, profile.summary.layers) +
      (typeof displacement.chart === "string" ? "" : ` ${DISPLACEMENT_NOTE}`) +
      (density ? " The offset and slow trend of δNe are unknown." : ""),
    panels: panels.map((panel) => ({ ...panel, shortTitle: `Layer ${number}` })),
  };
}

function unlocatedSection(profile: ProfileJson, layers: Numbered[], zoom: Zoom): Section {
  const reasons = layers.flatMap(({ layer, number }) => (layer.reason ? [`Layer ${number}: ${layer.reason}`] : []));
  return {
    name: "unlocated",
    title: "Not located: true height and inclination are unknown",
    caption: reasons.join("\n"),
    panels: layers.map(({ layer, number }) => ({
      ...zoomPanel(profile, layer, zoom(layer.perigeeHeightKm, LEAST_REACH_KM)),
      shortTitle: `Layer ${number}, not located`,
      name: `layer-${number}`,
      title: `Layer ${number}: perigee ${fixed(layer.perigeeHeightKm, 1)} km, S4 ${fixed(layer.s4, 2)}`,
    })),
  };
}

function zoomPanel({ samples: { perigeeHeightKm, xa, xp } }: ProfileJson, layer: Layer, heights: Range): Panel {
  const rows = within(rowsOf({ perigeeHeightKm, xa, xp }), heights);
  const values = rows.flatMap((row) => [row.xa, row.xp]);
  return {
    name: "attenuation",
    title: "Refractive attenuation",
    legend: [XA, XP],
    rows,
    chart: {
      x: { label: "Intensity / free space", domain: padded(rangeOf(values, [0.95, 1.05])) },
      y: heightAxis(heights),
      marks: [
        zeroLine(1),
        Plot.ruleY([layer.perigeeHeightKm], { stroke: COLOUR.grey, strokeWidth: 0.6 }),
        curve(rows, "xp", XP),
        curve(rows, "xa", XA),
        frame(),
      ],
    },
  };
}

function densityPanels(density: Density, heights: Range): Panel[] {
  const isShown = density.heightKm.some((km) => km !== null && isWithin(km, heights));
  const panel = (name: string, title: string, column: "densityPerM3" | "gradientPerM3Km", label: string): Panel => {
    const key: Key = { label: title, colour: COLOUR.ink, shape: "line" };
    const x = density[column].map((value) => (value === null ? null : value / DENSITY_UNIT_PER_M3));
    return {
      name,
      title,
      legend: [],
      rows: rowsOf({ heightKm: density.heightKm, [column]: density[column] }),
      chart: !isShown
        ? `The ${title.toLowerCase()} lies outside these heights.`
        : {
            x: { label, domain: padded(rangeOf(x, [0, 0])) },
            y: { label: "True height (km)", domain: heights },
            marks: [zeroLine(), Plot.line(x, { x, y: density.heightKm, ...strokeOf(key, 1.4) }), frame()],
          },
    };
  };
  return [
    panel("density", "Electron density perturbation", "densityPerM3", "δNe (10¹⁰ m⁻³)"),
    panel("gradient", "Vertical gradient of the density", "gradientPerM3Km", "d(δNe)/dh (10¹⁰ m⁻³ km⁻¹)"),
  ];
}

function estimatesPanel({ estimatesKm, displacementKm, displacementSigmaKm }: Layer): Panel {
  const rows = [
    { method: ESTIMATES.correlation, displacementKm: estimatesKm.correlation, sigmaKm: null },
    { method: ESTIMATES.rmsRatio, displacementKm: estimatesKm.rmsRatio, sigmaKm: null },
    { method: "Back-propagation", displacementKm: estimatesKm.backPropagation, sigmaKm: null },
    { method: "Adopted ± 1σ", displacementKm, sigmaKm: displacementSigmaKm },
  ];
  const points = rows.map(({ method, displacementKm: km, sigmaKm }) => ({
    method,
    km,
    lowKm: km === null || sigmaKm === null ? null : km - sigmaKm,
    highKm: km === null || sigmaKm === null ? null : km + sigmaKm,
    text: `${method}: ${km === null ? "no solution" : `${signed(km, 0)} km`}`,
    colour: sigmaKm === null ? COLOUR.grey : COLOUR.blue,
  }));
  const reach = rangeOf(
    points.flatMap(({ km, lowKm, highKm }) => [km, lowKm, highKm]),
    [-50, 50],
  );
  return {
    name: "estimates",
    title: "Displacement by each method",
    legend: [],
    rows,
    chart: {
      x: { label: "Toward the transmitter (km)", domain: padded(reach, 0.1) },
      y: { type: "point", domain: rows.map(({ method }) => method), axis: null, padding: 0.7 },
      marks: [
        zeroLine(),
        Plot.ruleY(points, { y: "method", stroke: COLOUR.shade }),
        Plot.ruleY(points, { y: "method", x1: "lowKm", x2: "highKm", stroke: COLOUR.blue, strokeWidth: 2 }),
        Plot.dot(points, { y: "method", x: "km", r: 4, fill: "colour" }),
        Plot.text(points, {
          y: "method",
          text: "text",
          frameAnchor: "left",
          dx: 6,
          dy: -13,
          fill: COLOUR.ink,
          stroke: "white",
        }),
        frame(),
      ],
    },
  };
}
