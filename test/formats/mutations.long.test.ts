import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { writeClassic } from "../../lib/formats/write/classic.ts";
import { members, processFile, REFUSAL_CODES } from "../../lib/index.ts";
import { ID_PATTERN } from "../../lib/model/identity.ts";
import { summarySchema } from "../../lib/model/summary.ts";
import { SOUNDING } from "../support/inputs.ts";
import { asNetcdf4, atmPhs, aws, conPhs, eumetsat, ropp } from "../support/layouts.ts";
import { shortSounding, tarOf } from "../support/soundings.ts";
import { zipOf } from "../support/zip.ts";
import { inChunks } from "./support.ts";

/** Set these to search further than the suite does. */
const seed = Number(process.env.LIMBSCAN_FUZZ_SEED ?? 1);
const numRuns = Number(process.env.LIMBSCAN_FUZZ_RUNS ?? 60);

const short = shortSounding(1);
const TAR = await tarOf([short, { name: "b_nc.gz", bytes: gzipSync(short.bytes) }]);
const VALID = {
  "classic atmPhs": writeClassic(atmPhs(SOUNDING)),
  "64-bit offset conPhs": writeClassic({ ...conPhs(SOUNDING), offsetBits: 64 }),
  "ROPP with two records": writeClassic(ropp([SOUNDING, SOUNDING])),
  "NetCDF-4": await asNetcdf4(aws(SOUNDING, 1)),
  gzip: gzipSync(short.bytes),
  tar: TAR,
  "tar.gz": gzipSync(TAR),
  zip: zipOf([short, { ...short, method: 0 }], { zip64: true }),
  "flat EUMETSAT": writeClassic(eumetsat(SOUNDING, "flat")),
};

/** The code of each refusal, "skipped", or "result" for a summary that the schema, which allows no NaN, accepts. */
async function fatesOf(bytes) {
  const fates = [];
  for await (const member of members(inChunks(bytes))) {
    if (!member.bytes) fates.push(member.refusal?.code ?? "skipped");
    for (const { profile, error } of member.bytes ? await processFile(member.bytes, { source: "input" }) : []) {
      if (profile) expect(summarySchema.parse(profile.summary).id).toMatch(ID_PATTERN);
      fates.push(error?.code ?? "result");
    }
  }
  expect(fates.length).toBeGreaterThan(0);
  expect([...REFUSAL_CODES, "result", "skipped"]).toEqual(expect.arrayContaining(fates));
  return fates;
}

/** Most edits fall in the header, or in the directory at the end, where they do the most varied harm. */
function editsOf({ length }) {
  const offset = fc.noBias(
    fc.oneof(fc.nat(2500), fc.integer({ min: length - 400, max: length - 1 }), fc.nat(length - 1)),
  );
  const extremes = fc.constantFrom([0, 0, 0, 0], [255, 255, 255, 255], [127, 239, 255, 255], [0, 0, 0, 1]);
  const patch = fc.oneof(fc.array(fc.nat(255), { minLength: 1, maxLength: 8 }), extremes);
  return fc.array(fc.record({ offset, patch, repeats: fc.constantFrom(1, 1, 1, 300) }), { minLength: 1, maxLength: 4 });
}

function mutated(valid, edits) {
  const bytes = Buffer.from(valid);
  for (const { offset, patch, repeats } of edits) {
    bytes.fill(Buffer.from(patch), offset, Math.min(bytes.length, offset + repeats * patch.length));
  }
  return bytes;
}

describe.each(Object.entries(VALID))("%s", (_, valid) => {
  test("with any bytes changed gives results or typed refusals, and the good file reads as before", async () => {
    const before = await fatesOf(valid);
    expect(before).toContain("result");
    const seen = new Set();
    const property = fc.asyncProperty(editsOf(valid), async (edits) => {
      for (const fate of await fatesOf(mutated(valid, edits))) seen.add(fate);
    });
    await fc.assert(property, { seed, numRuns, endOnFailure: true });
    expect([...seen].some((fate) => REFUSAL_CODES.includes(fate))).toBe(true);
    expect(await fatesOf(valid)).toEqual(before);
  });

  test("cut anywhere between its first block and its last ends as truncated", async () => {
    const length = fc.noBias(
      fc.oneof(fc.integer({ min: 512, max: 3000 }), fc.integer({ min: 512, max: valid.length - 1025 })),
    );
    const property = fc.asyncProperty(length, async (end) => {
      expect((await fatesOf(valid.subarray(0, end))).at(-1)).toBe("truncated");
    });
    await fc.assert(property, { seed, numRuns, endOnFailure: true });
  });
});

test("any value in any variable gives a result or a typed refusal", async () => {
  const wild = fc.oneof(fc.double(), fc.constantFrom(0, -1, 1e-300, 1e18, -1e18, 3599));
  const files = [atmPhs(SOUNDING), conPhs(SOUNDING), ropp([SOUNDING])];
  const share = fc.noBias(fc.nat(1000)).map((permille) => permille / 1000);
  const edit = fc.record({
    which: fc.noBias(fc.nat(99)),
    from: share,
    count: fc.constantFrom(1, 60, 1e6),
    value: wild,
  });
  const property = fc.asyncProperty(fc.nat(2), fc.array(edit, { minLength: 1, maxLength: 3 }), async (k, edits) => {
    const file = structuredClone(files[k]);
    for (const { which, from, count, value } of edits) {
      const { data } = file.variables[which % file.variables.length];
      const start = Math.floor(from * data.length);
      data.fill?.(value, start, start + count);
    }
    await fatesOf(writeClassic(file));
  });
  await fc.assert(property, { seed, numRuns: 2 * numRuns, endOnFailure: true });
});
