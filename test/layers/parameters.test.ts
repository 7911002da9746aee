import { expect, test } from "vitest";
import { layerParameters } from "../../lib/model/parameters/layers.ts";
import { isRetired } from "../../lib/model/parameters.ts";
import { summarySchema } from "../../lib/model/summary.ts";
import { analyse } from "../../lib/science/analysis/analyse.ts";
import { extremesOf } from "../support/parameters.ts";
import { aboveTurbulence, MODERATE, recordWith, STEEP, STRONG, THIN, turbulence, withGap } from "./support.ts";

const faintBelow = { ...THIN, perigeeHeightKm: 86, peakDensityPerM3: 2e10 };
const thin = recordWith([THIN]).occultation;

/** Between them, these take every branch that a parameter decides. */
const records = [
  recordWith([MODERATE], { bottomKm: 6 }).occultation,
  recordWith([MODERATE], { topKm: 102.5, geometry: "rising" }).occultation,
  recordWith([STRONG, faintBelow]).occultation,
  recordWith([{ ...STRONG, thicknessKm: 0.8, peakDensityPerM3: 6e11 }]).occultation,
  recordWith([{ ...MODERATE, turbulence: 0.3, peakDensityPerM3: 4e10 }]).occultation,
  recordWith([THIN, { ...THIN, perigeeHeightKm: 98.8, displacementKm: 0 }]).occultation,
  recordWith([{ ...THIN, perigeeHeightKm: 125, displacementKm: -500 }]).occultation,
  aboveTurbulence().occultation,
  recordWith([STEEP], turbulence(0.6, -1500, 1700)).occultation,
  recordWith([], turbulence(1, 1700)).occultation,
  withGap(thin, 103, 104),
  withGap(thin, 99, 99.4),
];

function resultOf(occultation, parameters) {
  const { summary, displacement, densities } = analyse(occultation, { parameters });
  // The schema refuses NaN, which JSON would turn into null.
  return JSON.stringify([summarySchema.parse(summary), displacement, densities]);
}

const usual = records.map((record) => resultOf(record, {}));
const changes = (parameters) => records.map((record, i) => resultOf(record, parameters) !== usual[i]);
const names = Object.keys(layerParameters);

test.each(names.filter((name) => !isRetired(name)))(
  "%s has an effect, and both ends of its range are sound",
  (name) => {
    expect(extremesOf(name).flatMap((value) => changes({ [name]: value }))).toContain(true);
  },
);

test("the retired parameters are accepted, and change nothing", () => {
  const all = Object.fromEntries(names.filter(isRetired).map((name) => [name, layerParameters[name].maximum]));
  expect(all).toHaveProperty("layerMisfitWeight");
  expect(changes(all)).not.toContain(true);
});
