import { createHash } from "node:crypto";
import fc from "fast-check";
import { File, ready } from "h5wasm";
import { describe, expect, test } from "vitest";
import { writeNetcdf4 } from "../../lib/formats/write/netcdf4.ts";
import { writeProfile } from "../../lib/formats/write/profile.ts";
import { AWKWARD_SOURCE, bare, full, fullSource, PROFILES, unlocated } from "./profiles.ts";
import { hasNcdump, runOn } from "./tools.ts";

const netcdf = async (profile) => (await writeProfile(profile, "netcdf")).bytes;
const valuesOf = (attrs) => Object.fromEntries(Object.entries(attrs).map(([name, { value }]) => [name, value]));

async function readBack(profile) {
  const { FS } = await ready;
  FS.writeFile("/read-back.nc", await netcdf(profile));
  const file = new File("/read-back.nc", "r");
  const variables = file.keys().map((name) => {
    const { value, shape, attrs } = file.get(name);
    const { DIMENSION_LIST, REFERENCE_LIST, ...plain } = attrs;
    return [name, { value, shape, ...valuesOf(plain) }];
  });
  const contents = { attributes: valuesOf(file.attrs), variables: Object.fromEntries(variables) };
  file.close();
  return contents;
}

const orNaN = (value) => (typeof value === "boolean" ? Number(value) : (value ?? Number.NaN));

test.each(Object.keys(PROFILES))("the %s profile keeps every series, band and layer", async (name) => {
  const { summary, samples, displacement } = PROFILES[name];
  const { variables } = await readBack(PROFILES[name]);
  const { timeS, ...series } = samples;
  expect(Float32Array.from(variables.time.value)).toEqual(timeS);
  for (const [key, column] of Object.entries(series)) expect(variables[key].value, key).toEqual(column);
  for (const [key, column] of Object.entries(displacement))
    expect(variables[`displacement_${key}`].value).toEqual(column);
  const tables = { band: summary.absorption?.bands ?? [], layer: summary.layers };
  for (const [table, rows] of Object.entries(tables)) {
    expect(variables[table].shape).toEqual([rows.length]);
    for (const [i, { reason, estimatesKm = {}, ...fields }] of rows.entries()) {
      expect(variables[`${table}_reason`].value[i]).toBe(reason ?? "");
      for (const [key, value] of Object.entries(fields))
        expect(variables[`${table}_${key}`].value[i], key).toBe(orNaN(value));
      for (const [key, value] of Object.entries(estimatesKm))
        expect(variables[`layer_${key}Km`].value[i]).toBe(orNaN(value));
    }
  }
  expect(variables.meanY.value).toBe(orNaN(summary.absorption?.meanY));
  expect(variables.secondFrequencyHz.value).toBe(name === "bare" ? Number.NaN : 1227.6e6);
});

test("each layer's density stands in its own row, and a missing one is fill", async () => {
  const { value, shape } = (await readBack(unlocated)).variables.density_densityPerM3;
  const density = unlocated.densities[1].densityPerM3;
  expect(shape).toEqual([2, density.length]);
  expect(value.slice(0, density.length).every(Number.isNaN)).toBe(true);
  expect(value.slice(density.length)).toEqual(density);
});

test("every quantity has a title, units and a fill value, and its links lead somewhere", async () => {
  const { variables } = await readBack(full);
  const quantities = Object.entries(variables).filter(([, { CLASS, flag_values }]) => !CLASS && !flag_values);
  expect(quantities.length).toBeGreaterThan(45);
  for (const [name, variable] of quantities.filter(([name]) => name !== "id" && !name.endsWith("_reason"))) {
    expect(variable, name).toMatchObject({ long_name: expect.any(String), units: expect.any(String) });
    expect(variable._FillValue[0], name).toBeNaN();
    const links = [variable.coordinates, variable.ancillary_variables].flatMap((names) => names?.split(" ") ?? []);
    expect(Object.keys(variables)).toEqual(expect.arrayContaining(links));
  }
  const dimensionless = quantities.filter(([, { units }]) => units === "1").map(([name]) => name);
  expect(dimensionless.filter((name) => /(Km|Db|Deg|Hz|M|M3|S|Rad)$/.test(name))).toEqual([]);
  const names = [
    "band_lossDb",
    "layer_peakDensityPerM3",
    "layer_plasmaFrequencyMHz",
    "layer_longitudeDeg",
    "layer_inclinationDeg",
  ];
  expect(names.map((name) => variables[name].units)).toEqual(["dB", "m-3", "MHz", "degrees_east", "degree"]);
});

