import { expect, test } from "vitest";
import { markdownTable, row, sideBySide, withoutTargets } from "../../bench/accuracy/table.ts";
import { wavyRows } from "../../bench/accuracy/wavy.ts";

/** Records whose one fade lies at 105 km and 200 km along the ray, reported with errors of alternating sign. */
function casesWith(change = () => ({}), count = 300) {
  return Array.from({ length: count }, (_, i) => {
    const sign = i % 2 ? 1 : -1;
    const driftRatio = [0.3, -1, 2][i % 3];
    const { eligible = true, ...changed } = change({ i, sign, driftRatio });
    const place = { perigeeHeightKm: 102, heightKm: 105 + 0.5 * sign, displacementKm: 200 + 50 * sign };
    const layer = { ...place, s4: 0.5, located: true, heightSigmaKm: 0.6, displacementSigmaKm: 60, ...changed };
    const fades = [
      [90, -500, 110, 0],
      [102, 200, 105, 0],
    ];
    return { fades, summary: { layers: [layer], sporadicE: { driftRatio, detected: true, eligible } } };
  });
}

const missed = (cases) => wavyRows(cases).flatMap(({ met, cells }) => (met === false ? [cells.Quantity] : []));

test("good answers meet every target, but too few of them do not", () => {
  expect(missed(casesWith())).toEqual([]);
  expect(missed(casesWith(undefined, 298))).toEqual(["Fades scored"]);
});

test.each([
  ["68th percentile of the error", ({ sign }) => ({ heightKm: 105 + 2.3 * sign })],
  ["Height, RMS error, km", ({ i, sign }) => (i < 30 ? { heightKm: 105 + 6 * sign } : {})],
  ["mean error", () => ({ heightKm: 104.4 })],
  ["above 1.3", ({ driftRatio, sign }) => (driftRatio === 2 ? { heightKm: 105 + 3.4 * sign } : {})],
  ["0.6-1.3", ({ driftRatio, sign }) => (driftRatio === -1 ? { heightKm: 105 + 3.4 * sign } : {})],
  ["Displacement, error over sigma", () => ({ displacementSigmaKm: 90 })],
  ["Height, error over sigma", () => ({ heightSigmaKm: 0.35 })],
  ["Height, beyond three sigmas", ({ i }) => (i < 16 ? { heightSigmaKm: 0.1 } : {})],
  ["that are located", ({ i }) => ({ located: i >= 16 })],
  ["stay eligible", ({ i }) => ({ eligible: i >= 16 })],
])("a wrong answer misses the target of %s", (quantity, change) => {
  expect(missed(casesWith(change))).toContainEqual(expect.stringContaining(quantity));
});

test("a row of several columns is met only when each judged column is, and marks the one that is not", () => {
  const [good, bad] = [[row("Error", "1", "≤ 2", true)], [row("Error", "3", "≤ 2", false)]];
  expect(sideBySide({ A: withoutTargets(bad), B: good })[0].met).toBe(true);
  expect(markdownTable(sideBySide({ A: good, B: bad }))).toMatch(/\| 1 +\| \*\*3\*\* \| ≤ 2 +\| NO/);
});
