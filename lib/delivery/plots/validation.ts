import * as Plot from "@observablehq/plot";
import { SOFTWARE_VERSION } from "../../model/version.ts";
import type { Validation } from "../../use-cases/validate/compare.ts";
import type { Group } from "../../use-cases/validate/groups.ts";
import type { Estimate } from "../../use-cases/validate/jackknife.ts";
import type { Pair } from "../../use-cases/validate/pairing.ts";
import { type StrengthFit, strengthPoints } from "../../use-cases/validate/strength.ts";
import { PAGE_PX, type Sheet } from "./figure.ts";
import { type Asked, filterWords } from "./filter-words.ts";
import { COLOUR, frame, type Key, type Panel, type Section, strokeOf } from "./panel.ts";
import { detectionSection } from "./validation-detection.ts";
import { heightSection } from "./validation-heights.ts";
import { dotsFor, intervalChart, upTo } from "./validation-marks.ts";
import {
  GROUPING_NAMES,
  groupLabel,
  lineWords,
  PREDICTOR_NAMES,
  pairingWords,
  predictorLabel,
  strengthWords,
  validationMark,
} from "./validation-words.ts";
import { fixed, mixedVersions } from "./words.ts";

const CHART_PX = 230;
const ROW_PX = 16;

function fitPanel({ predictor, relation }: StrengthFit, { against }: Validation, pairs: Pair[]): Panel {
  const panel = { name: predictor, title: PREDICTOR_NAMES[predictor], rows: [] };
  if (!relation) return { ...panel, legend: [], chart: "Too few pairs." };
  const points = strengthPoints(pairs, predictor, against);
  const { interceptMHz, slope, power, range, heldOut } = relation;
  const xs = Array.from({ length: 41 }, (_, i) => range[0] + (range[1] - range[0]) * (i / 40) ** 2);
  const line: Key = { label: `${against} = ${lineWords(relation)}`, colour: COLOUR.vermilion, shape: "line" };
  const label = `RMS ${fixed(heldOut.rmsMHz.value, 2)} MHz, r = ${fixed(heldOut.correlation, 2)}`;
  const pair: Key = { label, colour: COLOUR.blue, shape: "dot" };
  return {
    ...panel,
    legend: [line, pair],
    chart: {
      x: { label: `x: ${predictorLabel(predictor)}`, domain: upTo(range), tickSpacing: 48 },
      y: { label: `${against} (MHz)`, domain: upTo(pairs.map((each) => each[`${against}MHz`] ?? 0)) },
      marks: [
        Plot.dot(points, { x: "x", y: "frequencyMHz", fill: pair.colour, ...dotsFor(points.length) }),
        Plot.line(
          xs.map((x) => [x, interceptMHz.value + slope.value * x ** power]),
          strokeOf(line, 1.4),
        ),
        frame(),
      ],
    },
  };
}

function strengthSection(validation: Validation, pairs: Pair[]): Section {
  const { fits, message } = validation.strength;
  const rows = fits.map(({ predictor, relation }) => ({
    label: PREDICTOR_NAMES[predictor],
    estimate: relation?.heldOut.rmsMHz,
  }));
  const errors = {
    name: "rms",
    title: "Error on days left out of the fit",
    rows: [],
    legend: [],
    chart: intervalChart(rows, "RMS (MHz)", 0),
  };
  return {
    ...{ name: "strength", title: "Strength" },
    caption: strengthWords(validation).join(" "),
    panels: message ? [] : [...fits.map((fit) => fitPanel(fit, validation, pairs)), errors],
  };
}

function groupSection(validation: Validation): Section {
  const { groupBy, groups } = validation;
  const panel = (
    name: string,
    title: string,
    axis: string,
    estimateOf: (group: Group) => Estimate | undefined,
  ): Panel => {
    const rows = groups.map((group) => ({
      label: groupBy.map((grouping) => groupLabel(group, grouping, validation)).join(", "),
      estimate: estimateOf(group),
    }));
    return {
      name,
      title,
      rows: [],
      legend: [],
      heightPx: 70 + ROW_PX * groups.length,
      chart: intervalChart(rows, axis, 0),
    };
  };
  return {
    ...{ name: "groups", title: `By ${groupBy.map((name) => GROUPING_NAMES[name].toLowerCase()).join(", ")}` },
    caption: "Bars are 95% intervals. A row is empty where its group has too few pairs.",
    panels: [
      panel("hit-rate", "Hit rate", "Share of layers", ({ detection }) => detection.scores?.hitRate),
      panel("bias", "Corrected height minus h′Es", "Bias (km)", ({ heights }) => heights.comparison?.corrected.biasKm),
      panel("gain", "Gain by correcting", "Gain in spread (km)", ({ heights }) => heights.comparison?.gain.spreadKm),
    ],
  };
}

export function validationSheet(validation: Validation, pairs: Pair[], query: Asked): Sheet {
  const { run, algorithmVersions, groups } = validation;
  const mark = validationMark(validation);
  const versions = Object.keys(algorithmVersions).join(" and ");
  return {
    title: `Sporadic E against ionosondes${mark ? ` (${mark})` : ""}`,
    simulated: mark,
    notes: [...pairingWords(validation), filterWords(query), mixedVersions(algorithmVersions)]
      .filter(Boolean)
      .join(" "),
    layout: { columns: 3, columnPx: PAGE_PX / 3, chartHeightPx: CHART_PX },
    sections: [
      heightSection(validation, pairs),
      detectionSection(validation, pairs),
      strengthSection(validation, pairs),
      ...(groups.length > 0 ? [groupSection(validation)] : []),
    ],
    credit: `Run ${run}${versions && `, algorithm ${versions}`}. Limbscan ${SOFTWARE_VERSION}.`,
  };
}
