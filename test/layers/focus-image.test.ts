import { expect, test } from "vitest";
import { profileToJson } from "../../lib/formats/write/json.ts";
import { decodeProfile, encodeProfile } from "../../lib/formats/write/stored-profile.ts";
import { flag } from "../../lib/model/flags.ts";
import { analyse } from "../../lib/science/analysis/analyse.ts";
import { focusImage } from "../../lib/science/analysis/focus-image.ts";
import { changed } from "../support/damage.ts";
import { recordWith, STRONG, THIN, withGap } from "./support.ts";

const rowAt = (image, km) => image.perigeeHeightKm.indexOf(km);

function focusKm(image, perigeeKm) {
  const row = image.share[rowAt(image, perigeeKm)].map((share) => share ?? 1);
  return image.displacementKm[row.indexOf(Math.min(...row))];
}

const layers = [STRONG, { ...THIN, perigeeHeightKm: 60, displacementKm: -750 }];

test.each([
  { geometry: "setting", sampleRateHz: 50 },
  { geometry: "rising", sampleRateHz: 100 },
])("each layer focuses at its displacement, $geometry at $sampleRateHz Hz", (receiver) => {
  const image = focusImage(analyse(recordWith(layers, receiver).occultation));
  expect([focusKm(image, 98), focusKm(image, 60)]).toEqual([300, -750]);
  expect(Math.max(...image.share[rowAt(image, 98)])).toBe(1);
  expect(image.ripple[rowAt(image, 98)]).toBeGreaterThan(20 * image.ripple[rowAt(image, 120)]);
});

test("a stored profile gives it as JSON, whatever the phase's offset, with null in a gap and above the record", async () => {
  const offset = changed(recordWith(layers, { topKm: 120 }).occultation, ({ primary: { phaseM } }) => {
    for (let i = 0; i < phaseM.length; i++) phaseM[i] += 3e6;
  });
  const stored = await decodeProfile(await encodeProfile(analyse(withGap(offset, 78, 81))));
  const image = focusImage(JSON.parse(JSON.stringify(profileToJson(stored))));
  expect([focusKm(image, 98), focusKm(image, 60)]).toEqual([300, -750]);
  for (const km of [80, 125]) {
    expect(new Set([...image.share[rowAt(image, km)], image.ripple[rowAt(image, km)]])).toEqual(new Set([null]));
  }
});

test("it says why there is none", () => {
  const { occultation } = recordWith([]);
  const { field, ...old } = analyse(occultation);
  expect(focusImage({ ...old, summary: { algorithmVersion: "1" } }).unavailable).toMatch(/Process the file again/);
  const oscillator = { ...occultation, flags: [flag("oscillator-phase", "as a reader says")] };
  expect(focusImage(analyse(oscillator)).unavailable).toMatch(/oscillator/);
  const low = recordWith([], { topKm: 30, bottomKm: 5 }).occultation;
  expect(focusImage(analyse(low)).unavailable).toMatch(/no unbroken signal/);
});
