import * as Plot from "@observablehq/plot";
import { SOFTWARE_VERSION } from "../../model/version.ts";
import { thresholdSteps } from "../../use-cases/validate/detection.ts";
import { type HeightPair, heightPairs } from "../../use-cases/validate/heights.ts";
import type { Pair } from "../../use-cases/validate/pairing.ts";
import type { Validation } from "../../use-cases/validate/validate.ts";
import { PAGE_PX, type Sheet } from "./figure.ts";
import { type Asked, filterWords } from "./filter-words.ts";
import { padded, type Range, rangeOf } from "./occultation/common.ts";
import { COLOUR, frame, type Key, type Panel, strokeOf } from "./panel.ts";
import {
  detectionWords,
  heightWords,
  pairingWords,
  VIRTUAL_HEIGHT,
  validationMark,
  withInterval,
} from "./validation-words.ts";
import { fixed, mixedVersions } from "./words.ts";

const dotsFor = (count: number) => (count > 400 ? { r: 1.3, opacity: 0.45 } : { r: 2.4, opacity: 0.8 });

function heightPanel(position: "apparent" | "corrected", { heights }: Validation, pairs: HeightPair[]): Panel {
  const panel = { name: position, title: position === "apparent" ? "Apparent height" : "Corrected height", rows: [] };
  if (pairs.length === 0) return { ...panel, legend: [], chart: "No located detection has a reading of h′Es." };
  const all = pairs.flatMap((pair) => [pair.apparentHeightKm, pair.correctedHeightKm, pair.virtualHeightKm]);
  // Both panels and both axes share it, so that distances from the line compare.
  const domain = padded(rangeOf(all, [95, 110]));
  const diagonal = (offsetKm: number, key: Key) =>
    Plot.line(
      domain.map((km) => [km, km + offsetKm]),
      strokeOf(key),
    );
  const errors = heights.comparison?.[position];
  const equal: Key = { label: "Equal heights", colour: COLOUR.ink, shape: "dashed" };
  const shifted: Key = { label: `Bias ${withInterval(errors?.biasKm)} km`, colour: COLOUR.vermilion, shape: "line" };
  const pair: Key = { label: `Spread ${withInterval(errors?.spreadKm)} km`, colour: COLOUR.blue, shape: "dot" };
  return {
    ...panel,
    legend: errors ? [shifted, pair, equal] : [equal],
    chart: {
      x: { label: "Ionosonde's virtual height h′Es (km)", domain },
      y: { label: `${panel.title} (km)`, domain, tickSpacing: 54 },
      marks: [
        diagonal(0, equal),
        Plot.dot(pairs, {
          x: "virtualHeightKm",
          y: `${position}HeightKm`,
          fill: pair.colour,
          ...dotsFor(pairs.length),
        }),
        errors ? diagonal(errors.biasKm.value, shifted) : null,
        frame(),
      ],
    },
  };
}

const thresholdKey = (label: string): Key => ({ label, colour: COLOUR.ink, shape: "dashed" });

function strengthPanel({ foEsMHz, threshold }: Validation, all: Pair[]): Panel {
  const panel = { name: "strength", title: "S4 against foEs", rows: [] };
  const pairs = all.filter(({ outcome }) => outcome !== null);
  if (pairs.length === 0) return { ...panel, legend: [], chart: "No sounding has a reading of foEs." };
  const points = pairs.map((pair) => ({
    x: pair.foEsMHz ?? 0,
    y: pair.s4Max,
    agrees: pair.detected === pair.ionosondeLayer,
  }));
  const agree: Key = { label: "Agree", colour: COLOUR.blue, shape: "dot" };
  const differ: Key = { label: "Miss or false alarm", colour: COLOUR.vermilion, shape: "ring" };
  const limits = thresholdKey("Thresholds");
  const upTo = (values: number[]): Range => [0, 1.06 * rangeOf(values)[1]];
  const blanks = pairs.some((pair) => pair.foEsMHz === null) ? "; blank readings at 0" : "";
  const dot = { x: "x", y: "y", ...dotsFor(pairs.length) };
  return {
    ...panel,
    legend: [agree, differ, limits],
    chart: {
      x: { label: `foEs (MHz)${blanks}`, domain: upTo([1.5 * foEsMHz, ...points.map(({ x }) => x)]), insetLeft: 6 },
      y: { label: "Largest S4", domain: upTo([1.5 * threshold, ...points.map(({ y }) => y)]) },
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

function skillPanel({ detection: { scores }, threshold }: Validation, pairs: Pair[]): Panel {
  const panel = { name: "skill", title: "Agreement by S4 threshold", rows: [] };
  if (!scores) return { ...panel, legend: [], chart: "Too few pairs." };
  const curve = thresholdSteps(pairs).flatMap(({ above, upTo, skill }) => [above, upTo].map((s4) => [s4, skill]));
  const { best } = scores;
  const used = thresholdKey(`Used: ${threshold}`);
  const top: Key = {
    label: `Best: ${best?.threshold}, skill ${fixed(best?.skill, 2)}`,
    colour: COLOUR.vermilion,
    shape: "dot",
  };
  return {
    ...panel,
    legend: best ? [used, top] : [used],
    chart: {
      x: { label: "S4 threshold", domain: [0, 1.06 * rangeOf([threshold, ...curve.map(([s4]) => s4)])[1]] },
      y: {
        label: "Heidke skill score",
        grid: true,
        inset: 6,
        domain: rangeOf(
          curve.map(([, skill]) => skill),
          [0, 1],
        ),
      },
      marks: [
        Plot.ruleX([threshold], strokeOf(used)),
        Plot.line(curve, { stroke: COLOUR.blue, strokeWidth: 1.4 }),
        Plot.dot(best ? [best] : [], { x: "threshold", y: "skill", r: 3.5, fill: top.colour }),
        frame(),
      ],
    },
  };
}

export function validationSheet(validation: Validation, pairs: Pair[], query: Asked): Sheet {
  const { run, algorithmVersions } = validation;
  const mark = validationMark(validation);
  const versions = Object.keys(algorithmVersions).join(" and ");
  const compared = heightPairs(pairs);
  return {
    title: `Sporadic E against ionosondes${mark ? ` (${mark})` : ""}`,
    notes: [...pairingWords(validation), filterWords(query), mixedVersions(algorithmVersions)]
      .filter(Boolean)
      .join(" "),
    layout: { columns: 2, columnPx: PAGE_PX / 2, chartHeightPx: 330 },
    sections: [
      {
        ...{ name: "heights", title: "Height" },
        caption: [...heightWords(validation), VIRTUAL_HEIGHT].join(" "),
        panels: [heightPanel("apparent", validation, compared), heightPanel("corrected", validation, compared)],
      },
      {
        ...{ name: "detection", title: "Detection" },
        caption: detectionWords(validation).join(" "),
        panels: [strengthPanel(validation, pairs), skillPanel(validation, pairs)],
      },
    ],
    credit: `Run ${run}${versions && `, algorithm ${versions}`}. Limbscan ${SOFTWARE_VERSION}.`,
  };
}
