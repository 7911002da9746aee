import { expect, test } from "vitest";
import { simulatedCases } from "../../bench/accuracy/cases.ts";
import { roughRows } from "../../bench/accuracy/rough.ts";
import { LEVEL_AND_AT_REST } from "../../bench/accuracy/run.ts";
import { scoreLayers } from "../../bench/accuracy/scores.ts";
import { RECEIVER, sheetCases } from "../../bench/accuracy/sheet-cases.ts";
import { eligibleRow, turbulenceRow } from "../../bench/accuracy/sheet-rows.ts";
import { wavyRows } from "../../bench/accuracy/wavy.ts";
import { resolveParameters } from "../../lib/model/parameters.ts";
import { atRest, harshScenario } from "../../lib/science/simulation/index.ts";

const level = resolveParameters(LEVEL_AND_AT_REST);
const under = (condition, count) =>
  Array.from({ length: count }, (_, i) => harshScenario(condition, 4001 + i, RECEIVER));
const missed = (rows) => rows.filter(({ met }) => met === false);

test("the heights of wavy sheets are better than the perigee's, with honest sigmas", () => {
  expect(missed(wavyRows(sheetCases(under("wavy-sheet", 500))[0]))).toEqual([]);
});

test("sheets that are level across the ray are located, with honest sigmas", () => {
  expect(missed(roughRows(sheetCases(under("rough-sheet", 150).map(atRest), level)[0], "simulated"))).toEqual([]);
});

test("simulated turbulence is screened out, and sheets beside weak turbulence are not", () => {
  const [[turbulent], [both]] = [sheetCases(under("f-region", 30)), sheetCases(under("sheet-and-f-region", 25))];
  expect(missed([turbulenceRow(turbulent), eligibleRow(both)])).toEqual([]);
});

test("under harsh conditions, at most 5% of the located layers are three sigmas off", async () => {
  const conditions = ["two-layers-overlapping", "patchy", "turbulent", "weak-signal", "clock-noise", "scintillation"];
  const scenarios = conditions.flatMap((condition, k) =>
    Array.from({ length: 30 }, (_, i) => atRest(harshScenario(condition, 9000 + 30 * k + i, { bottomKm: 40 }))),
  );
  const { claims, wrongClaims, faults } = scoreLayers(await simulatedCases(scenarios, level));
  expect(claims).toBeGreaterThan(100);
  expect(wrongClaims / claims, faults.join("\n")).toBeLessThanOrEqual(0.05);
});
