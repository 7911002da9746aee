import { describe, expect, test } from "vitest";
import { PROFILE_FORMATS, writeProfile } from "../../lib/formats/write/profile.ts";
import { UsageError } from "../../lib/model/errors.ts";
import { contradictionsOf } from "../../lib/model/parameters/contradictions.ts";
import { DEFAULT_PARAMETERS, parametersToday, parseSettings, resolveParameters } from "../../lib/model/parameters.ts";
import { analyse } from "../../lib/science/analysis/analyse.ts";
import { processFile } from "../../lib/use-cases/analyse-file/process-file.ts";
import first from "../fixtures/format-1/answers.json" with { type: "json" };
import second from "../fixtures/format-2/answers.json" with { type: "json" };
import { flagCodes, recordWith, summaryOf } from "../layers/support.ts";

test.each([
  { layerTopKm: 90 },
  { layerBottomKm: 115 },
  { sporadicEBottomKm: 115 },
  { sporadicEBottomKm: 108 },
  { sporadicECoverTopKm: 180 },
  { sporadicEMaxGapKm: 30 },
  { layerMaxHeightKm: 100 },
  { layerMaxSigmaKm: 20 },
  { layerPriorHeightKm: 70 },
  { layerRimKm: 8 },
  { backPropagationMaxKm: 12 },
  { fadeSmoothingKm: 3, fadeMaxWidthKm: 2 },
  { bandTopKm: 6 },
  { bandBottomKm: 25 },
  { meanBottomKm: 25 },
  { meanBottomKm: 10.2, meanTopKm: 10.8 },
  { meanTopKm: 30, referenceFloorKm: 25 },
  { minReferenceDepthKm: 95 },
  { driftDepthKm: 20 },
  { accelerationWindowS: 3 },
])("%j is refused, by name and value", (overrides) => {
  const [[name, value]] = Object.entries(overrides);
  expect(() => resolveParameters(overrides)).toThrow(UsageError);
  expect(() => resolveParameters(overrides)).toThrow(`${name} (${value})`);
});

test("every range with a bottom and a top is refused when reversed", () => {
  const bottoms = Object.keys(DEFAULT_PARAMETERS).filter((name) => name.endsWith("BottomKm"));
  expect(bottoms.length).toBeGreaterThanOrEqual(6);
  for (const bottom of bottoms) {
    const top = bottom === "sporadicEBottomKm" ? "sporadicECoverTopKm" : bottom.replace("Bottom", "Top");
    const reversed = { ...DEFAULT_PARAMETERS, [bottom]: DEFAULT_PARAMETERS[top], [top]: DEFAULT_PARAMETERS[bottom] };
    expect(contradictionsOf(reversed).map(({ names }) => names)).toContainEqual([bottom, top]);
  }
});

test.each([
  {},
  { layerTopKm: 90, sporadicECoverTopKm: 90 },
  { s4Threshold: 0.1 },
  { layerBottomKm: 85 },
  { accelerationWindowS: 2 },
  { bandBottomKm: 12, bandTopKm: 12, meanBottomKm: 12, meanTopKm: 12 },
])("%j is accepted", (overrides) => {
  expect(resolveParameters(overrides)).toMatchObject(overrides);
});

test("--set and the library refuse alike, and do not blame the file", async () => {
  const cause = /sporadicECoverTopKm \(110\) must not exceed layerTopKm \(90\), or else records count as eligible/;
  const parameters = { layerTopKm: 90 };
  expect(() => parseSettings(["layerTopKm=90"])).toThrow(cause);
  expect(() => analyse(recordWith([]).occultation, { parameters })).toThrow(cause);
  await expect(processFile(new Uint8Array(0), { source: "empty", parameters })).rejects.toThrow(cause);
});

describe.each([
  ["1", first],
  ["2", second],
])("a run of algorithm %s", (algorithmVersion, answers) => {
  const [{ provenance }] = Object.values(answers.profiles);
  const changedToday = (chosen) => {
    const today = parametersToday({ algorithmVersion, parameters: { ...provenance.parameters, ...chosen } });
    return Object.fromEntries(Object.entries(today).filter(([name, value]) => DEFAULT_PARAMETERS[name] !== value));
  };

  test("passes on what its operator chose, and none of its former defaults", () => {
    expect(changedToday({})).toEqual({});
    expect(changedToday({ s4Threshold: 0.3, layerCorotation: 0.5 })).toEqual({
      s4Threshold: 0.3,
      layerCorotation: 0.5,
    });
  });

  test("still takes arrivals if its values contradict each other, with the defaults in their place", () => {
    expect(changedToday({ s4Threshold: 0.3, layerTopKm: 90, meanBottomKm: 25 })).toEqual({ s4Threshold: 0.3 });
  });
});

test.each(PROFILE_FORMATS)(
  "an older profile as %s says that its heights ignore slopes across the ray",
  async (format) => {
    const profile = analyse(recordWith([], { topKm: 50 }).occultation);
    const saysSo = async (algorithmVersion) => {
      const { bytes } = await writeProfile({ ...profile, summary: { ...profile.summary, algorithmVersion } }, format);
      return Buffer.from(bytes).includes("ignore slopes across the ray");
    };
    expect(await Promise.all(["1", "2", "3"].map(saysSo))).toEqual([true, true, false]);
  },
);

test("a range of bands that cuts into mean Y is flagged", () => {
  const { occultation } = recordWith([], { bottomKm: 6, topKm: 70, secondSnrRatio: 0 });
  const isFlagged = (bandBottomKm) => flagCodes(summaryOf(occultation, { bandBottomKm })).includes("few-bands");
  expect([8, 10].map(isFlagged)).toEqual([false, true]);
});
