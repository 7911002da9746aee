import * as Plot from "@observablehq/plot";
import type { ProfileJson } from "../../../model/profile.ts";
import { COLOUR, frame, type Key, type Panel, type Section, strokeOf } from "../panel.ts";
import { ineligibleWords, noLayerWords } from "../words.ts";
import {
  curve,
  heightAxis,
  invalidShade,
  layerNumbers,
  type Range,
  rangeOf,
  rowsOf,
  within,
  XA,
  XP,
} from "./common.ts";

const DECADES_M = [0.001, 0.01, 0.1, 1, 10, 100, 1000];
/** Default top of the height axis. Some receivers record up to their orbit, which would dwarf the E region. */
const HIGHEST_KM = 200;

export function signalSection(profile: ProfileJson, chosen?: Range): Section {
  const [lowKm, highKm] = rangeOf(profile.samples.perigeeHeightKm);
  const topKm = Math.min(highKm, Math.max(HIGHEST_KM, profile.provenance.parameters.layerTopKm, lowKm + 50));
  const heights: Range = chosen ?? [Math.max(0, 10 * Math.floor(lowKm / 10)), 5 * Math.ceil(topKm / 5)];
  const panels = [phasePanel(profile, heights), attenuationPanel(profile, heights), s4Panel(profile, heights)];
  const offsets = profile.samples.ionosphereFreePhaseM.some((value) => value !== null)
    ? "Each signal's phase is offset to a least value of 1 m. The ionosphere-free phase is near zero above the neutral air, and its negative values fall off the axis."
    : "The phase is offset to a least value of 1 m. Without a second signal there is no ionosphere-free phase.";
  const { summary } = profile;
  const layers =
    summary.layers.length > 0
      ? ["Numbers mark the layers, strongest first.", ineligibleWords(summary)]
      : [noLayerWords(summary)];
  return {
    name: "signal",
    title: chosen ? "The record" : "The whole record",
    caption: [offsets, "Xa and Xp agree where refraction alone changes the intensity.", ...layers].join(" ").trim(),
    panels,
  };
}

function lessOffset(values: (number | null)[], offset: number): (number | null)[] {
  return values.map((value) => (value === null ? null : Number((value - offset).toFixed(5))));
}

function phasePanel(profile: ProfileJson, heights: Range): Panel {
  const { perigeeHeightKm, phaseM, secondPhaseM, ionosphereFreePhaseM } = profile.samples;
  const fromOneMetre = (values: (number | null)[]) => lessOffset(values, rangeOf(values)[0] - 1);
  const columns = {
    perigeeHeightKm,
    phaseM: fromOneMetre(phaseM),
    secondPhaseM: fromOneMetre(secondPhaseM),
    ionosphereFreePhaseM,
  };
  const rows = within(rowsOf(columns), heights);
  const carrier = (hertz: number | null) => `${Math.round((hertz ?? 0) / 1e6)} MHz`;
  const series: [keyof typeof columns, Key][] = [
    ["phaseM", { label: carrier(profile.frequencyHz), colour: COLOUR.blue, shape: "line" }],
    ["secondPhaseM", { label: carrier(profile.secondFrequencyHz), colour: COLOUR.orange, shape: "line" }],
    ["ionosphereFreePhaseM", { label: "Ionosphere-free", colour: COLOUR.ink, shape: "line" }],
  ];
  const drawn = series.filter(([name]) => rows.some((row) => row[name] !== null));
  const lowest = drawn.some(([name]) => name === "ionosphereFreePhaseM") ? 1e-3 : 0.1;
  const highest =
    2 *
    rangeOf(
      rows.map((row) => row.phaseM),
      [1, 10],
    )[1];
  const ticks = DECADES_M.filter((tick) => tick >= lowest && tick <= highest);
  const tickFormat = (tick: number) => (Math.round(Math.log10(tick)) % 2 === 0 ? "" : String(tick));
  return {
    name: "excess-phase",
    title: "Excess phase",
    legend: drawn.map(([, key]) => key),
    rows,
    chart: {
      x: { type: "log", label: "Excess phase (m)", domain: [lowest, highest], ticks, tickFormat },
      y: heightAxis(heights),
      marks: [drawn.toReversed().map(([name, key]) => curve(rows, name, key, 1)), frame()],
    },
  };
}

function attenuationPanel(profile: ProfileJson, heights: Range): Panel {
  const { perigeeHeightKm, xa, xp } = profile.samples;
  const rows = within(rowsOf({ perigeeHeightKm, xa, xp }), heights);
  const aloft = within(rows, [30, heights[1]]);
  const highest = rangeOf(
    aloft.map((row) => row.xa),
    [0, 1.3],
  )[1];
  const invalid = invalidShade(profile, heights);
  return {
    name: "attenuation",
    title: "Refractive attenuation",
    legend: [...(xa.some((value) => value !== null) ? [XA] : []), XP, ...invalid.legend],
    rows,
    chart: {
      x: { label: "Intensity / free space", domain: [0, 1.15 * highest] },
      y: heightAxis(heights),
      marks: [
        curve(rows, "xp", XP, 0.8),
        curve(rows, "xa", XA, 0.8),
        invalid.marks,
        layerNumbers(profile, heights),
        frame(),
      ],
    },
  };
}

function s4Panel(profile: ProfileJson, heights: Range): Panel {
  const { s4Threshold, sporadicEBottomKm, layerBottomKm, layerTopKm } = profile.provenance.parameters;
  const { perigeeHeightKm, s4 } = profile.samples;
  // Below `layerBottomKm`, S4 measures the neutral atmosphere and would dwarf the S4 of a layer.
  const rows = within(rowsOf({ perigeeHeightKm, s4 }), [Math.max(layerBottomKm, heights[0]), heights[1]]);
  const index: Key = { label: `S4 above ${layerBottomKm} km`, colour: COLOUR.ink, shape: "line" };
  const limit: Key = { label: "Detection threshold", colour: COLOUR.vermilion, shape: "dashed" };
  const panel = { name: "s4", title: "Scintillation", rows };
  if (rows.every((row) => row.s4 === null)) {
    const why =
      rows.length === 0 && rangeOf(perigeeHeightKm)[1] > layerBottomKm
        ? "S4 is drawn only"
        : "The record has no usable amplitude";
    return { ...panel, legend: [], chart: `${why} above ${layerBottomKm} km.` };
  }
  const highest = rangeOf(
    rows.map((row) => row.s4),
    [0, s4Threshold],
  )[1];
  const tested = heights[1] > sporadicEBottomKm;
  return {
    ...panel,
    legend: tested ? [index, limit] : [index],
    chart: {
      x: { label: "S4 index", domain: [0, 1.25 * highest] },
      y: heightAxis(heights),
      marks: [
        Plot.ruleX([s4Threshold], { y1: sporadicEBottomKm, y2: layerTopKm, ...strokeOf(limit) }),
        curve(rows, "s4", index, 1),
        layerNumbers(profile, heights),
        frame(),
      ],
    },
  };
}
