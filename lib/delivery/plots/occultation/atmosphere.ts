import * as Plot from "@observablehq/plot";
import type { ProfileJson } from "../../../model/profile.ts";
import { decibels } from "../../../science/physics/carrier.ts";
import { COLOUR, frame, type Key, type Panel, type Section, strokeOf } from "../panel.ts";
import { fixed, signed } from "../words.ts";
import {
  curve,
  ESTIMATES,
  heightAxis,
  invalidSpans,
  padded,
  type Range,
  rangeOf,
  rowsOf,
  veil,
  within,
  XA,
  XP,
  zeroLine,
} from "./common.ts";

const HEIGHTS: Range = [0, 40];

export function atmosphereSection(profile: ProfileJson): Section {
  const panels = [decibelPanel(profile), absorptionPanel(profile), displacementPanel(profile)];
  const drawn = panels.some(({ chart }) => typeof chart !== "string");
  return {
    name: "atmosphere",
    title: "Neutral atmosphere",
    caption: drawn ? caption(profile) : `The record does not reach below ${HEIGHTS[1]} km, so it gives no absorption.`,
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
  const models = "The model is an exponential atmosphere with oxygen loss by ITU-R P.676.";
  const displaced = "Even a spherical atmosphere shows displacements of some tens of km.";
  return [mean, ...gain, ...invalid, models, displaced].join(" ");
}

function decibelPanel(profile: ProfileJson): Panel {
  const { perigeeHeightKm, xa, xp, xExponential } = profile.samples;
  const inDb = (values: (number | null)[]) =>
    values.map((x) => (x !== null && x > 0 ? Number(decibels(x).toFixed(4)) : null));
  const rows = within(
    rowsOf({ perigeeHeightKm, xaDb: inDb(xa), xpDb: inDb(xp), modelDb: inDb(xExponential) }),
    HEIGHTS,
  );
  const panel = { name: "attenuation-db", title: "Attenuation", rows };
  if (rows.length === 0) return { ...panel, legend: [], chart: `The record does not reach below ${HEIGHTS[1]} km.` };
  const model: Key = { label: "Model", colour: COLOUR.ink, shape: "dashed" };
  const invalid = veil(profile, HEIGHTS);
  return {
    ...panel,
    legend: [...(rows.some((row) => row.xaDb !== null) ? [XA] : []), XP, model, ...invalid.legend],
    chart: {
      x: { label: "Attenuation (dB)", domain: [-16, 2] },
      y: heightAxis(HEIGHTS),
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

function absorptionPanel(profile: ProfileJson): Panel {
  const bands = profile.summary.absorption?.bands ?? [];
  const panel = { name: "absorption", title: "Absorption", rows: bands };
  const valid = bands.flatMap(({ valid, lossDb, sigmaDb, ...band }) =>
    valid && lossDb !== null
      ? [{ ...band, lossDb, lowDb: lossDb - (sigmaDb ?? 0), highDb: lossDb + (sigmaDb ?? 0) }]
      : [],
  );
  if (valid.length === 0) return { ...panel, legend: [], chart: "No height band of this record has a valid loss." };
  const loss: Key = { label: "Loss ± 1σ", colour: COLOUR.blue, shape: "dot" };
  const second: Key = { label: "Second signal", colour: COLOUR.orange, shape: "ring" };
  const oxygen: Key = { label: "Oxygen", colour: COLOUR.ink, shape: "dashed" };
  const shown = valid.flatMap((band) => [band.lowDb, band.highDb, band.secondSignalLossDb, band.oxygenLossDb]);
  const hasSecond = valid.some((band) => band.secondSignalLossDb !== null);
  const invalid = veil(profile, HEIGHTS);
  const edge = (sideKm: number) => (band: { heightKm: number }) => band.heightKm + sideKm;
  return {
    ...panel,
    legend: [loss, ...(hasSecond ? [second] : []), oxygen, ...invalid.legend],
    chart: {
      x: { label: "Loss along the ray (dB)", domain: padded(rangeOf(shown, [-0.1, 0.5])) },
      y: heightAxis(HEIGHTS),
      marks: [
        invalid.marks,
        Plot.rect(valid, {
          x1: "lowDb",
          x2: "highDb",
          y1: edge(-0.5),
          y2: edge(0.5),
          fill: COLOUR.sky,
          fillOpacity: 0.4,
        }),
        zeroLine(),
        Plot.line(bands, { x: "oxygenLossDb", y: "heightKm", ...strokeOf(oxygen) }),
        Plot.dot(valid, { x: "secondSignalLossDb", y: "heightKm", r: 2.4, stroke: second.colour, strokeWidth: 1 }),
        Plot.dot(valid, { x: "lossDb", y: "heightKm", r: 2, fill: loss.colour }),
        frame(),
      ],
    },
  };
}

function displacementPanel(profile: ProfileJson): Panel {
  const rows = rowsOf(profile.displacement);
  const panel = { name: "displacement", title: "Displacement of the tangent point", rows };
  if (rows.every((row) => row.correlationKm === null && row.rmsRatioKm === null)) {
    return { ...panel, legend: [], chart: "The record gives no displacement in the neutral atmosphere." };
  }
  const correlation: Key = { label: ESTIMATES.correlation, colour: COLOUR.green, shape: "line" };
  const rmsRatio: Key = { label: ESTIMATES.rmsRatio, colour: COLOUR.ink, shape: "line" };
  const heights = rangeOf(profile.displacement.perigeeHeightKm, HEIGHTS);
  const [low, high] = rangeOf([...profile.displacement.correlationKm, ...profile.displacement.rmsRatioKm], [-100, 100]);
  const reachKm = Math.max(-low, high);
  const invalid = veil(profile, heights);
  return {
    ...panel,
    legend: [correlation, rmsRatio, ...invalid.legend],
    chart: {
      x: { label: "Toward the transmitter (km)", domain: padded([-reachKm, reachKm], 0.03) },
      y: heightAxis(heights),
      marks: [
        zeroLine(),
        curve(rows, "rmsRatioKm", rmsRatio, 0.9),
        curve(rows, "correlationKm", correlation, 1.1),
        invalid.marks,
        frame(),
      ],
    },
  };
}
