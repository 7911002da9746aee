import * as Plot from "@observablehq/plot";
import type { Validation } from "../../use-cases/validate/compare.ts";
import { thresholdSteps, trialsOf } from "../../use-cases/validate/detection.ts";
import { indexOfPair, type Pair } from "../../use-cases/validate/pairing.ts";
import { rangeOf } from "./occultation/common.ts";
import { COLOUR, frame, type Key, type Panel, type Section, strokeOf } from "./panel.ts";
import { dotsFor, guideKey, intervalChart, upTo } from "./validation-marks.ts";
import { detectionWords, PREDICTOR_NAMES, predictorLabel } from "./validation-words.ts";

function agreementPanel({ criterion, threshold, against, foEsMHz }: Validation, all: Pair[]): Panel {
  const panel = { name: "agreement", title: `${PREDICTOR_NAMES[criterion]} against ${against}`, rows: [] };
  const pairs = all.filter(({ outcome }) => outcome !== null);
  if (pairs.length === 0)
    return { ...panel, legend: [], chart: `No sounding has both the index and a reading of ${against}.` };
  const points = pairs.map((pair) => ({
    x: pair[`${against}MHz`] ?? 0,
    y: indexOfPair(pair, criterion) ?? 0,
    agrees: pair.detected === pair.ionosondeLayer,
  }));
  const agree: Key = { label: "Agree", colour: COLOUR.blue, shape: "dot" };
  const differ: Key = { label: "Disagree", colour: COLOUR.vermilion, shape: "ring" };
  const limits = guideKey("Thresholds");
  const blanks = pairs.some((pair) => pair[`${against}MHz`] === null) ? "; blank readings at 0" : "";
  const dot = { x: "x", y: "y", ...dotsFor(pairs.length) };
  return {
    ...panel,
    legend: [agree, differ, limits],
    chart: {
      x: {
        label: `${against} (MHz)${blanks}`,
        domain: upTo([1.5 * foEsMHz, ...points.map(({ x }) => x)]),
        insetLeft: 6,
        tickSpacing: 48,
      },
      y: { label: predictorLabel(criterion), domain: upTo([1.5 * threshold, ...points.map(({ y }) => y)]) },
      marks: [
        Plot.ruleX([foEsMHz], strokeOf(limits)),
        Plot.ruleY([threshold], strokeOf(limits)),
        Plot.dot(points, { ...dot, filter: "agrees", fill: agree.colour }),
        Plot.dot(points, { ...dot, filter: ({ agrees }) => !agrees, stroke: differ.colour, strokeWidth: 1.2 }),
        frame(),
      ],
    },
  };
}

function skillPanel({ detection: { scores }, criterion, threshold }: Validation, pairs: Pair[]): Panel {
  const panel = { name: "skill", title: "Skill on all pairs, by threshold", rows: [] };
  if (!scores) return { ...panel, legend: [], chart: "Too few pairs." };
  const curve = thresholdSteps(trialsOf(pairs, criterion)).flatMap((step) =>
    [step.above, step.upTo].map((index) => [index, step.skill]),
  );
  const { best } = scores;
  const used = guideKey(`Used: ${threshold}`);
  const top: Key = { label: `Best: ${best?.threshold}`, colour: COLOUR.vermilion, shape: "dot" };
  const skills = curve.map(([, skill]) => skill);
  return {
    ...panel,
    legend: best ? [used, top] : [used],
    chart: {
      x: {
        label: `Threshold of ${predictorLabel(criterion)}`,
        domain: upTo([threshold, ...curve.map(([index]) => index)]),
        tickSpacing: 48,
      },
      y: { label: "Heidke skill score", grid: true, inset: 6, domain: rangeOf(skills, [0, 1]) },
      marks: [
        Plot.ruleX([threshold], strokeOf(used)),
        Plot.line(curve, { stroke: COLOUR.blue, strokeWidth: 1.4 }),
        Plot.dot(best ? [best] : [], { x: "threshold", y: "skill", r: 3.5, fill: top.colour }),
        frame(),
      ],
    },
  };
}

function criteriaPanel({ criteria }: Validation): Panel {
  const rows = criteria.map(({ criterion, scores }) => ({
    label: PREDICTOR_NAMES[criterion],
    estimate: scores?.heldOut?.skill,
  }));
  const chart = intervalChart(rows, "Heidke skill score", 0);
  return { name: "criteria", title: "Best thresholds, on other days", rows: [], legend: [], chart };
}

export function detectionSection(validation: Validation, pairs: Pair[]): Section {
  return {
    ...{ name: "detection", title: "Detection" },
    caption: detectionWords(validation).join(" "),
    panels: [agreementPanel(validation, pairs), skillPanel(validation, pairs), criteriaPanel(validation)],
  };
}
