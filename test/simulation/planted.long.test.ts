import { describe, expect, test } from "vitest";
import { dipLatitudeDeg } from "../../lib/queries/dip-latitude.ts";
import { summarise } from "../../lib/science/analysis/analyse.ts";
import { populationScenario, simulate } from "../../lib/science/simulation/index.ts";
import { memoryStore } from "../statistics/memory-store.ts";

const dipGap = { halfWidthDeg: 13, dipLatitudeDeg };

/** From the signal to the statistics. The records end above the air, which takes most of the time. */
function analysed(count, planted) {
  const scenarios = Array.from({ length: count }, (_, index) => populationScenario(1, index, planted));
  return memoryStore(
    scenarios.map((scenario) => summarise(simulate({ ...scenario, bottomKm: 55, secondSnrRatio: 0 }).occultation)),
  );
}

function expectTilt(cell, { east, north }) {
  expect(Math.abs(cell.tiltEastDeg - east)).toBeLessThan(1.96 * cell.tiltEastStandardErrorDeg);
  expect(Math.abs(cell.tiltNorthDeg - north)).toBeLessThan(1.96 * cell.tiltNorthStandardErrorDeg);
  expect(Math.max(cell.tiltEastStandardErrorDeg, cell.tiltNorthStandardErrorDeg)).toBeLessThan(0.2);
}

describe("a population with a planted tilt and a gap at the dip equator", () => {
  const tiltDeg = { east: 1.5, north: -0.8 };
  const run = analysed(500, { tiltDeg, dipGap });

  test("gives that tilt within its intervals", async () => {
    expectTilt((await run.sporadicE()).cells[0], tiltDeg);
  });

  test.each([
    ["-10,10", 0.05],
    ["16,90", 0.6],
    ["-90,-16", 0.6],
  ])("has at dip latitudes %s a rate of %d, within its interval", async (range, rate) => {
    const [cell] = (await run.sporadicE(`dipLatitude=${range}`)).cells;
    expect(cell.eligible).toBeGreaterThan(60);
    expect(cell.rateLow).toBeLessThan(rate);
    expect(cell.rateHigh).toBeGreaterThan(rate);
  });

  test("shows that gap less well by geographic latitude", async () => {
    const [byDip, byLatitude] = await Promise.all(
      ["dipLatitude", "latitude"].map((by) => run.sporadicE(`${by}=-10,10`)),
    );
    expect(byLatitude.cells[0].rate).toBeGreaterThan(byDip.cells[0].rateHigh);
  });
});

test("a population without a tilt gives none", async () => {
  expectTilt((await analysed(300, { dipGap }).sporadicE()).cells[0], { east: 0, north: 0 });
});