test("the file names its source, checksum, version and parameters, and says that it is simulated", async () => {
  const { attributes } = await readBack(full);
  expect(attributes).toMatchObject({
    Conventions: "CF-1.8",
    sourceFile: AWKWARD_SOURCE,
    sourceSha256: createHash("sha256").update(fullSource).digest("hex"),
    softwareVersion: expect.stringMatching(/^\d+\.\d+\.\d+/),
    comment: "Simulated, not measured.",
  });
  expect(JSON.parse(attributes.parameters)).toMatchObject({ s4Threshold: 0.25, accelerationWindowS: 0.42 });
});

test("a measured profile is not called simulated", async () => {
  const { attributes, variables } = await readBack({ ...bare, summary: { ...bare.summary, simulated: false } });
  expect([attributes.title, attributes.source, attributes.comment].join()).not.toMatch(/simulated/i);
  expect(variables.simulated.value).toBe(0);
});

test.each([
  [true, 1],
  [false, 0],
  [null, -1],
])("an F-region verdict of %s is stored as %i, with -1 as the fill value", async (fRegion, stored) => {
  const summary = { ...bare.summary, sporadicE: { ...bare.summary.sporadicE, fRegion } };
  const { value, _FillValue } = (await readBack({ ...bare, summary })).variables.fRegion;
  expect([value, _FillValue[0]]).toEqual([stored, -1]);
});

test("the HDF5 library reads back text of any length, whatever it does to checksums and the heap", async () => {
  const { FS } = await ready;
  const text = (maxLength) => fc.string({ unit: fc.constantFrom(..."a é😀"), maxLength, size: "max" });
  const property = fc.property(text(40), fc.array(text(300), { minLength: 1, maxLength: 30 }), (note, data) => {
    const variables = [{ name: "words", dimensions: ["row"], data, attributes: { note } }];
    FS.writeFile("/text.nc", writeNetcdf4({ dimensions: { row: data.length }, attributes: { note }, variables }));
    const file = new File("/text.nc", "r");
    const words = file.get("words");
    expect([file.attrs.note.value, words.attrs.note.value, words.value]).toEqual([note, note, data]);
    file.close();
  });
  fc.assert(property, { seed: 1 });
});

test("what the format cannot hold is an error, not a damaged file", () => {
  const file = { dimensions: { row: 2 }, attributes: {}, variables: [] };
  expect(() => writeNetcdf4({ ...file, attributes: { note: "x".repeat(65_536) } })).toThrow(/longer than 64 kB/);
  const variables = [{ name: "x", dimensions: ["row"], data: new Int8Array(3), attributes: {} }];
  expect(() => writeNetcdf4({ ...file, variables })).toThrow(/3 values, but the shape \[2\]/);
});

describe.skipIf(!hasNcdump)("ncdump", () => {
  test.each(Object.keys(PROFILES))("reads all of the %s profile as NetCDF-4", async (name) => {
    const bytes = await netcdf(PROFILES[name]);
    const text = runOn(bytes, "ncdump");
    expect(runOn(bytes, "ncdump", "-k").trim()).toBe("netCDF-4");
    expect(text).toContain(`time = ${PROFILES[name].samples.timeS.length} ;`);
    expect(text).toContain("float density_densityPerM3(layer, level) ;");
    expect(text).not.toContain("phony_dim");
  });
});
