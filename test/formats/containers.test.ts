import { execFileSync, spawnSync } from "node:child_process";
import { closeSync, ftruncateSync, mkdtempSync, openSync, rmSync, writeSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, onTestFinished, test } from "vitest";
import { members } from "../../lib/formats/members.ts";
import { APPLE_DOUBLE, SOUNDING } from "../support/inputs.ts";
import { asNetcdf4, aws } from "../support/layouts.ts";
import { shortSounding, tarOf } from "../support/soundings.ts";
import { zipOf } from "../support/zip.ts";
import { inChunks, outcomesOf } from "./support.ts";

const FILES = [1, 2, 3].map((seed) => ({ ...shortSounding(seed), name: `day/é${seed}_nc` }));
const [A, B] = FILES.map(({ bytes }) => Buffer.from(bytes));
const NETCDF4 = Buffer.from(await asNetcdf4(aws(SOUNDING, 2)));
const TAR = await tarOf(FILES);
const cat = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part, "latin1")));

async function all(bytes, options, chunkBytes) {
  const found = [];
  for await (const member of members(inChunks(bytes, chunkBytes), options)) found.push(member);
  return found;
}

/** The ids and the refusals that a file comes to. */
async function resultsOf(bytes, options) {
  const results = [];
  for (const { refusal, skipped, bytes: content } of await all(bytes, options)) {
    if (!content) results.push(skipped ?? `${refusal.code}: ${refusal.message}`);
    else
      for (const o of await outcomesOf(content))
        results.push(o.profile?.summary.id ?? `${o.error.code}: ${o.error.message}`);
  }
  return results;
}

const IDS = FILES.map(({ id }) => id);
const like = (pattern) => expect.stringMatching(pattern);

/** Options for reading `bytes` at any place, and the places that were asked for. */
function seekable(bytes) {
  const starts = [];
  const range = (start, end) => starts.push(start) && inChunks(bytes.subarray(start, end));
  return { size: bytes.length, range, starts };
}

describe("zip", () => {
  const stored = FILES.map((file) => ({ ...file, method: 0 }));

  test.each([
    ["deflated members", zipOf(FILES)],
    ["stored members", zipOf(stored)],
    ["zip64", zipOf(FILES, { zip64: true })],
    ["sizes behind stored members", zipOf(stored, { streamed: true })],
    ["zip64 sizes behind deflated members", zipOf(FILES, { streamed: true, zip64: true })],
    ["gzipped members", zipOf(stored.map((file) => ({ ...file, bytes: gzipSync(file.bytes) })))],
    ["gzip around it", gzipSync(zipOf(FILES))],
    ["stray bytes after it", cat(zipOf(FILES), "\r\n")],
  ])("with %s gives each name and content, from a stream or from ranges", async (_, zip) => {
    for (const options of [{}, seekable(zip)]) {
      const found = await all(zip, options);
      expect(found.map(({ name }) => name)).toEqual(FILES.map(({ name }) => name));
      expect(found.map(({ bytes }, k) => Buffer.compare(bytes, FILES[k].bytes))).toEqual([0, 0, 0]);
    }
  });

  test("refuses or skips each member on its own", async () => {
    const zip = zipOf([
      { name: "day/", bytes: cat() },
      { name: "__MACOSX/._a_nc", bytes: APPLE_DOUBLE },
      { ...FILES[0], method: 0 },
      { ...FILES[0], method: 9 },
      { ...FILES[0], flags: 1 },
      { name: "inner.zip", bytes: zipOf(FILES) },
      { ...FILES[1], name: "../../outside_nc" },
    ]);
    zip[20_000] ^= 1;
    const causes = [/macOS/, /^corrupt.*checksum/, /Deflate64/, /encrypted/, /a zip bundle, where/];
    expect(await resultsOf(zip)).toEqual([...causes.map((cause) => like(cause)), IDS[1]]);
  });

  test.each([
    ["cut short", zipOf(FILES).subarray(0, -30), /^truncated.*zip/],
    ["empty", zipOf([]), /^empty-file/],
    ["joined to one of the same size", cat(zipOf([stored[0]]), zipOf([stored[0]])), /^joined-soundings/],
    ["joined to another as zip64", cat(zipOf(FILES), zipOf(FILES, { zip64: true })), /^joined-soundings/],
    [
      "counted short",
      zipOf(FILES).fill(Uint8Array.of(2, 0), zipOf(FILES).length - 14, zipOf(FILES).length - 10),
      /more members/,
    ],
  ])("that is %s is refused", async (_, zip, cause) => {
    expect(await resultsOf(zip)).toEqual([like(cause)]);
  });

  test("takes a few requests however many members it has", async () => {
    const zip = zipOf(Array(60).fill(stored[0]));
    const options = seekable(zip);
    expect(await all(zip, options)).toHaveLength(60);
    expect(options.starts.length).toBeLessThanOrEqual(4);
  });

  test.each([1, 3, 4])("throws the failure of request %i, so that it is tried again", async (failing) => {
    const zip = zipOf(FILES);
    const { size, range, starts } = seekable(zip);
    const faulty = (...ends) => (starts.length + 1 === failing ? Promise.reject(new Error("reset")) : range(...ends));
    await expect(all(zip, { size, range: faulty })).rejects.toThrow("reset");
  });
});

test("a zip is taken up at a member without reading those before it", async () => {
  const zip = zipOf(FILES);
  const options = { ...seekable(zip), skip: 2 };
  expect(await resultsOf(zip, options)).toEqual([IDS[2]]);
  expect(Math.min(...options.starts)).toBeGreaterThan(zip.length / 2);
});

