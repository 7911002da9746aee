import { describe, expect, test } from "vitest";
import { DEFAULT_PARAMETERS } from "../../lib/model/parameters.ts";
import { sheetNumbers } from "../../lib/science/empirical/layers/sheets.ts";
import { levelSummaryOf, recordWith, THIN } from "./support.ts";

/** A fade of a layer at this true height. */
const at = (heightKm, displacementKm) => ({
  perigeeHeightKm: heightKm - displacementKm ** 2 / (2 * 6471),
  displacementKm,
});

test("fades at one true height share a sheet, numbered from the strongest fade", () => {
  const layers = [
    { ...THIN, ...at(120, 0), peakDensityPerM3: 8e10 },
    { ...THIN, ...at(102, 100) },
    { ...THIN, ...at(102, -550), peakDensityPerM3: 4e10 },
  ];
  const found = levelSummaryOf(recordWith(layers).occultation).layers;
  expect(found.map(({ sheet }) => sheet)).toEqual([1, 2, 2]);
  for (const [k, heightKm] of [120, 102, 102].entries()) {
    expect(Math.abs(found[k].heightKm - heightKm)).toBeLessThan(2 * found[k].heightSigmaKm);
  }
});

describe("a height too uncertain to tell sheets apart", () => {
  const numbers = (...heights) =>
    sheetNumbers(
      heights.map(([heightKm, heightSigmaKm]) => ({ heightKm, heightSigmaKm })),
      DEFAULT_PARAMETERS,
    );

  test("has no sheet number, even where it agrees with a sheet", () => {
    expect(numbers([105, 1], [105, 8], [106, 1])).toEqual([1, null, 1]);
  });

  test("leaves the number 1 to the strongest fade with a known height", () => {
    expect(numbers([105, 8], [105, 1], [106, 1])).toEqual([null, 1, 1]);
  });
});
