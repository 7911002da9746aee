import { mkdirSync, readdirSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { pathsOf } from "../../cli/support/path-list.ts";
import { grouped } from "../../lib/use-cases/fill-catalog/grouped.ts";
import { SOUNDING } from "../support/inputs.ts";
import { asNetcdf4, aws } from "../support/layouts.ts";
import { jsonLines } from "../support/local.ts";
import { shortSounding } from "../support/soundings.ts";
import { folderOf, shell } from "./support.ts";

const [ONE, TWO] = [1, 2].map((seed) => shortSounding(seed));
const copies = (count) => Array.from({ length: count }, (_, i) => ({ name: `in/${i}_nc`, bytes: ONE.bytes }));

describe.skipIf(process.platform !== "linux")("in a batch job", () => {
  test("a reader that leaves costs no profile and hides no refusal", async () => {
    const folder = folderOf([...copies(33), { name: "in/last_nc", bytes: "" }]);
    const { status } = await shell(folder, "limbscan process in --json --out out 2>&1 | true");
    expect(status).toBe(1);
    expect(readdirSync(join(folder, "out"))).toHaveLength(33);
  });

  test("a reader that leaves ends work that only prints, quietly", async () => {
    const folder = folderOf([...copies(33), { name: "in/last_nc", bytes: "" }]);
    expect(await shell(folder, "limbscan process in --json | true")).toEqual({ status: 0, stdout: "", stderr: "" });
  });

  test.each([
    ["takes nothing", "limbscan process in --json > /dev/full", "ENOSPC"],
    ["takes a part of the only write", "ulimit -f 1; limbscan parameters --json > cut", "EFBIG"],
  ])("a disk that %s gives status 1 and one line", async (_, line, code) => {
    const { status, stderr } = await shell(folderOf(copies(1)), line);
    expect(status).toBe(1);
    expect(stderr).toMatch(new RegExp(`^limbscan: Standard output is incomplete.*${code}.*\n$`));
  });

  test("names that are not UTF-8 work in folders, arguments, lists and --out, and stay apart", async () => {
    const folder = folderOf([]);
    const at = (name) => Buffer.from(join(folder, name), "latin1");
    mkdirSync(at("d\xe9"));
    writeFileSync(at("d\xe9/a\xe8"), ONE.bytes);
    writeFileSync(at("d\xe9/a\xe9"), gzipSync(TWO.bytes));
    // The last argument is the folder's name as npx passes it on.
    const line = "find d* -type f | sort | limbscan process d*/* d\ufffd --files-from - --json --out $'o\\xff'";
    const { status, stdout } = await shell(folder, line);
    const pair = [
      { id: ONE.id, source: "d\\xE9/a\\xE8" },
      { id: TWO.id, source: "d\\xE9/a\\xE9" },
    ];
    expect(jsonLines(stdout)).toMatchObject([...pair, ...pair, ...pair]);
    expect(status).toBe(0);
    expect(statSync(at(`o\xff/${TWO.id}.nc`)).size).toBeGreaterThan(1000);
  });

  test("NetCDF-4 is read under ulimit -v", async () => {
    const folder = folderOf([{ name: "4.nc", bytes: await asNetcdf4(aws(SOUNDING, 2)) }]);
    const { status, stdout } = await shell(folder, "ulimit -v 2100000; limbscan process 4.nc --json");
    expect([status, jsonLines(stdout)]).toMatchObject([0, [{ id: SOUNDING.id }]]);
  });
});

describe("a list of paths", () => {
  const listed = (bytes) => pathsOf(["first"], { filesFrom: join(folderOf([{ name: "list", bytes }]), "list") });

  test.each([
    ["lines", "a b\n\n-c é\n", ["a b", "-c é"]],
    ["lines from Windows", "\ufeffa\r\nb", ["a", "b"]],
    ["UTF-16", Buffer.from("\ufeffa\r\né\r\n", "utf16le"), ["a", "é"]],
    ["what find -print0 gives", "a\nb\0c\0", ["a\nb", "c"]],
  ])("may be %s", async (_, bytes, paths) => {
    expect(await listed(bytes)).toEqual(["first", ...paths]);
  });

  test("may have 200,000 entries", async () => {
    expect(await listed("some/path\n".repeat(200_000))).toHaveLength(200_001);
  });

  test("that is a data file, or missing, is a wrong call", async () => {
    await expect(listed(ONE.bytes)).rejects.toThrow(/takes a list of paths/);
    await expect(pathsOf([], { filesFrom: "/no/such/list" })).rejects.toThrow(/cannot be read: ENOENT/);
  });
});

test("work that is done is not held back by a source that stalls, nor lost to one that fails", async () => {
  const stall = Promise.withResolvers();
  async function* values() {
    yield* [1, 2, 3];
    await stall.promise;
    yield 4;
    throw new Error("broke");
  }
  const groups = grouped(values(), (group) => group.length === 2, 5);
  expect([(await groups.next()).value, (await groups.next()).value]).toEqual([[1, 2], [3]]);
  stall.resolve();
  expect((await groups.next()).value).toEqual([4]);
  await expect(groups.next()).rejects.toThrow("broke");
});
