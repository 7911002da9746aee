import * as Plot from "@observablehq/plot";
import type { DisplacementCurve, ProfileJson } from "../../../model/profile.ts";
import type { Layer } from "../../../model/summary.ts";
import { COLOUR, frame, type Key, type Panel } from "../panel.ts";
import { curve, heightAxis, invalidShade, padded, type Range, rangeOf, rowsOf, within, zeroLine } from "./common.ts";

const CORRELATION: Key = { label: "Eq. 15", colour: COLOUR.green, shape: "line" };
const BAND: Key = { label: "± 1σ", colour: "#bfe7dc", shape: "area" };
const RMS_RATIO: Key = { label: "Eq. 16", colour: COLOUR.ink, shape: "line" };
const ADOPTED: Key = { label: "Adopted ± 1σ", colour: COLOUR.blue, shape: "dot" };

/** Both of the paper's estimates of the displacement against height. Null if neither is determined at these heights. */
function displacementCurves(table: DisplacementCurve<(number | null)[]>, heights: Range) {
  // The JSON that an earlier release wrote has no sigma.
  const rows = within(rowsOf({ ...table, sigmaKm: table.sigmaKm ?? table.perigeeHeightKm.map(() => null) }), heights);
  const values = rows.flatMap((row) => [row.correlationKm, row.rmsRatioKm]);
  if (values.every((km) => km === null)) return null;
  const edge = (side: number) =>
    rows.map(({ correlationKm: km, sigmaKm }) => (km === null || sigmaKm === null ? null : km + side * sigmaKm));
  const [x1, x2] = [edge(-1), edge(1)];
  // A value between two blanks has no line, and would not be seen.
  const isolated = (name: "correlationKm" | "rmsRatioKm", { colour }: Key) =>
    Plot.dot(
      rows.filter((_, i) => (rows[i - 1]?.[name] ?? rows[i + 1]?.[name] ?? null) === null),
      { x: name, y: "perigeeHeightKm", r: 1.3, fill: colour },
    );
  return {
    rows,
    values,
    band: [...x1, ...x2],
    legend: [CORRELATION, ...(x1.some((km) => km !== null) ? [BAND] : []), RMS_RATIO],
    marks: [
      Plot.areaX(rows, { x1, x2, y: "perigeeHeightKm", fill: BAND.colour, clip: true }),
      zeroLine(),
      [curve(rows, "rmsRatioKm", RMS_RATIO, 0.9), isolated("rmsRatioKm", RMS_RATIO)],
      [curve(rows, "correlationKm", CORRELATION, 1.3), isolated("correlationKm", CORRELATION)],
    ],
  };
}

const displacementAxis = (domain: Range) => ({ label: "Toward the transmitter (km)", domain, tickSpacing: 64 });

export const DISPLACEMENT_NOTE =
  "The curves of displacement are by the correlation (Eq. 15) and the RMS ratio (Eq. 16), and blank where not determined.";

export function hasSigma({ displacement }: ProfileJson): boolean {
  return displacement.sigmaKm?.some((km) => km !== null) ?? false;
}

/** The paper's Fig. 4. */
export function neutralDisplacementPanel(profile: ProfileJson, heights: Range): Panel {
  const panel = { name: "displacement", title: "Displacement of the tangent point" };
  const curves = displacementCurves(profile.displacement, heights);
  if (!curves) {
    return { ...panel, rows: [], legend: [], chart: "The record gives no displacement in the neutral atmosphere." };
  }
  const [low, high] = rangeOf(curves.values, [-100, 100]);
  const reachKm = Math.max(-low, high);
  const invalid = invalidShade(profile, heights);
  return {
    ...{ ...panel, rows: curves.rows, legend: [...curves.legend, ...invalid.legend] },
    chart: {
      x: displacementAxis(padded([-reachKm, reachKm], 0.03)),
      y: heightAxis(heights),
      marks: [curves.marks, invalid.marks, frame()],
    },
  };
}

/** Curve 3 of the paper's Fig. 5, with the displacement that was adopted for the layer. */
export function layerDisplacementPanel(profile: ProfileJson, layer: Layer, heights: Range): Panel {
  const panel = { name: "displacement", title: "Displacement through the layer" };
  const absent = (chart: string) => ({ ...panel, rows: [], legend: [], chart });
  const { layerDisplacements } = profile;
  if (!layerDisplacements) {
    return absent("This profile was stored without the displacement through its layers. Process its file again.");
  }
  const table = layerDisplacements[profile.summary.layers.indexOf(layer)];
  const curves = table && displacementCurves(table, heights);
  if (!curves) return absent("Eqs. 15 and 16 determine no displacement at any height of this layer.");
  const { perigeeHeightKm: y, displacementKm: x, displacementSigmaKm: sigmaKm } = layer;
  const adopted = x === null || sigmaKm === null ? [] : [{ x, y, x1: x - sigmaKm, x2: x + sigmaKm }];
  const reach = rangeOf([...curves.values, ...curves.band, ...adopted.flatMap(({ x1, x2 }) => [x1, x2])], [-50, 50]);
  return {
    ...{ ...panel, rows: curves.rows, legend: [...curves.legend, ...adopted.map(() => ADOPTED)] },
    chart: {
      x: displacementAxis(padded(reach)),
      y: heightAxis(heights),
      marks: [
        curves.marks,
        Plot.ruleY(adopted, { y: "y", x1: "x1", x2: "x2", stroke: ADOPTED.colour, strokeWidth: 1.4 }),
        Plot.dot(adopted, { x: "x", y: "y", r: 2.6, fill: ADOPTED.colour }),
        frame(),
      ],
    },
  };
}
