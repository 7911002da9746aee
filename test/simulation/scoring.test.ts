import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { bandRows, layerRow } from "../../bench/accuracy/harsh.ts";
import { targetRows } from "../../bench/accuracy/plain.ts";
import { scoreLayers } from "../../bench/accuracy/scores.ts";

const layer = {
  perigeeHeightKm: 95,
  displacementKm: 300,
  heightKm: 102,
  latitudeDeg: 10,
  longitudeDeg: 179.9,
  peakDensityPerM3: 1e11,
};
const report = { ...layer, located: true, displacementSigmaKm: 10, heightSigmaKm: 0.5 };
const heightsKm = Array.from({ length: 13 }, (_, i) => i + 3);

function caseOf(reports, { layers = [layer], band = () => ({}), scenario = {} } = {}) {
  const bands = heightsKm.map((heightKm) => ({ heightKm, valid: true, lossDb: 0.4, sigmaDb: 0.01, ...band(heightKm) }));
  const truth = { layers, lossDbAtHeightKm: Object.fromEntries(heightsKm.map((km) => [km, 0.4])) };
  return {
    label: "case",
    scenario,
    truth,
    summary: { layers: reports.map((one) => ({ ...one })), absorption: { bands }, sporadicE: {} },
  };
}

const missed = (...cases) => targetRows(cases).flatMap(({ cells, met }) => (met ? [] : cells.Quantity));

describe("the plain targets", () => {
  test("are met by right answers, also across the date line", () => {
    expect(missed(caseOf([{ ...report, longitudeDeg: -179.9 }]), caseOf([], { layers: [] }))).toEqual([]);
  });

  test.each([
    [{ displacementKm: 325, displacementSigmaKm: 20 }, ["Displacement, RMS error"]],
    [{ displacementKm: 305, displacementSigmaKm: 2 }, ["Displacement within two sigmas"]],
    [{ displacementSigmaKm: 41 }, ["Median sigma of the displacement"]],
    [{ heightKm: 103.1 }, ["True height, RMS error", "True height within two sigmas"]],
    [{ latitudeDeg: 11.1 }, ["Displaced point, largest error"]],
    [{ latitudeDeg: null }, ["Displaced point, largest error"]],
    [{ peakDensityPerM3: 1.16e11 }, ["Peak density within 15%"]],
    [{ peakDensityPerM3: null }, ["Peak density within 15%"]],
  ])("catch a layer with %j", (change, quantities) => {
    expect(missed(caseOf([{ ...report, ...change }]))).toEqual(quantities);
  });

  test.each([
    ["an unlocated layer", caseOf([{ ...report, located: false }]), "Layers found and located"],
    ["a report at another height", caseOf([{ ...report, perigeeHeightKm: 98 }]), "Layers found and located"],
    ["a layer reported twice", caseOf([report, report]), "Further layers reported beside them"],
    ["a false layer", caseOf([{ ...report, located: false }], { layers: [] }), "Layers reported where there is none"],
    ["a refusal", { ...caseOf([]), summary: null }, "Files refused"],
    ["invalid bands", caseOf([report], { band: (km) => ({ valid: km > 7 }) }), "Bands valid at 5-15 km"],
    ["a biased loss", caseOf([report], { band: () => ({ lossDb: 0.44, sigmaDb: 1 }) }), "Loss there, RMS error"],
  ])("catch %s", (_, faulty, quantity) => {
    expect(missed(caseOf([report]), faulty)).toContain(quantity);
  });

  test("are not met by having nothing to judge", () => {
    expect(missed()).toHaveLength(11);
  });
});

describe("under harsh conditions", () => {
  const right = (count) => Array.from({ length: count }, () => caseOf([report]));

  test.each([
    { displacementKm: 331 },
    { heightKm: 103.6 },
    { perigeeHeightKm: 70, heightKm: 77 },
    { displacementKm: 301, displacementSigmaKm: null },
  ])("one in twenty may be as wrong as %j, and no more", (change) => {
    const wrong = caseOf([{ ...report, ...change }]);
    expect(layerRow("", [wrong, ...right(19)]).met).toBe(true);
    expect(layerRow("", [wrong, ...right(18)]).met).toBe(false);
  });

  test("repeating a right answer earns nothing", () => {
    expect(scoreLayers([caseOf([report, report, report])])).toMatchObject({ claims: 1, wrongClaims: 0, extra: 2 });
  });

  test("a further fade is right where it has the layer's true height", () => {
    const lower = { ...report, perigeeHeightKm: 80, displacementKm: 530 };
    expect(scoreLayers([caseOf([report, lower])])).toMatchObject({ claims: 1, wrongClaims: 0, extra: 1 });
  });

  test("one report cannot stand for two layers, and two go to the layers that they fit", () => {
    const layers = [{ ...layer, displacementKm: -300 }, layer];
    expect(scoreLayers([caseOf([report], { layers })])).toMatchObject({ trueLayers: 2, found: 1, wrongClaims: 0 });
    const both = caseOf([report, { ...report, displacementKm: -300 }], { layers });
    expect(scoreLayers([both])).toMatchObject({ found: 2, wrongClaims: 0 });
  });

  test("clean bands do not hide wrong ones inside the multipath", () => {
    const scenario = { multipath: { topKm: 6.5 } };
    const spoiled = caseOf([], { scenario, band: (km) => (km === 4 ? { lossDb: 3 } : {}) });
    expect(bandRows("", [spoiled, caseOf([], { scenario })]).map(({ met }) => met)).toEqual([true, false]);
  });
});

describe("the accuracy command", () => {
  const run = (...args) =>
    spawnSync(
      process.execPath,
      [join(import.meta.dirname, "../../bench/accuracy.ts"), "--seed", "1", "--count", "8", ...args],
      {
        encoding: "utf8",
        env: { LIMBSCAN_TEST_DATA: join(import.meta.dirname, "absent") },
      },
    );

  test("passes when every target is met", () => {
    const { status, stdout } = run("--condition", "plain");
    expect([status, stdout]).toEqual([0, expect.stringMatching(/Layers found and located +\| 6 of 6/)]);
  });

  test("fails when the analysis is made to miss layers", () => {
    const { status, stdout } = run("--condition", "plain", "--set", "layerS4Threshold=0.9", "--set", "s4Threshold=0.9");
    expect([status, stdout]).toEqual([1, expect.stringMatching(/Layers found and located.*NO/)]);
  });

  test("says so, and fails, when the reference set is asked for and absent", () => {
    const { status, stdout } = run("--condition", "reference");
    expect([status, stdout]).toEqual([1, expect.stringContaining("SKIPPED")]);
  });
});
