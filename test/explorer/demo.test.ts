import { expect, it } from "vitest";
import { planBundles } from "../../cli/demo/bundle.ts";

it("puts each sounding into exactly one bundle", () => {
  const indices = planBundles(1234).flatMap((bundle) => bundle.indices);
  expect(indices.sort((a, b) => a - b)).toEqual([...Array(1234).keys()]);
});