test("a tar is taken up at the place of a member, whose name needs a header of its own", async () => {
  const { place } = (await all(TAR))[1];
  const rest = await all(TAR.subarray(place.offset), { firstIndex: 1 });
  expect(rest.map(({ index, name }) => [index, name])).toEqual([1, 2].map((k) => [k, FILES[k].name]));
  expect([place.compressed, (await all(gzipSync(TAR)))[1].place]).toEqual([false, { ...place, compressed: true }]);
});

const hasGnuTar = /GNU/.test(spawnSync("tar", ["--version"]).stdout);

test.skipIf(!hasGnuTar).each([
  ["gnu", []],
  ["posix", ["--sparse-version=0.0"]],
  ["posix", ["--sparse-version=0.1"]],
  ["posix", ["--sparse-version=1.0"]],
])("a sparse member that GNU tar wrote as %s %j is restored", async (format, flags) => {
  const folder = mkdtempSync(join(tmpdir(), "limbscan-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  // More stretches than a header or one further block can list, and a hole at the end.
  const expected = Buffer.alloc(60 * 16_384);
  const name = `${"long".repeat(30)}_nc`;
  const file = openSync(join(folder, name), "w");
  for (let k = 0; k < 59; k++)
    writeSync(file, A, 1000 * k, A.copy(expected, 16_384 * k, 1000 * k, 1000 * k + 999), 16_384 * k);
  ftruncateSync(file, expected.length);
  closeSync(file);
  const args = ["-cS", "--hole-detection=raw", "--hard-dereference", `--format=${format}`, ...flags, name, name];
  const tar = execFileSync("tar", args, { cwd: folder, maxBuffer: 1 << 24 });
  expect(tar.length).toBeLessThan(expected.length);
  const found = await all(tar);
  expect(found.map((member) => [member.name, expected.equals(member.bytes)])).toEqual(Array(2).fill([name, true]));
});

describe("stray bytes at the end", () => {
  test.each(["\n", "\r\n", "\0".repeat(700), "\x1f", "<html>done</html>".repeat(9000)])(
    "of gzip are ignored (%#)",
    async (tail) => {
      const zipped = cat(gzipSync(A), tail);
      expect((await outcomesOf(zipped))[0].profile.summary.id).toBe(IDS[0]);
      // With a chunk that ends exactly where the compressed data do, too.
      for (const size of [997, gzipSync(A).length - 8])
        expect(A.equals((await all(zipped, {}, size))[0].bytes)).toBe(true);
    },
  );

  test.each([
    ["tar.gz", gzipSync(TAR), IDS],
    ["tar", TAR, IDS],
    ["classic NetCDF", A, [IDS[0]]],
    ["NetCDF-4", NETCDF4, [SOUNDING.id]],
  ])("of %s are ignored", async (_, bytes, ids) => {
    expect(await resultsOf(cat(bytes, "--boundary--\r\n"))).toEqual(ids);
  });
});

describe("files joined end to end", () => {
  test.each([
    ["two classic files", cat(A, B)],
    ["two with a line end between", cat(A, "\n", B)],
    ["a part of one and the whole of another", cat(A.subarray(0, 30_000), B)],
    ["two NetCDF-4 files", cat(NETCDF4, NETCDF4)],
    ["classic and NetCDF-4", cat(A, NETCDF4)],
    ["two gzip files", cat(gzipSync(A), gzipSync(B))],
    ["two gzip files with padding between", cat(gzipSync(A), "\0\0\0\0", gzipSync(NETCDF4))],
    ["two gzip files with text between", cat(gzipSync(A), "next:", gzipSync(B))],
    ["gzip and a plain file", cat(gzipSync(A), B)],
    ["a plain file and gzip", cat(A, gzipSync(B))],
  ])("are refused as such: %s", async (_, bytes) => {
    expect(await resultsOf(bytes)).toEqual([like(/^joined-soundings.*joined/)]);
  });

  test("give all their members when they are bundles", async () => {
    expect(await resultsOf(cat(gzipSync(TAR), gzipSync(TAR)))).toEqual([...IDS, ...IDS]);
  });
});

describe("a transfer in text mode", () => {
  const converted = (bytes, from, to) => cat(bytes.toString("latin1").replaceAll(from, to));

  test.each([
    ["classic NetCDF to CR LF", converted(A, "\n", "\r\n")],
    ["classic NetCDF to CR", converted(A, "\n", "\r")],
    ["classic NetCDF to LF", converted(Buffer.from(A).fill("\r\n", 9000, 9002), "\r\n", "\n")],
    ["NetCDF-4 to CR LF", converted(NETCDF4, "\n", "\r\n")],
    ["NetCDF-4 to CR LF, where it was not", converted(NETCDF4, /\r?\n/g, "\r\n")],
    ["NetCDF-4 to LF", converted(NETCDF4, "\r\n", "\n")],
    ["NetCDF-4 to UTF-8", Buffer.from(NETCDF4.toString())],
    ["gzip to UTF-8", Buffer.from(gzipSync(A).toString("latin1"))],
    ["gzip to CR LF", converted(gzipSync(A), "\n", "\r\n")],
    ["tar.gz to CR LF", converted(gzipSync(TAR), "\n", "\r\n")],
    ["tar to CR LF", converted(TAR, "\n", "\r\n")],
    ["zip to CR LF", converted(zipOf(FILES), "\n", "\r\n")],
  ])("is named: %s", async (_, bytes) => {
    const results = await resultsOf(bytes);
    expect(results).toEqual(Array(Math.max(1, results.length)).fill(like(/text mode/)));
  });

  test("is not blamed for other damage", async () => {
    for (const bytes of [A, gzipSync(A), NETCDF4])
      expect(await resultsOf(bytes.subarray(0, -5000))).toEqual([like(/^truncated(?!.*text mode)/)]);
  });
});
