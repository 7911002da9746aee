import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { removeFolder, runCli, scratchFolder } from "../support/local.ts";
import { hasSharedData, sharedData } from "../support/shared-data.ts";

const tables = join(sharedData, "tables");
const cases = hasSharedData ? JSON.parse(readFileSync(join(tables, "cases.json"), "utf8")) : [];

describe.skipIf(!hasSharedData)("the reference tables", () => {
  const catalogue = hasSharedData && scratchFolder();
  beforeAll(() => runCli(["process", join(tables, "soundings"), "--catalog", catalogue]));
  afterAll(() => removeFolder(catalogue));

  const validated = (args) =>
    runCli([
      "validate",
      "--catalog",
      catalogue,
      "--radius",
      "600",
      "--json",
      ...args.map((arg) => arg.replace("@", `${tables}/`)),
    ]);
  const isAmbiguous = ({ kind }) => kind === "decimal-hours";

  it.each(cases.filter((each) => !isAmbiguous(each)))(
    "$kind gives: $right",
    async ({ args, readings, station, stations = 1 }) => {
      const report = JSON.parse((await validated(args)).stdout);
      expect(report.stations.length).toBe(stations);
      if (readings) expect(report.pairs).toMatchObject(readings);
      if (station) expect(report.stations[0]).toMatchObject({ latitudeDeg: station[0], longitudeDeg: station[1] });
    },
  );

  it.each(cases.filter(isAmbiguous))("$kind is refused with its cause", async ({ args, refusal }) => {
    expect(await validated(args)).toMatchObject({ status: 1, stderr: expect.stringMatching(new RegExp(refusal)) });
  });
});
