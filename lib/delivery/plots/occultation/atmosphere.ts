import * as Plot from "@observablehq/plot";
import type { ProfileJson } from "../../../model/profile.ts";
import { decibels } from "../../../science/derived/carrier.ts";
import { COLOUR, frame, type Key, type Panel, type Section, strokeOf } from "../panel.ts";
import { fixed, signed } from "../words.ts";
import {
  curve,
  heightAxis,
  invalidShade,
  invalidSpans,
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
import { DISPLACEMENT_NOTE, hasSigma, neutralDisplacementPanel } from "./displacement.ts";

export const ATMOSPHERE_KM: Range = [0, 40];
export const DECIBEL_AXIS = { label: "Attenuation (dB)", domain: [-16, 2] };
export const MODEL_NOTE = "The model is an exponential atmosphere with oxygen loss by ITU-R P.676.";

const tooHigh = ([, topKm]: Range) => `The record does not reach below ${topKm} km`;

export function atmosphereSection(profile: ProfileJson, heights = ATMOSPHERE_KM): Section {
  const panels = [decibelPanel, absorptionPanel, neutralDisplacementPanel].map((panel) => panel(profile, heights));
  const drawn = panels.some(({ chart }) => typeof chart !== "string");
  return {
    name: "atmosphere",
    title: "Neutral atmosphere",
    caption: drawn ? caption(profile) : `${tooHigh(heights)}, so it gives no absorption.`,
    panels: drawn ? panels : [],
  };
}

function caption(profile: ProfileJson): string {
  const { absorption } = profile.summary;
  const { meanBottomKm, meanTopKm } = profile.provenance.parameters;
  if (!absorption) return "Absorption could not be measured in this record.";
  const range = `${meanBottomKm}–${meanTopKm} km`;
  const mean =
    absorption.meanY === null
      ? `No mean loss is given for ${range}.`
      : `Mean Y = Xa/Xp of the valid bands at ${range} is ${fixed(absorption.meanY, 3)}, a loss of ${fixed(absorption.meanLossDb, 2)} dB.`;
  const gain = absorption.gainCorrectionDb
    ? [
        `The losses, but not Xa, are corrected for the drift of the gain: ${signed(absorption.gainCorrectionDb, 2)} dB was subtracted from that mean.`,
      ]
    : [];
  const heightsByReason = new Map<string | null, string[]>();
  for (const { fromKm, toKm, reason } of invalidSpans(profile)) {
    const centres = [...new Set([fromKm + 0.5, toKm - 0.5])].join("–");
    heightsByReason.set(reason, [...(heightsByReason.get(reason) ?? []), centres]);
  }
  const invalid = [...heightsByReason].map(
    ([why, spans]) => `Not valid at ${spans.join(", ")} km${why ? ` (${why})` : ""}.`,
  );
  const displaced = [
    hasSigma(profile) ? DISPLACEMENT_NOTE : "",
    "Even a spherical atmosphere shows displacements of some tens of km.",
    !hasSigma(profile) && profile.displacement.correlationKm.some((km) => km !== null)
      ? "This profile was stored without their uncertainty, so large ones may be noise."
      : "",
  ];
  return [mean, ...gain, ...invalid, MODEL_NOTE, ...displaced.filter(Boolean)].join(" ");
}

export function decibelRows({ samples: { perigeeHeightKm, xa, xp, xExponential } }: ProfileJson, heights: Range) {
  const inDb = (values: (number | null)[]) =>
    values.map((x) => (x !== null && x > 0 ? Number(decibels(x).toFixed(4)) : null));
  return within(rowsOf({ perigeeHeightKm, xaDb: inDb(xa), xpDb: inDb(xp), modelDb: inDb(xExponential) }), heights);
}

/** The valid bands at these heights, each with its loss ± 1σ. */
export function validBands({ summary }: ProfileJson, heights: Range) {
  return (summary.absorption?.bands ?? []).flatMap(({ valid, lossDb, sigmaDb, ...band }) =>
    valid && lossDb !== null && isWithin(band.heightKm, heights)
      ? [{ ...band, lossDb, lowDb: lossDb - (sigmaDb ?? 0), highDb: lossDb + (sigmaDb ?? 0) }]
      : [],
  );
}

function decibelPanel(profile: ProfileJson, heights: Range): Panel {
  const rows = decibelRows(profile, heights);
  const panel = { name: "attenuation-db", title: "Attenuation", rows };
  if (rows.length === 0) return { ...panel, legend: [], chart: `${tooHigh(heights)}.` };
  const model: Key = { label: "Model", colour: COLOUR.ink, shape: "dashed" };
  const invalid = invalidShade(profile, heights);
  return {
    ...panel,
    legend: [...(rows.some((row) => row.xaDb !== null) ? [XA] : []), XP, model, ...invalid.legend],
    chart: {
      x: DECIBEL_AXIS,
      y: heightAxis(heights),
      marks: [
        curve(rows, "xpDb", XP, 0.8),
        curve(rows, "xaDb", XA, 0.8),
        invalid.marks,
        curve(rows, "modelDb", model),
        frame(),
      ],
    },
  };
}

function absorptionPanel(profile: ProfileJson, heights: Range): Panel {
  const bands = profile.summary.absorption?.bands ?? [];
  const panel = { name: "absorption", title: "Absorption", rows: bands };
  const valid = validBands(profile, heights);
  if (valid.length === 0) return { ...panel, legend: [], chart: "No band at these heights has a valid loss." };
  const loss: Key = { label: "Loss ± 1σ", colour: COLOUR.blue, shape: "dot" };
  const second: Key = { label: "Second signal", colour: COLOUR.orange, shape: "ring" };
  const oxygen: Key = { label: "Oxygen", colour: COLOUR.ink, shape: "dashed" };
  const shown = valid.flatMap((band) => [band.lowDb, band.highDb, band.secondSignalLossDb, band.oxygenLossDb]);
  const hasSecond = valid.some((band) => band.secondSignalLossDb !== null);
  const invalid = invalidShade(profile, heights);
  const edge = (sideKm: number) => (band: { heightKm: number }) => band.heightKm + sideKm;
  return {
    ...panel,
    legend: [loss, ...(hasSecond ? [second] : []), oxygen, ...invalid.legend],
    chart: {
      x: { label: "Loss along the ray (dB)", domain: padded(rangeOf(shown, [-0.1, 0.5])) },
      y: heightAxis(heights),
      marks: [
        invalid.marks,
        Plot.rect(valid, {
          x1: "lowDb",
          x2: "highDb",
          y1: edge(-0.5),
          y2: edge(0.5),
          fill: COLOUR.sky,
          fillOpacity: 0.4,
          clip: true,
        }),
        zeroLine(),
        Plot.line(bands, { x: "oxygenLossDb", y: "heightKm", ...strokeOf(oxygen) }),
        Plot.dot(valid, { x: "lossDb", y: "heightKm", r: 1.5, fill: loss.colour }),
        // Wide enough to surround the first signal's dot where both agree.
        Plot.dot(valid, { x: "secondSignalLossDb", y: "heightKm", r: 2.7, stroke: second.colour, strokeWidth: 0.8 }),
        frame(),
      ],
    },
  };
}
