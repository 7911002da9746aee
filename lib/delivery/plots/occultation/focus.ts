import * as Plot from "@observablehq/plot";
import type { ProfileJson } from "../../../model/profile.ts";
import { type FocusImage, focusImage } from "../../../science/analysis/focus-image.ts";
import { trueHeightKm } from "../../../science/paper/location.ts";
import { COLOUR, frame, type Key, type Panel, type Section, strokeOf } from "../panel.ts";
import { heightAxis, layerNumbers, measured, type Range } from "./common.ts";

export const FOCUS = {
  name: "focus",
  title: "Focus along the ray",
  caption:
    "The signal is propagated back to each place along the ray. Where its amplitude becomes flat, the ray met a thin " +
    "layer. The foci of one sheet follow one arc of constant true height (Eq. 17); turbulence in the F region has " +
    "its foci beyond the arcs. Heights are paled where the signal is quiet or has no focus. An adopted " +
    "displacement may lie beside its focus, since it also allows for the Earth's rotation and for the priors.",
};

const ARC_HEIGHTS_KM = [90, 100, 110, 120, 130, 150];
/** A row gets its full colour from this ripple on, which is an S4 of about 0.1. Quieter rows show mostly noise. */
const CLEAR_RIPPLE = 0.05;
const SHADES = 24;

const ARC: Key = { label: "True height (km)", colour: COLOUR.ink, shape: "dashed" };
const LAYER: Key = { label: "Adopted displacement ± 1σ", colour: COLOUR.vermilion, shape: "dot" };
const NO_SIGNAL: Key = { label: "No value", colour: COLOUR.shade, shape: "area" };
const COLOURS: Plot.ScaleOptions = { type: "linear", scheme: "Blues", domain: [0, 1], range: [0, 0.9] };

const edgesOf = (centres: number[]) => {
  const step = centres[1] - centres[0];
  return [...centres.map((centre) => centre - step / 2), centres[centres.length - 1] + step / 2];
};

/**
 * The rectangles of the image. A cell's shade is V_min/V, where V is its amplitude variance and V_min is the smallest
 * of its row. The shade halves where V has doubled, which is the width that sets a layer's sigma. Rows with little
 * ripple or no distinct minimum are paler. Adjacent cells of one shade are merged, to keep the file small.
 */
function strips({ share, ripple }: FocusImage, across: number[], up: number[]) {
  return share.flatMap((row, r) => {
    const least = Math.max(1e-9, Math.min(1, ...measured(row)));
    const weight = (1 - least) * Math.min(1, (ripple[r] ?? 0) / CLEAR_RIPPLE) ** 2;
    const found: { x1: number; x2: number; y1: number; y2: number; focus: number }[] = [];
    for (const [c, left] of row.entries()) {
      if (left === null) continue;
      const focus = Math.round((SHADES * weight * least) / Math.max(least, left)) / SHADES;
      const last = found.at(-1);
      if (last?.focus === focus && last.x2 === across[c]) last.x2 = across[c + 1];
      else found.push({ x1: across[c], x2: across[c + 1], y1: up[r], y2: up[r + 1], focus });
    }
    return found;
  });
}

/** The perigee height of the ray that reaches `heightKm` at `displacementKm` from its perigee. */
function perigeeOnArc(heightKm: number, displacementKm: number, radiusKm: number): number {
  let perigeeKm = heightKm;
  for (let pass = 0; pass < 4; pass++)
    perigeeKm -= trueHeightKm(perigeeKm, displacementKm, radiusKm + perigeeKm) - heightKm;
  return perigeeKm;
}

