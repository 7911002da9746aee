import { describe, expect, test } from "vitest";
import { DEFAULT_PARAMETERS } from "../../lib/model/parameters.ts";
import { placeOnSheets } from "../../lib/science/physics/layers/sheets.ts";
import { recordWith, summaryOf, THIN } from "./support.ts";

const RADIUS_KM = 6471;
/** A fade of a layer at this true height. */
const at = (heightKm, displacementKm) => ({
  perigeeHeightKm: heightKm - displacementKm ** 2 / (2 * RADIUS_KM),
  displacementKm,
});

test("fades at one true height share a sheet, numbered from the strongest fade", () => {
  const layers = [
    { ...THIN, ...at(120, 0), peakDensityPerM3: 8e10 },
    { ...THIN, ...at(102, 100) },
    { ...THIN, ...at(102, -550), peakDensityPerM3: 4e10 },
  ];
  const found = summaryOf(recordWith(layers).occultation).layers;
  expect(found.map(({ sheet }) => sheet)).toEqual([1, 2, 2]);
  for (const [k, heightKm] of [120, 102, 102].entries()) {
    expect(Math.abs(found[k].heightKm - heightKm)).toBeLessThan(found[k].heightSigmaKm);
  }
});

describe("what is known of sheets", () => {
  const fade = (perigeeKm, alongKm, sigmaKm) => ({ perigeeKm, alongKm, sigmaKm, radiusKm: RADIUS_KM });
  const place = (fades, changes) => placeOnSheets(fades, { ...DEFAULT_PARAMETERS, ...changes });
  const top = fade(105, 0, 30);
  // The sheet at 105 km meets this ray at 509 km.
  const vague = fade(85, 600, 120);

  test("draws a vague focus toward the height of a sharp one, and narrows its sigma", () => {
    const [, placed] = place([top, vague]);
    expect(placed.alongKm).toBeGreaterThan(509);
    expect(placed.alongKm).toBeLessThan(570);
    expect(placed.heightSigmaKm).toBeLessThan(place([vague])[0].heightSigmaKm);
    expect(placed.heightKm).toBeCloseTo(85 + placed.alongKm ** 2 / (2 * RADIUS_KM), 6);
  });

  test("learns from a vague focus too, since its sheet lies no lower than its perigee", () => {
    const lower = fade(95, 250, 100);
    expect(place([lower])[0].heightKm).toBeLessThan(100);
    expect(place([fade(105, 0, 250), lower])[1].heightKm).toBeGreaterThan(102);
  });

  test("shares no sheet below the heights of sporadic E", () => {
    const low = fade(70, 200, 100);
    expect(place([fade(76, 0, 30), low])[1].alongKm).toBeCloseTo(place([low])[0].alongKm, 6);
  });

  test("leaves a second sheet, a sharp focus and a steep layer where they are", () => {
    expect(place([top, fade(70, 500, 30)])[1].alongKm).toBeCloseTo(500, -1);
    expect(place([fade(95, 250, 30)])[0].alongKm).toBeCloseTo(247, -1);
    expect(Math.abs(place([fade(94, -650, 130)])[0].alongKm + 650)).toBeLessThan(15);
  });

  test("is not used with layerPrior=0, which gives the focus and its error through Eq. 17", () => {
    const [, placed] = place([top, vague], { layerPrior: 0 });
    expect([placed.alongKm, placed.sigmaKm]).toEqual([expect.closeTo(600, 6), expect.closeTo(120, 0)]);
    expect(placed.heightSigmaKm / ((120 * 600) / RADIUS_KM)).toBeCloseTo(1, 1);
  });
});
