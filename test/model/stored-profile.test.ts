import { expect, test } from "vitest";
import { decodeProfile, encodeProfile } from "../../lib/formats/write/stored-profile.ts";
import { processFile } from "../../lib/index.ts";
import { shortSounding } from "../support/soundings.ts";

const { bytes } = shortSounding(1, { class: "moderate", topKm: 135, bottomKm: 2 });
const [{ profile }] = await processFile(bytes, { source: 'é "{"float32":3}"' });

test("a stored profile comes back with every value as it was", async () => {
  expect(await decodeProfile(await encodeProfile(profile))).toEqual(profile);
});

test("a profile of a later format, or other bytes, are refused rather than misread", async () => {
  const later = await encodeProfile(profile);
  later.writeUInt32LE(3, 4);
  await expect(decodeProfile(later)).rejects.toThrow(/format 3.*Upgrade/);
  await expect(decodeProfile(bytes)).rejects.toThrow(/not a stored Limbscan profile/);
});

test("a profile with a changed bit, or cut short, is refused rather than misread", async () => {
  const stored = await encodeProfile(profile);
  await expect(decodeProfile(stored.subarray(0, -20))).rejects.toThrow();
  for (const share of [0.3, 0.6, 0.9]) {
    const damaged = Buffer.from(stored);
    damaged[Math.floor(share * stored.length)] ^= 1;
    await expect(decodeProfile(damaged)).rejects.toThrow();
  }
});
