import { HeadObjectCommand } from "@aws-sdk/client-s3";
import { parquetReadObjects } from "hyparquet";
import { afterAll, beforeAll, expect, test } from "vitest";
import { ROUTES } from "../../lib/delivery/api/routes.ts";
import { getSummaryItem } from "../../lib/storage/cloud/occultations.ts";
import { ensureRun, newRun } from "../../lib/storage/cloud/runs.ts";
import { refreshExports } from "../../lib/use-cases/export/refresh.ts";
import { processObject } from "../../lib/use-cases/ingest/process-object.ts";
import { storingInto } from "../../lib/use-cases/ingest/storing.ts";
import { withdraw } from "../../lib/use-cases/withdraw/withdraw.ts";
import { intercepted } from "../support/catalog.ts";
import { startBench } from "../support/local.ts";
import { shortSounding, tarOf } from "../support/soundings.ts";
import { counted, deliverThrough, fileUnder, from, origin, storedProfiles } from "./support.ts";

let bench;
beforeAll(async () => {
  bench = await startBench();
});
afterAll(() => bench.stop());

const soundingOn = (day, transmitter = "G01", overrides = {}) =>
  shortSounding(1, { receiver: "SIM1", transmitter, startTime: `${day}T05:06:07Z`, ...overrides });
const ask = (body) => bench.call("POST", "/v1/withdrawals", body);
const isThere = async ({ id }, run = "live") => (await getSummaryItem(bench.services, run, id)) !== null;

/** Does what a campaign does with one file of the inbox. */
async function reprocess(name, key) {
  const { services } = bench;
  const run = await ensureRun(services, newRun(name));
  const job = { bucket: services.inboxBucket, key, run, shouldPause: () => false };
  return (await storingInto(services, name, (store) => processObject(services, { ...job, store }))).members;
}

async function exported(month) {
  await refreshExports(bench.services, { holder: "test", untilMs: Date.now() + 60_000 }, 60_000);
  const file = (await bench.get("/v1/exports")).json.items.find((each) => each.month === month);
  if (!file) return [];
  return (await parquetReadObjects({ file: await (await fetch(file.url)).arrayBuffer() })).map((row) => row.id);
}

test("withdrawing by id removes it from every run, the statistics and the exports, and touches no input", async () => {
  const [going, staying] = ["G01", "G02"].map((transmitter) => soundingOn("2011-01-05", transmitter));
  await bench.deliver([await bench.put("going", going.bytes), await bench.put("staying", staying.bytes)]);
  await reprocess("other", "going");
  const found = ["live", "other"].map((run) => ({ run, removed: 1, replaced: 0, copies: 1, ids: [going.id] }));

  expect((await ask({ ids: [going.id.toUpperCase()] })).json).toEqual({
    withdrawal: null,
    runs: found,
    nextCursor: null,
  });
  expect((await counted(bench, "2011-01-05")).profiles).toBe(2);
  expect(await exported("2011-01")).toEqual([going.id, staying.id]);
  expect((await bench.get("/v1/withdrawals")).json.items).toEqual([]);

  expect((await ask({ ids: [going.id], confirm: true })).json.runs).toEqual(found);
  expect([await isThere(going), await isThere(going, "other"), await isThere(staying)]).toEqual([false, false, true]);
  expect(await storedProfiles(bench, going.id)).toEqual([]);
  expect((await counted(bench, "2011-01-05")).profiles).toBe(1);
  expect((await counted(bench, "2011-01-05", "other")).profiles).toBe(0);
  expect(await exported("2011-01")).toEqual([staying.id]);
  expect(await fileUnder(bench, "going")).toMatchObject({ withdrawn: [going.id] });
  const input = await bench.services.s3.send(
    new HeadObjectCommand({ Bucket: bench.services.inboxBucket, Key: "going" }),
  );
  expect(input.ContentLength).toBe(going.bytes.length);

  await ask({ ids: [staying.id], confirm: true });
  expect((await counted(bench, "2011-01-05")).profiles).toBe(0);
  expect(await exported("2011-01")).toEqual([]);
});

