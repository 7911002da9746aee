import { lstatSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setImmediate } from "node:timers/promises";
import fc from "fast-check";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { decodeName, nativePath, shownPath } from "../../lib/storage/file-names.ts";
import { writeStreamedFile, writeWholeFile } from "../../lib/storage/write-file.ts";

let folder: string;
beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), "limbscan-write-"));
});
afterEach(() => rmSync(folder, { recursive: true }));

test("writers with one process id never mix their bytes, and show nothing until they are done", async () => {
  const gate = Promise.withResolvers<void>();
  async function* repeated(letter: string) {
    yield letter;
    await gate.promise;
    for (let i = 0; i < 9; i++) yield await setImmediate(letter);
  }
  const writes = ["a", "b"].map((letter) => writeStreamedFile(join(folder, "same"), repeated(letter)));
  await vi.waitFor(() => expect(readdirSync(folder)).toHaveLength(2));
  for (const name of readdirSync(folder)) expect(name).toMatch(/^\..*\.tmp$/);
  gate.resolve();
  await Promise.all(writes);
  expect(readdirSync(folder)).toEqual(["same"]);
  expect(readFileSync(join(folder, "same"), "utf8")).toMatch(/^(a{10}|b{10})$/);
});

test("a stream that fails leaves the earlier file, and its own error", async () => {
  const path = join(folder, "kept");
  writeWholeFile(path, "earlier", { flush: true });
  const reset = new Error("reset");
  async function* broken() {
    yield "half";
    throw reset;
  }
  await expect(writeStreamedFile(path, broken())).rejects.toBe(reset);
  expect(readdirSync(folder)).toEqual(["kept"]);
  expect(readFileSync(path, "utf8")).toBe("earlier");
});

test("a failed write names the file and the cause", async () => {
  const path = join(folder, "none", "x");
  const message = new RegExp(`^Cannot write ${path}: ENOENT: no such file or directory$`);
  expect(() => writeWholeFile(path, "x")).toThrow(message);
  await expect(writeStreamedFile(path, ["x"])).rejects.toThrow(message);
});

test("links and devices are written through, not replaced", () => {
  writeWholeFile(join(folder, "real"), "old");
  symlinkSync("real", join(folder, "link"));
  symlinkSync("/dev/null", join(folder, "device"));
  for (const name of ["link", "device"]) {
    writeWholeFile(join(folder, name), name);
    expect(lstatSync(join(folder, name)).isSymbolicLink()).toBe(true);
  }
  expect(readFileSync(join(folder, "real"), "utf8")).toBe("link");
});

test("any bytes of a name survive as text", () => {
  const pieces = fc.array(fc.oneof(fc.uint8Array({ maxLength: 3 }), fc.constantFrom("é", "𐂀", "\ufffd")));
  fc.assert(
    fc.property(pieces, (parts) => {
      const bytes = Buffer.concat(parts.map((part) => Buffer.from(part)));
      expect(Buffer.from(nativePath(decodeName(bytes)))).toEqual(bytes);
      expect(shownPath(decodeName(bytes)).isWellFormed()).toBe(true);
    }),
    { seed: 1 },
  );
  expect(shownPath(decodeName(Buffer.from("caf\xe9.nc", "latin1")))).toBe("caf\\xE9.nc");
});
