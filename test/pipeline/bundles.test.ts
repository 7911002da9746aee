import { gzipSync } from "node:zlib";
import { afterAll, beforeAll, expect, test } from "vitest";
import { startBench } from "../support/local.ts";
import { HTML_PAGE, shortSounding, tarOf } from "../support/soundings.ts";
import { filesUnder, fileUnder, from, hurried, origin } from "./support.ts";

let bench;
beforeAll(async () => {
  bench = await startBench();
});
afterAll(() => bench.stop());

function mixedMembers(seed) {
  const [first, second] = [shortSounding(seed), shortSounding(seed + 1)];
  return [
    { ...first, name: "day/first_nc" },
    { name: "README.txt", bytes: Buffer.from("Simulated occultations") },
    { name: "day/broken_nc", bytes: HTML_PAGE },
    { ...second, name: "../../second_nc" },
  ];
}

async function expectMixedStatuses(key, members) {
  const [upload, ...statuses] = await filesUnder(bench, key);
  const counts = { processed: 2, refused: 1, skipped: 1, failed: 0 };
  expect(upload).toMatchObject({ status: "processed", bundle: true, counts, error: { code: "html-page" } });
  expect(statuses.map(({ member, status }) => [member, status])).toEqual([
    ["day/first_nc", "processed"],
    ["README.txt", "skipped"],
    ["day/broken_nc", "refused"],
    ["../../second_nc", "processed"],
  ]);
  for (const member of [members[0], members[3]]) {
    expect(await origin(bench, member.id)).toEqual(from(`${key}#${member.name}`, member));
  }
}

/** Delivers what is queued until nothing is, and returns the number of invocations. */
async function deliverHurriedly(messages, copies = 1) {
  let invocations = 0;
  for (let batch = messages; batch.length > 0; batch = (await bench.queued()).slice(0, 1), invocations++) {
    expect(await bench.deliver(Array(copies).fill(batch).flat(), hurried())).toEqual([]);
  }
  return invocations;
}

test("each member's status is reported, and a bad member spoils nothing else", async () => {
  const members = mixedMembers(10);
  expect(await bench.arrive("day.tar.gz", gzipSync(await tarOf(members)))).toEqual([]);
  await expectMixedStatuses("day.tar.gz", members);
  const refused = (await bench.get("/v1/files?status=refused")).json.items;
  expect(refused.map((file) => file.source)).toEqual(["day.tar.gz#day/broken_nc"]);
});

test.each([1, 2])(
  "a bundle goes on in new invocations when time runs out, with each message sent %i×",
  async (copies) => {
    const members = mixedMembers(20 * copies);
    const key = `slow-${copies}.tar.gz`;
    const event = await bench.put(key, gzipSync(await tarOf(members)));
    expect(await deliverHurriedly([event], copies)).toBe(members.length);
    await expectMixedStatuses(key, members);
  },
);

test("a bundle that is replaced midway is begun anew, and shows only its new members", async () => {
  await bench.deliver([await bench.put("swap.tar", await tarOf(mixedMembers(50)))], hurried());
  expect((await fileUnder(bench, "swap.tar")).status).toBe("pending");
  const stale = await bench.queued();
  const only = shortSounding(60);
  const event = await bench.put("swap.tar", await tarOf([only]));
  await deliverHurriedly(stale);
  expect(await origin(bench, only.id)).toEqual(from(`swap.tar#${only.name}`, only));
  await deliverHurriedly([event]);
  expect(await filesUnder(bench, "swap.tar")).toMatchObject([
    { status: "processed", ids: [only.id], counts: { processed: 1, refused: 0 } },
    { member: only.name },
  ]);
});

test("a bundle that is cut short keeps its whole members and says that it is truncated", async () => {
  const members = [shortSounding(70), shortSounding(71)];
  const tar = await tarOf(members);
  await bench.arrive("cut.tar", tar.subarray(0, tar.length * 0.75));
  expect(await fileUnder(bench, "cut.tar")).toMatchObject({ ids: [members[0].id], error: { code: "truncated" } });
});

test("a bundle with no occultation in it is refused", async () => {
  await bench.arrive("notes.tar", await tarOf([{ name: "notes.txt", bytes: Buffer.from("nothing") }]));
  expect(await fileUnder(bench, "notes.tar")).toMatchObject({ status: "refused", error: { code: "empty-file" } });
});

test("large bundles in one batch take turns, and small files do not wait for them", async () => {
  const padding = { name: "padding.bin", bytes: Buffer.alloc(33 * 2 ** 20, 1) };
  const [first, second, small] = [80, 81, 82].map((seed) => shortSounding(seed));
  const batch = [
    await bench.put("large-1.tar", await tarOf([padding, first])),
    await bench.put("large-2.tar", await tarOf([padding, second])),
    await bench.put("small", small.bytes),
  ];
  const statuses = () => Promise.all(["large-1.tar", "large-2.tar"].map((key) => fileUnder(bench, key)));
  expect(await bench.deliver(batch)).toEqual([]);
  expect((await statuses()).map((file) => file.status).sort()).toEqual(["pending", "processed"]);
  expect((await fileUnder(bench, "small")).status).toBe("processed");
  expect(await bench.deliver(await bench.queued())).toEqual([]);
  expect(await statuses()).toMatchObject([first, second].map(({ id }) => ({ status: "processed", ids: [id] })));
});
