import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import {
  DEFAULT_PARAMETERS,
  PARAMETER_DEFINITIONS,
  parseSettings,
  resolveParameters,
} from "../../lib/model/parameters.ts";
import { gpsToUtcMs, isoTime, utcMsToGps } from "../../lib/model/time.ts";
import { SOFTWARE_VERSION } from "../../lib/model/version.ts";

const WEEK_S = 604_800;

// The starts of GPS weeks 0, 1024, 1930 and 2048, as the week rollovers and the leap second of 2016 were announced.
test.each([
  [0, "1980-01-06T00:00:00Z"],
  [1024 * WEEK_S, "1999-08-21T23:59:47Z"],
  [1930 * WEEK_S + 16, "2016-12-31T23:59:59Z"],
  [1930 * WEEK_S + 18, "2017-01-01T00:00:00Z"],
  [2048 * WEEK_S, "2019-04-06T23:59:42Z"],
])("GPS second %i is %s", (gpsS, utc) => {
  expect(isoTime(gpsToUtcMs(gpsS))).toBe(utc);
  expect(utcMsToGps(Date.parse(utc))).toBe(gpsS);
});

test("a setting changes its parameter and no other", () => {
  const parameters = resolveParameters(parseSettings([" s4Threshold = 0.35"]));
  expect(parameters).toEqual({ ...DEFAULT_PARAMETERS, s4Threshold: 0.35 });
});

test.each([
  ["s4Treshold=0.3", /Unknown parameter "s4Treshold".*s4Threshold/],
  ["s4Threshold=", /not KEY=VALUE/],
  ["s4Threshold=0,3", /not KEY=VALUE/],
  ["s4Threshold=-1", /s4Threshold cannot be -1/],
])("the setting %s is refused with its cause", (setting, cause) => {
  expect(() => parseSettings([setting])).toThrow(cause);
});

test("every parameter has a meaning and a range that holds its default", () => {
  const fields = Object.entries(PARAMETER_DEFINITIONS);
  const incomplete = fields.filter(([, f]) => !(f.description && f.minimum <= f.default && f.default <= f.maximum));
  expect(fields.length).toBeGreaterThan(0);
  expect(incomplete).toEqual([]);
});

test("the version in results is that of the package", () => {
  expect(SOFTWARE_VERSION).toBe(JSON.parse(readFileSync(new URL("../../package.json", import.meta.url))).version);
});
