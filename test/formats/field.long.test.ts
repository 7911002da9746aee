import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { fileUnder } from "../pipeline/support.ts";
import { jsonLines, runCli, startBench } from "../support/local.ts";
import { hasSharedData, measuredFile, sharedData } from "../support/shared-data.ts";

const FOLDERS = ["field/same", "field/both-or-refused", "field/refused", "layouts"];
const REFUSALS = { joined: /joined/, "text-mode": /text mode/, scnphs: /scnPhs/, fy3: /FY-3/ };

const keys = (hasSharedData ? FOLDERS : []).flatMap((folder) =>
  readdirSync(join(sharedData, folder), { recursive: true })
    .filter((path) => path.includes("/"))
    .map((path) => `${folder}/${path}`),
);

describe.skipIf(!hasSharedData)("the measured record, as other tools leave it and in other layouts", () => {
  let bench;
  let lines;
  beforeAll(async () => {
    bench = await startBench();
    lines = jsonLines((await runCli(["process", "--json", measuredFile, ...keys], { cwd: sharedData })).stdout);
  });
  afterAll(() => bench.stop());

  function expectMeasured(summary, key) {
    const [measured] = lines;
    const receiver = key.includes("eumetsat") ? "metopa" : "cosmic1c1";
    expect(summary).toMatchObject({ id: `${receiver}-G02-200901070042`, startTime: "2009-01-07T00:41:59Z" });
    expect(summary.flags).toEqual(measured.flags);
    expect(summary.latitudeDeg).toBeCloseTo(measured.latitudeDeg, 2);
    expect(summary.longitudeDeg).toBeCloseTo(measured.longitudeDeg, 2);
    expect(summary.absorption.meanY).toBeCloseTo(measured.absorption.meanY, 3);
    expect(summary.sporadicE.s4Max).toBeCloseTo(measured.sporadicE.s4Max, 3);
    expect(summary.layers.map((layer) => layer.located)).toEqual(measured.layers.map((layer) => layer.located));
    for (const [k, { displacementKm }] of summary.layers.entries())
      expect(Math.abs(displacementKm - measured.layers[k].displacementKm)).toBeLessThan(15);
  }

  test.each(keys)("%s gives what is expected, through process and through the pipeline", async (key) => {
    const results = lines.filter(({ source }) => source.startsWith(key));
    expect(results).toHaveLength(1);
    expect(await bench.arrive(key, readFileSync(join(sharedData, key)))).toEqual([]);
    const { error, ids } = await fileUnder(bench, key);
    const cause = Object.entries(REFUSALS).find(([folder]) => key.includes(`/${folder}`))?.[1];
    if (cause) {
      expect(results[0].error.message).toMatch(cause);
      expect([error, ids]).toEqual([results[0].error, []]);
    } else {
      expectMeasured(results[0], key);
      expect([error ?? null, ids]).toEqual([null, [results[0].id]]);
      expectMeasured((await bench.get(`/v1/occultations/${ids[0]}`)).json, key);
    }
  });
});