test("withdrawing a folder takes its files, members and losing copies, and lets another source's copy count", async () => {
  const [own, member, shared, losing, neighbour] = [1, 2, 3, 4, 5].map((n) => soundingOn(`2012-0${n}-05`));
  const cut = (day) => soundingOn(day, "G01", { topKm: 100 });
  const sharedCut = cut("2012-03-05");
  const uploads = {
    "paid/own": own.bytes,
    "paid/day.tar": await tarOf([member, shared]),
    "paid/losing": cut("2012-04-05").bytes,
    "free/shared": sharedCut.bytes,
    "free/winning": losing.bytes,
    "paid-not/neighbour": neighbour.bytes,
  };
  for (const [key, bytes] of Object.entries(uploads)) await bench.arrive(key, bytes);
  const copiesIn = async (source) => (await ask({ source })).json.runs[0]?.copies ?? 0;
  const sources = [
    "paid/day.tar",
    `paid/day.tar#${member.name}`,
    "paid/day",
    "paid/",
    `s3://${bench.services.inboxBucket}/paid`,
  ];
  expect(await Promise.all(sources.map(copiesIn))).toEqual([2, 1, 0, 4, 4]);

  const { runs } = (await ask({ source: "paid", confirm: true })).json;
  expect(runs).toMatchObject([{ run: "live", removed: 2, replaced: 1, copies: 4 }]);
  expect(await Promise.all([own, member, neighbour].map((file) => isThere(file)))).toEqual([false, false, true]);
  expect(await origin(bench, shared.id)).toEqual(from("free/shared", sharedCut));
  expect(await storedProfiles(bench, shared.id)).toEqual([]);
  expect(await origin(bench, losing.id)).toEqual(from("free/winning", losing));
  expect(await copiesIn("paid")).toBe(0);
});

test("a withdrawal that has time for one occultation a call comes to an end, and misses none", async () => {
  const files = ["2013-01-05", "2013-01-06"].flatMap((day) => ["G01", "G02"].map((name) => soundingOn(day, name)));
  await bench.arrive("slow.tar", await tarOf(files));
  await reprocess("other", "slow.tar");
  for (const request of [
    { ids: files.map(({ id }) => id), confirm: false },
    { source: "slow.tar", confirm: true },
  ]) {
    const removed = [];
    let next;
    do {
      const step = await withdraw(bench.services, request, next ?? undefined, () => true);
      removed.push(...step.runs.flatMap(({ run, ids }) => ids.map((id) => `${run} ${id}`)));
      next = step.next;
    } while (next);
    expect(removed).toEqual(["live", "other"].flatMap((run) => files.map(({ id }) => `${run} ${id}`)));
  }
  expect((await bench.get("/v1/withdrawals")).json.items.filter(({ source }) => source === "slow.tar")).toHaveLength(1);
});

test("neither a late event nor a new run brings it back, until the withdrawal is lifted", async () => {
  const file = soundingOn("2014-01-05");
  const event = await bench.put("returning", file.bytes);
  await bench.deliver([event]);
  await ask({ source: "returning", confirm: true, token: "first" });
  await bench.deliver([event]);
  expect(await reprocess("later", "returning")).toMatchObject([{ ids: [], error: { code: "withdrawn" } }]);
  expect([await isThere(file), await isThere(file, "later")]).toEqual([false, false]);

  expect((await bench.call("POST", "/v1/withdrawals/lift", { token: "first" })).json.lifted.source).toBe("returning");
  await bench.deliver([event]);
  expect(await origin(bench, file.id)).toEqual(from("returning", file));
});

test("an upload after the withdrawal is taken, and a repeat of the call leaves it", async () => {
  const file = soundingOn("2015-01-05");
  await bench.arrive("anew", file.bytes);
  const request = { ids: [file.id], confirm: true, token: "once" };
  const { withdrawal } = (await ask(request)).json;
  await bench.arrive("anew", file.bytes);
  expect((await ask(request)).json).toEqual({ withdrawal, runs: [], nextCursor: null });
  expect(await origin(bench, file.id)).toEqual(from("anew", file));
  expect((await ask({ source: "anew", confirm: true, token: "once" })).status).toBe(409);
});

test.each(["PutObjectCommand", "UpdateCommand"])(
  "a file that is withdrawn just before its %s does not stay",
  async (at) => {
    const file = soundingOn(at === "UpdateCommand" ? "2016-01-05" : "2016-02-05");
    const event = await bench.put(at, file.bytes);
    let asked;
    const overtaken = intercepted(bench.services, async (name, _input, send) => {
      if (name === at) asked ??= ask({ source: at, confirm: true });
      await asked;
      return send();
    });
    expect(await deliverThrough(overtaken, [event])).toEqual([]);
    expect([await isThere(file), await storedProfiles(bench, file.id)]).toEqual([false, []]);
  },
);

test.each([
  {},
  { ids: ["x"] },
  { ids: [] },
  { source: "" },
  { source: "s3://" },
  { source: "a", ids: ["a-b-201601050506"] },
])("%j is a wrong call", async (body) => expect((await ask({ ...body, confirm: true })).status).toBe(400));

test("only operators may see or make withdrawals", () => {
  const routes = ROUTES.filter(({ path }) => path.startsWith("/v1/withdrawals"));
  expect(routes.map(({ access }) => access)).toEqual(["operate", "operate", "operate"]);
});