function arcs(radiusKm: number, [leftKm, rightKm]: Range, [lowKm, highKm]: Range): Plot.Markish {
  const along = Array.from({ length: 241 }, (_, i) => leftKm + ((rightKm - leftKm) * i) / 240);
  return ARC_HEIGHTS_KM.map((heightKm, i) => {
    const arc = along.map((km) => [km, perigeeOnArc(heightKm, km, radiusKm)]);
    // Labels are staggered down the transmitter's side, where the arcs are too close to be labelled side by side.
    const labelKm = lowKm + (0.1 + 0.12 * i) * (highKm - lowKm);
    const at = arc.findLast(([, perigeeKm]) => perigeeKm >= labelKm);
    return [
      Plot.line(arc, { ...strokeOf(ARC, 0.6), strokeOpacity: 0.7 }),
      Plot.text(at && at !== arc.at(-1) && at[1] < highKm ? [at] : [], {
        text: () => String(heightKm),
        fill: COLOUR.ink,
        stroke: "white",
      }),
    ];
  });
}

function imagePanel(image: FocusImage, profile: ProfileJson, chosen?: Range): Panel {
  const { summary, curvatureRadiusKm } = profile;
  const covered = image.share.flatMap((row, r) => (row.some((left) => left !== null) ? [r] : []));
  const [across, up] = [edgesOf(image.displacementKm), edgesOf(image.perigeeHeightKm)];
  const reach: Range = [across[0], across[across.length - 1]];
  const heights: Range = chosen ?? [up[covered[0] ?? 0], up[(covered.at(-1) ?? up.length - 2) + 1]];
  const layers = summary.layers.flatMap(({ perigeeHeightKm: y, displacementKm: x, displacementSigmaKm: sigma }) =>
    x === null || y < heights[0] || y > heights[1] ? [] : [{ x, y, x1: x - (sigma ?? 0), x2: x + (sigma ?? 0) }],
  );
  const colourOf = Plot.scale({ color: COLOURS });
  const shades = [0.25, 0.5, 1].map((focus): Key => {
    return { label: focus === 1 ? "1, in focus" : String(focus), colour: colourOf.apply(focus), shape: "area" };
  });
  const hasGaps =
    covered.length > 0 &&
    image.share.slice(covered[0], covered[covered.length - 1] + 1).some((row) => row.includes(null));
  return {
    ...{
      name: "image",
      title: "Least amplitude variance of each height, over that at each displacement",
      shortTitle: FOCUS.title,
      columns: 3,
      heightPx: 400,
    },
    legend: [...shades, ARC, ...(layers.length > 0 ? [LAYER] : []), ...(hasGaps ? [NO_SIGNAL] : [])],
    rows: image.share.flatMap((row, r) =>
      row.map((varianceShare, c) => ({
        ...{ perigeeHeightKm: image.perigeeHeightKm[r], displacementKm: image.displacementKm[c] },
        ...{ varianceShare, ripple: image.ripple[r] },
      })),
    ),
    chart: {
      x: { label: "Displacement toward the transmitter (km)", domain: reach, tickSpacing: 110 },
      y: heightAxis(heights),
      color: COLOURS,
      marks: [
        Plot.frame({ fill: NO_SIGNAL.colour }),
        Plot.rect(strips(image, across, up), {
          x1: "x1",
          x2: "x2",
          y1: "y1",
          y2: "y2",
          fill: "focus",
          clip: true,
          shapeRendering: "crispEdges",
        }),
        arcs(curvatureRadiusKm, reach, heights),
        Plot.ruleY(layers, { y: "y", x1: "x1", x2: "x2", stroke: LAYER.colour, strokeWidth: 1.4, clip: true }),
        Plot.dot(layers, { x: "x", y: "y", r: 3, fill: LAYER.colour, stroke: "white", strokeWidth: 0.8 }),
        layerNumbers(profile, heights),
        frame(),
      ],
    },
  };
}

/** The focus image, which shows why each layer got its height. It is slow, so it is drawn only on request. */
export function focusSection(profile: ProfileJson, heights?: Range): Section {
  const image = focusImage(profile);
  if ("unavailable" in image) return { ...FOCUS, caption: image.unavailable, panels: [] };
  return { ...FOCUS, panels: [imagePanel(image, profile, heights)] };
}
