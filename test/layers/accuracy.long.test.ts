import { expect, test } from "vitest";
import { simulatedCases } from "../../bench/accuracy/cases.ts";
import { countedRow, roughCases, sheetRows, turbulenceRows } from "../../bench/accuracy/rough.ts";
import { scoreLayers } from "../../bench/accuracy/scores.ts";
import { DEFAULT_PARAMETERS } from "../../lib/model/parameters.ts";
import { harshScenario } from "../../lib/science/simulation/index.ts";

const seeds = (count) => Array.from({ length: count }, (_, i) => 4001 + i);
const missed = (rows) => rows.filter(({ met }) => met === false);

test("simulated rough sheets are located, with honest sigmas", () => {
  expect(missed(sheetRows(roughCases("rough-sheet", seeds(150))[0], 0.8))).toEqual([]);
});

test("simulated turbulence is screened out, and sheets beside weak turbulence are not", () => {
  const [[turbulent], [both]] = [roughCases("f-region", seeds(30)), roughCases("sheet-and-f-region", seeds(25))];
  expect(missed([...turbulenceRows(turbulent), countedRow(both)])).toEqual([]);
});

test("under harsh conditions, at most 5% of the located layers are three sigmas off", async () => {
  const conditions = ["two-layers-overlapping", "patchy", "turbulent", "weak-signal", "clock-noise", "scintillation"];
  const scenarios = conditions.flatMap((condition, k) =>
    Array.from({ length: 30 }, (_, i) => harshScenario(condition, 9000 + 30 * k + i, { bottomKm: 40 })),
  );
  const { claims, wrongClaims, faults } = scoreLayers(await simulatedCases(scenarios, DEFAULT_PARAMETERS));
  expect(claims).toBeGreaterThan(100);
  expect(wrongClaims / claims, faults.join("\n")).toBeLessThanOrEqual(0.05);
});
