import * as Plot from "@observablehq/plot";
import { UsageError } from "../../../model/errors.ts";
import type { ProfileJson } from "../../../model/profile.ts";
import { reachOf, type Series, seriesMarks } from "../climatology/series.ts";
import { PAGE_PX, type Sheet } from "../figure.ts";
import { COLOUR, frame, type Key, type Panel, SERIES_STYLES, strokeOf } from "../panel.ts";
import { simulatedMark, whereAndWhen } from "../words.ts";
import { ATMOSPHERE_KM, DECIBEL_AXIS, decibelRows, MODEL_NOTE, validBands } from "./atmosphere.ts";
import { curve, heightAxis, invalidSpans, padded, type Range, rangeOf, zeroLine } from "./common.ts";
import { creditOf } from "./sheet.ts";

/** Refuses more records than there are styles to tell them apart. */
export function checkOverlaid(count: number): void {
  if (count <= SERIES_STYLES.length) return;
  throw new UsageError(`A figure can overlay ${SERIES_STYLES.length} records, and ${count} were given.`);
}

const MODEL: Key = { label: "Model", colour: COLOUR.ink, shape: "dashed" };

interface Entry {
  profile: ProfileJson;
  key: Key;
}

/** Two files may hold one occultation, as processed by two centres. Their sources then tell them apart. */
function labelOf({ summary }: ProfileJson, all: ProfileJson[]): string {
  const isTwin = all.filter((other) => other.summary.id === summary.id).length > 1;
  return (isTwin ? summary.source : summary.id) + (summary.simulated ? " (simulated)" : "");
}

function attenuationPanel(entries: Entry[], column: "xaDb" | "xpDb", title: string, heights: Range): Panel {
  const curves = entries.map(({ profile, key }) => {
    const rows = decibelRows(profile, heights);
    const invalid = invalidSpans(profile, heights[0]);
    const isValid = (km: number | null) =>
      km !== null && !invalid.some(({ fromKm, toKm }) => km >= fromKm && km < toKm);
    return { key, rows, valid: rows.map((row) => (isValid(row.perigeeHeightKm) ? row : { ...row, [column]: null })) };
  });
  return {
    ...{ name: column, title, legend: [] },
    rows: curves.flatMap(({ key, rows }) => rows.map((row) => ({ record: key.label, ...row }))),
    chart: {
      x: DECIBEL_AXIS,
      y: heightAxis(heights),
      marks: [
        curves.map(({ key, rows }) =>
          Plot.line(rows, { x: column, y: "perigeeHeightKm", ...strokeOf(key, 0.6), strokeOpacity: 0.22 }),
        ),
        curves.map(({ key, valid }) => curve(valid, column, key, 0.8)),
        curves.map(({ rows }) => curve(rows, "modelDb", MODEL, 0.7)),
        frame(),
      ],
    },
  };
}

function lossPanel(entries: Entry[], heights: Range): Panel {
  const records = entries.map(({ profile, key }) => ({ key, bands: validBands(profile, heights) }));
  const rows = records.flatMap(({ key, bands }) => bands.map((band) => ({ record: key.label, ...band })));
  const panel = { name: "absorption", title: "Absorption", legend: [], rows };
  if (rows.length === 0) return { ...panel, chart: "No height band of these records has a valid loss." };
  const series = records.map(
    ({ key, bands }): Series => ({
      key,
      points: bands.map(({ heightKm, lossDb, lowDb, highDb }, i) => ({
        ...{ at: heightKm, value: lossDb, low: lowDb, high: highDb, count: Infinity },
        // Constant along bands that are 1 km apart, so the line breaks where one is missing.
        run: heightKm - i,
      })),
    }),
  );
  return {
    ...panel,
    chart: {
      x: { label: "Loss along the ray (dB)", domain: padded(rangeOf(reachOf(series), [-0.1, 0.5])) },
      y: heightAxis(heights),
      marks: [
        zeroLine(),
        entries.map(({ profile }) =>
          Plot.line(profile.summary.absorption?.bands ?? [], {
            x: "oxygenLossDb",
            y: "heightKm",
            ...strokeOf(MODEL, 0.7),
          }),
        ),
        seriesMarks(series, "y"),
        frame(),
      ],
    },
  };
}

/** The paper's Fig. 3 for several records on shared axes: Xa, Xp and the loss against perigee height. */
export function overlaySheet(profiles: ProfileJson[], heights: Range = ATMOSPHERE_KM): Sheet {
  checkOverlaid(profiles.length);
  const range = `perigee heights of ${heights[0]} to ${heights[1]} km`;
  const isShown = (profile: ProfileJson) => decibelRows(profile, heights).length > 0;
  if (!profiles.some(isShown)) throw new UsageError(`None of the records reaches ${range}.`);
  const entries = profiles.map((profile, i) => ({
    profile,
    key: { label: labelOf(profile, profiles), ...SERIES_STYLES[i] },
  }));
  const describe = ({ profile, key }: Entry) =>
    `${key.label}: ${whereAndWhen(profile.summary)}.` +
    (!isShown(profile)
      ? ` It does not reach ${range}.`
      : validBands(profile, heights).length === 0
        ? " It has no valid loss."
        : "");
  const simulated = simulatedMark(profiles.filter(({ summary }) => summary.simulated).length, profiles.length);
  const method = `Curves are pale at heights where the loss is not valid. Bars are ±1σ. ${MODEL_NOTE}`;
  return {
    title: `Attenuation and absorption of ${profiles.length} occultations${simulated ? ` (${simulated})` : ""}`,
    simulated,
    notes: "",
    layout: { columns: 3, columnPx: PAGE_PX / 3, chartHeightPx: 420 },
    sections: [
      {
        ...{ name: "overlay", title: "", caption: [...entries.map(describe), method].join("\n") },
        legend: [...entries.map(({ key }) => key), MODEL],
        panels: [
          attenuationPanel(entries, "xaDb", "Xa, from the amplitude", heights),
          attenuationPanel(entries, "xpDb", "Xp, from the phase", heights),
          lossPanel(entries, heights),
        ],
      },
    ],
    credit: creditOf(profiles),
  };
}
