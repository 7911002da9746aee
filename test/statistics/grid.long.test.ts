import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, describe, expect, test } from "vitest";
import { answerNetcdf } from "../../lib/delivery/tables/statistics-netcdf.ts";
import { populationScenario } from "../../lib/science/simulation/index.ts";
import { Random } from "../../lib/science/simulation/random.ts";
import { current, fill } from "../folder/support.ts";
import { removeFolder, runCli, scratchFolder } from "../support/local.ts";
import { madeLayer, madeSummary, upgradedArchive } from "../support/summaries.ts";
import { pythonWith } from "../writers/tools.ts";
import { memoryStore } from "./memory-store.ts";

const python = pythonWith(["xarray", "netCDF4"]);
const folder = scratchFolder();
afterAll(() => removeFolder(folder));

const archive = upgradedArchive(new Random(2, "grid"), 200);
const run = memoryStore(archive);
const lastLineOf = (code) =>
  JSON.parse(execFileSync(python, ["-c", code], { cwd: folder, encoding: "utf8" }).trim().split("\n").at(-1));

/** Each file's points that hold a profile, with bins named by their lower bound, and its attributes. */
const READ_BACK = `
import json, sys, xarray
def read(name):
    grid = xarray.open_dataset(name)
    for key in list(grid.dims):
        if key + "Bounds" in grid and key != "day":
            grid = grid.assign_coords({key: grid[key + "Bounds"].values[:, 0]})
    grid = grid.drop_dims("edge", errors="ignore")
    table = (grid if grid.dims else grid.expand_dims("all")).to_dataframe().reset_index()
    if "day" in table:
        table["day"] = table["day"].dt.strftime("%Y-%m-%d")
    table = table[table["profiles" if "profiles" in table else "count"] > 0]
    return {"cells": json.loads(table.to_json(orient="records", double_precision=12)), "sizes": dict(grid.sizes), "run": grid.run}
`;

describe.skipIf(!python)("in xarray", () => {
  test("the manual's example recovers the semidiurnal peak that the population has at 10 h", async () => {
    const summaries = Array.from({ length: 5000 }, (_, index) => {
      const { receiver, transmitter, startTime, latitudeDeg, longitudeDeg, layers } = populationScenario(7, index);
      const localTimeH = (Date.parse(startTime) / 3_600_000 + longitudeDeg / 15) % 24;
      const found = layers.length > 0 && { s4: 0.5, layers: [madeLayer()] };
      return current(
        madeSummary({
          receiver,
          transmitter,
          startTime,
          latitudeDeg,
          longitudeDeg,
          localTimeH,
          source: `${index}`,
          ...found,
        }),
      );
    });
    await fill(join(folder, "c"), summaries);
    const manual = readFileSync(new URL("../../docs/queries.md", import.meta.url), "utf8");
    const [, command, code] = /^limbscan (stats .*tides\.nc)\n```\s*```python\n([^`]*)```/m.exec(manual);
    expect((await runCli(command.split(" "), { cwd: folder })).stderr).toContain("The grid is in tides.nc");
    const [peakH, amplitude] = lastLineOf(`${code}\nprint([float(peak_h), amplitude])`);
    expect(Math.abs(peakH - 10)).toBeLessThan(0.75);
    expect(Math.abs(amplitude - 0.24)).toBeLessThan(0.1);
  });

  test("a grid holds every cell of the answer at its own coordinates", async () => {
    const answers = [
      await run.sporadicE(""),
      await run.sporadicE("groupBy=longitude,latitude&latitudeBin=7&longitudeBin=50"),
      await run.sporadicE("groupBy=season,receiver,height&heightBin=2.5&emptyBins=true"),
      await run.sporadicE("groupBy=day,driftRatio&driftRatioBin=0.3"),
      await run.sporadicE("groupBy=year,month,universalTime&universalTimeBin=5&universalTime=6,17"),
      await run.absorption("groupBy=geometry,dayOfYear&dayOfYearBin=30"),
    ];
    for (const [i, answer] of answers.entries()) writeFileSync(join(folder, `${i}.nc`), answerNetcdf(answer).bytes);
    const grids = lastLineOf(`${READ_BACK}\nprint(json.dumps([read(f"{i}.nc") for i in range(${answers.length})]))`);
    expect(grids[1]).toMatchObject({ run: "live", sizes: { longitude: 8, latitude: 26 } });
    for (const [i, { groupBy, cells }] of answers.entries()) {
      const keyOf = (cell) => groupBy.map((name) => cell[name]).join();
      const expected = cells
        .filter((cell) => groupBy.every((name) => cell[name] !== null))
        .map((cell) => ("count" in cell ? { ...cell, height: cell.height - 0.5 } : cell));
      const read = new Map(grids[i].cells.map((cell) => [keyOf(cell), cell]));
      expect([...read.keys()].sort()).toEqual(expected.map(keyOf).sort());
      for (const cell of expected) {
        const values = ["eligible", "detected", "rate", "heightMeanKm", "count", "lossMeanDb"].filter(
          (name) => name in cell,
        );
        const close = (name) => [name, cell[name] === null ? null : expect.closeTo(cell[name], 9)];
        expect(read.get(keyOf(cell))).toMatchObject(Object.fromEntries(values.map(close)));
      }
    }
  });
});

test("a grid says what it leaves out, and is refused if it would be empty or huge", async () => {
  expect(answerNetcdf(await run.sporadicE("groupBy=driftRatio")).omissions).toEqual([
    expect.stringContaining("driftRatio is unknown"),
  ]);
  const [empty, huge] = await Promise.all(
    ["groupBy=month&from=2030", "groupBy=latitude,longitude&latitudeBin=0.1&longitudeBin=0.1"].map((query) =>
      run.sporadicE(query),
    ),
  );
  expect(() => answerNetcdf(empty)).toThrow("No record matches, so there is no grid to write.");
  const older = await memoryStore([madeSummary()]).sporadicE("groupBy=season,driftRatio");
  expect(() => answerNetcdf(older)).toThrow("The driftRatio of every cell is unknown, so there is no grid to write.");
  expect(() => answerNetcdf(huge)).toThrow(/6,480,000 points.*larger bins/);
});
