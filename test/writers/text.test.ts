import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { csvLine } from "../../lib/formats/write/csv.ts";
import { shortFloat } from "../../lib/formats/write/json.ts";
import { writeProfile } from "../../lib/formats/write/profile.ts";
import { AWKWARD_SOURCE, bare, full, PROFILES, unlocated } from "./profiles.ts";

const textOf = async (profile, format) => Buffer.from((await writeProfile(profile, format)).bytes).toString();

/** By the grammar of RFC 4180. */
function parseCsv(text) {
  const rows = [[]];
  for (const [, quoted, bare, end] of text.matchAll(/(?:"((?:[^"]|"")*)"|([^",\r\n]*))(,|\n)/gy)) {
    rows.at(-1).push(quoted?.replaceAll('""', '"') ?? bare);
    if (end === "\n") rows.push([]);
  }
  return rows.slice(0, -1);
}

async function tablesOf(profile) {
  const [header, ...rows] = parseCsv(await textOf(profile, "csv"));
  expect(new Set(rows.map((row) => row.length))).toEqual(new Set([header.length]));
  const records = rows.map((row) => Object.fromEntries(header.map((name, i) => [name, row[i]])));
  return { header, ...Object.groupBy(records, ({ table }) => table) };
}

const column = (rows, name) => Float32Array.from(rows, (row) => (row[name] === "" ? Number.NaN : Number(row[name])));

describe("JSON", () => {
  test.each(Object.keys(PROFILES))("holds the %s profile without loss, with null for what is missing", async (name) => {
    const { samples, displacement, densities, layerDisplacements, field, ...rest } = PROFILES[name];
    const json = JSON.parse(await textOf(PROFILES[name], "json"));
    const restored = (table) =>
      table &&
      Object.fromEntries(
        Object.entries(table).map(([key, values]) => [key, Float32Array.from(values, (value) => value ?? Number.NaN)]),
      );
    const unsigned = (table) =>
      table &&
      Object.fromEntries(Object.entries(table).map(([key, values]) => [key, values.map((value) => value + 0)]));
    expect(json).toMatchObject(JSON.parse(JSON.stringify(rest)));
    expect(
      [json.samples, json.displacement, ...json.densities, ...json.layerDisplacements, json.field?.signal].map(
        restored,
      ),
    ).toEqual([samples, displacement, ...densities, ...layerDisplacements, field?.signal].map(unsigned));
  });

  test("a missing second signal is a column of nulls", async () => {
    expect(new Set(JSON.parse(await textOf(bare, "json")).samples.secondPhaseM)).toEqual(new Set([null]));
  });

  test("numbers are short, and read back as the same float", () => {
    expect([0.1, 96.6, 5.12e10, Number.NaN, -1 / 0].map(Math.fround).map(shortFloat)).toEqual([
      0.1,
      96.6,
      5.12e10,
      null,
      null,
    ]);
    const finite = fc.float({ noNaN: true, noDefaultInfinity: true });
    fc.assert(
      fc.property(finite, (value) => Math.fround(shortFloat(value)) === value),
      { seed: 1, numRuns: 5000 },
    );
  });
});

describe("a CSV line", () => {
  test.each(["=1+1", "+1", "-1", "@SUM(A1)", "\t=1", "\r=1", "  =1"])("keeps a spreadsheet from running %j", (text) => {
    expect(parseCsv(csvLine([text]))).toEqual([[`'${text}`]]);
  });

  test("leaves negative numbers alone, and missing ones empty", () => {
    expect(csvLine([-1.5, null, Number.NaN, undefined, 1 / 0, false, "a-b"])).toBe("-1.5,,,,,false,a-b\n");
    expect(csvLine([null])).toBe('""\n');
  });

  test("gives any other text back unchanged", () => {
    const text = fc.string({ unit: fc.constantFrom(...'a,"\n\r é=') }).map((rest) => `x${rest}`);
    const property = fc.property(fc.array(text, { minLength: 1 }), (cells) => {
      expect(parseCsv(csvLine(cells))).toEqual([cells]);
    });
    fc.assert(property, { seed: 1 });
  });
});

describe("a profile as CSV", () => {
  test("holds every table, and marks each row as simulated", async () => {
    const { header, ...tables } = await tablesOf(unlocated);
    const { summary, samples, displacement, densities, provenance } = unlocated;
    for (const [name, values] of Object.entries(samples))
      expect(column(tables.samples, name)).toEqual(values.map((value) => value + 0));
    expect(column(tables.displacement, "rmsRatioKm")).toEqual(displacement.rmsRatioKm);
    expect([...column(tables.layerDisplacements, "correlationKm")]).toEqual(
      unlocated.layerDisplacements.flatMap((table) => [...table.correlationKm]),
    );
    const { latitudeDeg, sporadicE } = summary;
    expect(tables.summary).toMatchObject([
      { latitudeDeg: `${latitudeDeg}`, eRegionLatitudeDeg: `${sporadicE.latitudeDeg}` },
    ]);
    expect(column(tables.densities, "densityPerM3")).toEqual(densities[1].densityPerM3);
    expect(new Set(tables.densities.map(({ layer }) => layer))).toEqual(new Set(["1"]));
    expect(tables.bands.map(({ lossDb }) => lossDb)).toEqual(
      summary.absorption.bands.map(({ lossDb }) => String(lossDb ?? "")),
    );
    expect(tables.layers).toMatchObject([
      { layer: "0", located: "false", heightKm: "", reason: "δ ± σ is too wide" },
      { layer: "1", located: "true", heightKm: String(summary.layers[1].heightKm) },
    ]);
    expect(tables.summary).toMatchObject([{ source: `'${AWKWARD_SOURCE}`, sourceSha256: provenance.sourceSha256 }]);
    expect(
      Object.values(tables)
        .flat()
        .every(({ simulated }) => simulated === "true"),
    ).toBe(true);
  });

  test("has the same header with no layers and no absorption", async () => {
    const { header, ...tables } = await tablesOf(bare);
    expect(header).toEqual((await tablesOf(full)).header);
    expect(Object.keys(tables)).toEqual(["summary", "samples"]);
    expect(tables.summary[0]).toMatchObject({ meanY: "", secondFrequencyHz: "" });
  });
});
