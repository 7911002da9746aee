import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";

const lib = join(import.meta.dirname, "../../lib/science");

function importsIn(folder) {
  const files = readdirSync(join(lib, folder), { recursive: true }).filter((name) => name.endsWith(".ts"));
  const texts = files.map((name) => readFileSync(join(lib, folder, name), "utf8"));
  return texts.flatMap((text) => [...text.matchAll(/(?:from |import\()"(\.\.\/[^"]+)"/g)].map(([, path]) => path));
}

test("the simulator takes only the shared model and the NetCDF writer from the rest of the library", () => {
  const others = importsIn("simulation").filter((path) => !path.startsWith("../../model/"));
  expect(others).toEqual(["../../formats/write/classic.ts"]);
});

test("the estimators take nothing from the simulator", () => {
  const imports = readdirSync(lib)
    .filter((folder) => folder !== "simulation")
    .flatMap(importsIn);
  expect(imports.length).toBeGreaterThan(10);
  expect(imports.filter((path) => path.includes("simulation"))).toEqual([]);
});
