import { expect, test } from "vitest";
import { layerParameters } from "../../lib/model/parameters/layers.ts";
import { summarySchema } from "../../lib/model/summary.ts";
import { analyse } from "../../lib/science/analysis/analyse.ts";
import { MODERATE, recordWith, STRONG, THIN, withGap, withSecondSignalAt } from "./support.ts";

const faintBelow = { ...THIN, perigeeHeightKm: 86, peakDensityPerM3: 2e10 };

/** Between them, these take every branch that a parameter decides. */
const records = [
  recordWith([MODERATE], { bottomKm: 6 }).occultation,
  recordWith([MODERATE], { topKm: 102.5, geometry: "rising" }).occultation,
  recordWith([STRONG, faintBelow]).occultation,
  recordWith([{ ...STRONG, thicknessKm: 0.8, peakDensityPerM3: 6e11 }]).occultation,
  recordWith([{ ...MODERATE, turbulence: 0.3, peakDensityPerM3: 4e10 }]).occultation,
  recordWith([THIN, { ...THIN, perigeeHeightKm: 98.8, displacementKm: 0 }]).occultation,
  recordWith([THIN, { ...THIN, displacementKm: -200 }]).occultation,
  recordWith([{ ...THIN, perigeeHeightKm: 125, displacementKm: -500 }]).occultation,
  withGap(recordWith([THIN]).occultation, 103, 104),
  withGap(recordWith([THIN]).occultation, 99, 99.4),
  withSecondSignalAt(THIN, 160),
];

function resultOf(occultation, parameters) {
  const { summary, displacement, densities } = analyse(occultation, { parameters });
  // The schema refuses NaN, which JSON would turn into null.
  return JSON.stringify([summarySchema.parse(summary), displacement, densities]);
}

const usual = records.map((record) => resultOf(record, {}));

test.each(Object.keys(layerParameters))("%s has an effect, and both ends of its range give a sound result", (name) => {
  const { minValue, maxValue } = layerParameters[name].unwrap();
  const changes = [minValue, maxValue].flatMap((value) =>
    records.map((record, i) => resultOf(record, { [name]: value }) !== usual[i]),
  );
  expect(changes).toContain(true);
});
