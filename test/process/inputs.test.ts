import { describe, expect, test } from "vitest";
import { inputCases, TRUTH } from "../support/inputs.ts";
import { jsonLines, runCli } from "../support/local.ts";
import { folderOf } from "./support.ts";

const cases = await inputCases();
const run = await runCli(["process", "--json", ...cases.map(({ name }) => name)], { cwd: folderOf(cases) });
const lines = jsonLines(run.stdout);

describe("each kind of input, through process", () => {
  test.each(cases)("$label gives what is expected of it", ({ name, ids, refused, skipped, flag, message }) => {
    const own = lines.filter(({ source }) => source.split("#")[0] === name);
    const summaries = own.filter((line) => !line.error);
    const errors = own.flatMap(({ error }) => error ?? []);
    expect(summaries.map(({ id }) => id)).toEqual(ids);
    expect(errors.map(({ code }) => code)).toEqual(refused);
    expect(run.stderr.split(`Skipped ${name}#`)).toHaveLength(skipped + 1);
    if (message) expect(errors[0].message).toMatch(message);
    if (flag) expect(summaries[0].flags.map((text) => text.split(":")[0])).toContain(flag);

    for (const { startTime, latitudeDeg, longitudeDeg, layers, absorption } of summaries) {
      expect(startTime).toBe(TRUTH.startTime);
      expect(Math.hypot(latitudeDeg - TRUTH.latitudeDeg, longitudeDeg - TRUTH.longitudeDeg)).toBeLessThan(0.005);
      expect(layers).toHaveLength(1);
      // The raw focus depends on the file alone, whereas the displacement is also weighed with the priors.
      expect(Math.abs(layers[0].focusKm - TRUTH.layers[0].displacementKm)).toBeLessThan(25);
      const band = absorption.bands.find(({ heightKm }) => heightKm === 10);
      expect(band.lossDb).toBeCloseTo(TRUTH.lossDbAtHeightKm[10], 1);
    }
  });

  test("a refusal is a line of just its source and error, and makes the status 1", () => {
    const error = { code: expect.any(String), message: expect.stringMatching(/download|use |unpack|split/i) };
    for (const line of lines.filter((line) => line.error)) expect(line).toEqual({ source: expect.any(String), error });
    expect(run.status).toBe(1);
  });
});
