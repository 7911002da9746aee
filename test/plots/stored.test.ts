import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { occultationSvg } from "../../lib/delivery/plots/standalone.ts";
import { profileToJson } from "../../lib/formats/write/json.ts";
import { decodeProfile } from "../../lib/formats/write/stored-profile.ts";
import { completeProfile } from "../../lib/model/older-records.ts";
import { FIXTURES } from "../stored/fixtures.ts";
import { wordsOf } from "../support/figures.ts";

const PROFILE_MAGIC = "LSPF";

it.each(FIXTURES)("draws a located layer of a profile that was stored in $name", async ({ unpacked }) => {
  const folder = join(unpacked(), "objects");
  const objects = readdirSync(folder).map((name) => readFileSync(join(folder, name)));
  const stored = objects.filter((bytes) => bytes.toString("latin1", 0, 4) === PROFILE_MAGIC);
  const profiles = await Promise.all(stored.map(decodeProfile));
  const profile = profiles.find(({ summary }) => summary.layers[0]?.located);
  const svg = occultationSvg(profileToJson(completeProfile(profile)));
  expect(wordsOf(svg)).toMatch(/Excess phase \(m\).*Layer 1: .*True height \d+/);
  expect(svg).not.toMatch(/NaN|undefined|Infinity/);
});
