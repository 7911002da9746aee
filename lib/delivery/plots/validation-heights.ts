import * as Plot from "@observablehq/plot";
import type { Validation } from "../../use-cases/validate/compare.ts";
import { standardScores } from "../../use-cases/validate/height-sigma.ts";
import { heightPairs } from "../../use-cases/validate/heights.ts";
import type { HeightPair, Pair } from "../../use-cases/validate/pairing.ts";
import { padded, rangeOf } from "./occultation/common.ts";
import { COLOUR, frame, type Key, type Panel, type Section, strokeOf } from "./panel.ts";
import { diagonal, dotsFor, guideKey } from "./validation-marks.ts";
import { heightWords, sigmaWords, VIRTUAL_HEIGHT, withInterval } from "./validation-words.ts";

function heightPanel(kind: "apparent" | "corrected", { heights }: Validation, pairs: HeightPair[]): Panel {
  const panel = { name: kind, title: kind === "apparent" ? "Apparent height" : "Corrected height", rows: [] };
  if (pairs.length === 0) return { ...panel, legend: [], chart: "No located detection has a reading of h′Es." };
  const all = pairs.flatMap((pair) => [pair.apparentHeightKm, pair.correctedHeightKm, pair.virtualHeightKm]);
  // Both panels and both axes share this domain, so that distances from the diagonal are comparable.
  const domain = padded(rangeOf(all, [95, 110]));
  const errors = heights.comparison?.[kind];
  const equal = guideKey("Equal heights");
  const shifted: Key = { label: `Bias ${withInterval(errors?.biasKm)} km`, colour: COLOUR.vermilion, shape: "line" };
  const pair: Key = { label: `Spread ${withInterval(errors?.spreadKm)} km`, colour: COLOUR.blue, shape: "dot" };
  return {
    ...panel,
    legend: errors ? [shifted, pair, equal] : [equal],
    chart: {
      x: { label: "Ionosonde's virtual height h′Es (km)", domain, tickSpacing: 48 },
      y: { label: `${panel.title} (km)`, domain },
      marks: [
        diagonal(domain, equal),
        Plot.dot(pairs, { x: "virtualHeightKm", y: `${kind}HeightKm`, fill: pair.colour, ...dotsFor(pairs.length) }),
        errors ? diagonal(domain, shifted, errors.biasKm.value) : null,
        frame(),
      ],
    },
  };
}

/** The histogram's outermost bins also hold all that lies beyond them. */
const [Z_LIMIT, Z_BIN] = [4, 0.5];

function sigmaPanel({ heights }: Validation, pairs: HeightPair[]): Panel {
  const panel = { name: "sigma", title: "Error over sigma", rows: [] };
  const sigma = heights.comparison?.sigma;
  if (!sigma) return { ...panel, legend: [], chart: "Too few pairs." };
  const bins = Array.from({ length: (2 * Z_LIMIT) / Z_BIN }, (_, i) => ({ from: i * Z_BIN - Z_LIMIT, count: 0 }));
  for (const { z } of standardScores(pairs).scores) {
    bins[Math.max(0, Math.min(bins.length - 1, Math.floor((z + Z_LIMIT) / Z_BIN)))].count++;
  }
  const normal = Array.from({ length: 81 }, (_, i) => Z_LIMIT * (i / 40 - 1)).map((z) => [
    z,
    (sigma.pairs * Z_BIN * Math.exp(-(z ** 2) / 2)) / Math.sqrt(2 * Math.PI),
  ]);
  const found: Key = { label: `RMS ${withInterval(sigma.ratio)}`, colour: COLOUR.sky, shape: "area" };
  const expected = guideKey("Unit normal distribution");
  const most = Math.max(normal[40][1], ...bins.map(({ count }) => count));
  return {
    ...panel,
    legend: [found, expected],
    chart: {
      x: { label: "Error over combined sigma", domain: [-Z_LIMIT, Z_LIMIT], tickSpacing: 48 },
      y: { label: "Pairs", domain: [0, 1.06 * most] },
      marks: [
        Plot.rectY(bins, {
          x1: "from",
          x2: ({ from }) => from + Z_BIN,
          y: "count",
          fill: found.colour,
          insetLeft: 0.5,
        }),
        Plot.line(normal, strokeOf(expected)),
        frame(),
      ],
    },
  };
}

export function heightSection(validation: Validation, all: Pair[]): Section {
  const pairs = heightPairs(all);
  return {
    ...{ name: "heights", title: "Height" },
    caption: [...heightWords(validation), VIRTUAL_HEIGHT, ...sigmaWords(validation)].join(" "),
    panels: [
      heightPanel("apparent", validation, pairs),
      heightPanel("corrected", validation, pairs),
      sigmaPanel(validation, pairs),
    ],
  };
}
