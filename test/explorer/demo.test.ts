import { Readable } from "node:stream";
import { expect, it } from "vitest";
import simulateBundle, { planBundles } from "../../cli/demo/bundle.ts";
import { members } from "../../lib/formats/members.ts";
import { summariseFile } from "../../lib/use-cases/analyse-file/process-file.ts";

it("puts each sounding into exactly one bundle", () => {
  const indices = planBundles(1234).flatMap((bundle) => bundle.indices);
  expect(indices.sort((a, b) => a - b)).toEqual([...Array(1234).keys()]);
});

it("holds records without a layer, and records with several", async () => {
  const counts = [];
  const tar = await simulateBundle({ name: "test", indices: [...Array(24).keys()] });
  for await (const { bytes } of members(Readable.from([tar]))) {
    const [{ summary }] = await summariseFile(bytes, { source: "demo" });
    counts.push(summary.layers.length);
  }
  expect(counts).toContain(0);
  expect(Math.max(...counts)).toBeGreaterThan(2);
});
