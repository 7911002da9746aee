import { afterAll, afterEach, expect, test, vi } from "vitest";
import {
  DEFAULT_PARAMETERS,
  isRetired,
  parameterNotices,
  parseSettings,
  resolveParameters,
} from "../../lib/model/parameters.ts";
import { randomScenario, simulate } from "../../lib/science/simulation/index.ts";
import stored from "../fixtures/format-1/answers.json" with { type: "json" };
import { runCli } from "../support/local.ts";

const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
afterEach(() => warn.mockClear());
afterAll(() => warn.mockRestore());

const notice = expect.stringMatching(/phaseZeroKm is retired.*no effect/);

test("the parameters that the first release stored are all accepted, and in silence", () => {
  const { parameters } = Object.values(stored.profiles)[0].provenance;
  expect(Object.keys(parameters).length).toBeGreaterThan(80);
  expect(resolveParameters(parameters)).toMatchObject(parameters);
  expect(warn).not.toHaveBeenCalled();
});

test("the library takes a retired parameter, says once that it has no effect, and gives the same result", async () => {
  // Loaded anew, since another test in this process may have had the one notice.
  vi.resetModules();
  const { summarise } = await import("../../lib/science/analysis/analyse.ts");
  const { occultation } = simulate(randomScenario(1, { sampleRateHz: 50, bottomKm: 40 }));
  const usual = summarise(occultation);
  for (const phaseZeroKm of [100, 110]) expect(summarise(occultation, { parameters: { phaseZeroKm } })).toEqual(usual);
  expect(warn.mock.calls).toEqual([[notice]]);
});

test("--set takes one with a notice, within its old range", () => {
  expect(parseSettings(["phaseZeroKm=80", "s4Threshold=0.3"])).toEqual({ s4Threshold: 0.3 });
  expect(warn.mock.calls).toEqual([[notice]]);
  expect(parameterNotices({ phaseZeroKm: 90, s4Threshold: 0.3 })).toEqual([notice]);
  expect(() => parseSettings(["phaseZeroKm=1"])).toThrow(/from 40 to 150/);
});

test.each([
  [{ gainCorrection: 0.5 }, /whole number from 0 to 1/],
  [{ s4Threshold: "0.3" }, /s4Threshold cannot be "0.3"/],
  [{ s4Threshold: NaN }, /s4Threshold cannot be NaN/],
  [{ constructor: 1 }, /Unknown parameter "constructor"/],
  [null, /must be an object/],
])("%j is refused with its cause", (overrides, cause) => {
  expect(() => resolveParameters(overrides)).toThrow(cause);
});

test("the command lists a dozen parameters, and all of them with --all or --json", async () => {
  const [main, all, json] = await Promise.all(
    [[], ["--all"], ["--json"]].map((args) => runCli(["parameters", ...args])),
  );
  const names = ({ stdout }) => stdout.match(/^[a-z]\w+/gm);
  expect(names(main)).toHaveLength(12);
  expect(names(main).filter(isRetired)).toEqual([]);
  expect(names(all).slice(0, 12)).toEqual(names(main));
  expect(names(all).sort()).toEqual(Object.keys(DEFAULT_PARAMETERS).sort());
  const { properties } = JSON.parse(json.stdout);
  expect(Object.keys(properties)).toEqual(Object.keys(DEFAULT_PARAMETERS));
  expect(properties.phaseZeroKm).toMatchObject({ default: 80, deprecated: true });
});
