import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { inputCases } from "../support/inputs.ts";
import { jsonLines, runCli, startBench } from "../support/local.ts";
import { hasSharedData, sharedData } from "../support/shared-data.ts";
import { fileUnder, forget } from "./support.ts";

let bench;
beforeAll(async () => {
  bench = await startBench();
});
afterAll(() => bench.stop());

test.each(await inputCases())("the pipeline settles $label at the first try", async (input) => {
  const { label, name, bytes, ids, refused, skipped } = input;
  const key = `${label}/${name}`;
  expect(await bench.arrive(key, bytes)).toEqual([]);
  const file = await fileUnder(bench, key);
  expect(file).toMatchObject({
    status: ids.length > 0 ? "processed" : "refused",
    ids,
    counts: { processed: ids.length, refused: refused.length, skipped, failed: 0 },
  });
  expect(file.error?.code).toBe(refused[0]);
  for (const id of ids) expect((await bench.get(`/v1/occultations/${id}`)).json.source).toContain(key);
  for (const id of ids) await forget(bench, id);
});

describe.skipIf(!hasSharedData)("the variants of the measured file", () => {
  const root = join(sharedData, "variants");
  const keys = (hasSharedData ? readdirSync(root, { recursive: true }) : []).filter((path) => /\/.+\//.test(path));
  let lines;
  beforeAll(async () => {
    lines = jsonLines((await runCli(["process", "--json", ...keys], { cwd: root })).stdout);
  });

  test.each(keys)("%s gives in the pipeline what it gives in process", async (key) => {
    const expected = lines.find(({ source }) => source.startsWith(key));
    expect("error" in expected).toBe(key.startsWith("refused/"));
    expect(await bench.arrive(key, readFileSync(join(root, key)))).toEqual([]);
    const { error, ids } = await fileUnder(bench, key);
    const found = error ? { source: key, error } : (await bench.get(`/v1/occultations/${ids[0]}`)).json;
    expect(found).toEqual(expected);
    for (const id of ids) await forget(bench, id);
  });
});
