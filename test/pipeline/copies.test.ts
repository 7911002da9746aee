import { DeleteObjectCommand, PutObjectCommand } from "@aws-sdk/client-s3";
import { afterAll, beforeAll, beforeEach, describe, expect, test } from "vitest";
import { fileTable } from "../../cli/support/file-table.ts";
import { sweepProfiles } from "../../lib/use-cases/sweep/sweep-profiles.ts";
import { intercepted } from "../support/catalog.ts";
import { startBench } from "../support/local.ts";
import { HTML_PAGE, shortSounding, tarOf } from "../support/soundings.ts";
import { raceCopies, simulatedCopies } from "./copies.ts";
import { deliverThrough, filesUnder, fileUnder, forget, from, origin, storedProfiles } from "./support.ts";

let bench;
beforeAll(async () => {
  bench = await startBench();
});
afterAll(() => bench.stop());

const copies = simulatedCopies();
const { good, "marked-bad": bad, "lower-part-missing": short } = copies;
const { id } = good;
beforeEach(() => forget(bench, id));

test("any order, repetition and racing of four copies leaves the good one, with its profile, counted once", () =>
  raceCopies(bench, copies, { seed: 1, numRuns: 6 }));

test("the latest health check is the one that its run holds, though an earlier one was as good", async () => {
  for (const key of [".probe/a", ".probe/b"]) await bench.arrive(key, short.bytes);
  expect((await bench.get(`/v1/occultations/${id}/profile?run=_probe`)).json.summary.source).toBe(".probe/b");
});

test("the status of a losing file names the copy that counts, also when that came later", async () => {
  await bench.arrive("early", short.bytes);
  expect((await fileUnder(bench, "early")).supersededBy).toBeUndefined();
  await bench.arrive(
    "both.tar",
    await tarOf([
      { ...good, name: "good" },
      { ...bad, name: "bad" },
    ]),
  );
  const supersededBy = [{ id, source: "both.tar#good" }];
  const early = await fileUnder(bench, "early");
  expect(early).toMatchObject({ status: "processed", ids: [id], error: null, supersededBy });
  expect(fileTable([early])).toContain("the copy that counts is both.tar#good");
  expect((await filesUnder(bench, "both.tar")).map((file) => file.supersededBy)).toEqual([
    undefined,
    undefined,
    supersededBy,
  ]);
  expect((await bench.call("POST", "/v1/files/status", { keys: ["early"] })).json.items).toEqual([early]);
});

test("the same file under two keys is one record and two processed files", async () => {
  await bench.deliver([await bench.put("right", short.bytes), await bench.put("left", short.bytes)]);
  expect(await origin(bench, id)).toEqual(from("left", short));
  expect(await storedProfiles(bench, id)).toHaveLength(1);
  for (const key of ["left", "right"]) expect(await fileUnder(bench, key)).toMatchObject({ ids: [id] });
});

describe("a new version of an object", () => {
  test("replaces its result even if it is worse, and also when the first event comes last", async () => {
    const first = await bench.put("same", good.bytes);
    await bench.deliver([first]);
    await bench.arrive("same", bad.bytes);
    await bench.deliver([first]);
    expect(await origin(bench, id)).toEqual(from("same", bad));
    expect(await storedProfiles(bench, id)).toHaveLength(1);
  });

  test("that is worse gives way to the next best copy, whose profile is made from its file", async () => {
    await bench.arrive("winner", good.bytes);
    await bench.arrive("second", short.bytes);
    await bench.arrive("winner", bad.bytes);
    expect(await origin(bench, id)).toEqual(from("second", short));
    expect((await fileUnder(bench, "winner")).supersededBy).toEqual([{ id, source: "second" }]);

    await bench.call("POST", "/v1/files/retry", { keys: ["second"] });
    await bench.deliver(await bench.queued());
    await bench.services.s3.send(new DeleteObjectCommand({ Bucket: bench.services.inboxBucket, Key: "second" }));
    expect(await origin(bench, id)).toEqual(from("second", short));
  });

  test("stays when a handler that read the old one writes after it", async () => {
    const stale = await bench.put("overtaken", good.bytes);
    const overtaken = intercepted(bench.services, async (name, _input, send) => {
      if (name === "PutObjectCommand") await bench.arrive("overtaken", bad.bytes);
      return send();
    });
    expect(await deliverThrough(overtaken, [stale])).toEqual([]);
    expect(await origin(bench, id)).toEqual(from("overtaken", bad));
    expect(await storedProfiles(bench, id)).toHaveLength(1);
  });

  test("mends a refused key, and if it is unreadable removes no result", async () => {
    await bench.arrive("mended", HTML_PAGE);
    await bench.arrive("mended", short.bytes);
    expect(await fileUnder(bench, "mended")).toMatchObject({ status: "processed", error: null });
    await bench.arrive("mended", HTML_PAGE);
    expect((await fileUnder(bench, "mended")).status).toBe("refused");
    expect(await origin(bench, id)).toEqual(from("mended", short));
  });
});

test("the sweep deletes what no summary points at, once its writer cannot be alive, a page at a time", async () => {
  const { services } = bench;
  const kept = shortSounding(7);
  await bench.arrive("kept", kept.bytes);
  const diesAfterProfile = intercepted(services, (name, { Item }, send) =>
    name === "PutCommand" && !Item.pk.startsWith("WRITER#") ? Promise.reject(new Error("Injected.")) : send(),
  );
  for (const [key, file] of [
    ["kept", kept],
    ["never", short],
  ])
    expect(await deliverThrough(diesAfterProfile, [await bench.put(key, file.bytes)])).toHaveLength(1);
  const ofDeletedRun = `profiles/gone/${id}/0123`;
  await services.s3.send(new PutObjectCommand({ Bucket: services.dataBucket, Key: ofDeletedRun, Body: "x" }));
  const inDays = (days) => Date.now() + days * 86_400_000;

  expect(await sweepProfiles(services, () => false)).toBe(0);
  expect(await sweepProfiles(services, () => false, inDays(6))).toBe(0);
  const smallPages = intercepted(services, (name, input, send) => {
    if (name === "ListObjectsV2Command") input.MaxKeys = 1;
    return send();
  });
  const deleted = [];
  for (let call = 0; call < 8; call++) deleted.push(await sweepProfiles(smallPages, () => true, inDays(8)));
  expect(deleted.filter(Boolean)).toEqual([1, 1, 1]);
  expect(await storedProfiles(bench, id)).toEqual([]);
  expect(await storedProfiles(bench, kept.id)).toHaveLength(1);
  expect(await origin(bench, kept.id)).toEqual(from("kept", kept));
});
