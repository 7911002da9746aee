import { ListObjectsV2Command, PutObjectCommand } from "@aws-sdk/client-s3";
import { afterEach, expect, test, vi } from "vitest";
import { markingChangedDays } from "../../lib/storage/cloud/days.ts";
import { getManifest, publish } from "../../lib/storage/snapshots/manifest.ts";
import { inWorkOrder } from "../../lib/use-cases/rollup/order.ts";
import { rollUp } from "../../lib/use-cases/rollup/roll-up.ts";
import { rollUpStep } from "../../lib/use-cases/rollup/step.ts";
import { intercepted, useCatalog } from "../support/catalog.ts";
import { madeSummary } from "../support/summaries.ts";

const catalog = useCatalog();
afterEach(() => vi.useRealTimers());

const on = (day, transmitter = "G01", fields = {}) =>
  madeSummary({ startTime: `${day}T12:00:00Z`, transmitter, ...fields });
const eligible = async (run) => (await run.sporadicE()).totals.eligible;

test("a change that lands after any request of a rollup is counted or shown as pending, and never missed", async () => {
  const outcomes = [];
  for (let moment = 1; ; moment++) {
    const run = await catalog.runWith();
    await run.store([on("2023-06-21")]);
    let [requests, storedAt] = [0, undefined];
    const interrupted = intercepted(catalog.bench.services, async (_name, _input, send) => {
      const reply = await send();
      if (++requests === moment) {
        await run.store([on("2023-06-21", "G02")]);
        storedAt = new Date().toISOString();
      }
      return reply;
    });
    await run.rollUp(interrupted);
    if (!storedAt) break;

    const { totals, pending, asOf } = await run.sporadicE();
    outcomes.push(totals.eligible);
    if (totals.eligible < 2) expect([pending, asOf <= storedAt]).toEqual([true, true]);
    // As the schedule does it: only for a run that says it has something pending.
    await rollUp(catalog.bench.services, 60_000);
    expect(await run.sporadicE()).toMatchObject({ pending: false, totals: { eligible: 2 } });
  }
  expect(new Set(outcomes)).toEqual(new Set([1, 2]));
});

test("a slow rollup does not replace the work of a later one", async () => {
  const run = await catalog.runWith();
  await run.store([on("2023-06-21")]);
  const overtaken = intercepted(catalog.bench.services, async (_name, input, send) => {
    if (input.UpdateExpression?.includes("manifestKey")) {
      await run.store([on("2023-06-21", "G02")]);
      await run.rollUp();
    }
    return send();
  });
  expect((await run.rollUp(overtaken)).backlog).toBe(true);
  expect(await run.sporadicE()).toMatchObject({ pending: false, totals: { eligible: 2 } });
});

test("an answer says how fresh it is", async () => {
  const run = await catalog.runWith([on("2023-06-21")]);
  const before = new Date().toISOString();
  await run.store([on("2023-06-22")]);
  const after = new Date().toISOString();
  const stale = await run.sporadicE();
  expect(stale).toMatchObject({ run: run.name, pending: true, totals: { eligible: 1 } });
  expect([before <= stale.asOf, stale.asOf <= after]).toEqual([true, true]);
  await run.rollUp();
  const fresh = await run.sporadicE();
  expect(fresh).toMatchObject({ pending: false, asOf: fresh.answeredAt, totals: { eligible: 2 } });
});

test("only changed days are read again", async () => {
  const run = await catalog.runWith(["2023-06-20", "2023-06-21", "2023-08-10"].map((day) => on(day)));
  await run.store([on("2023-06-21", "G02")]);
  const days = new Set();
  const watched = intercepted(catalog.bench.services, (_name, input, send) => {
    const [kind, , day] = input.ExpressionAttributeValues?.[":pk"]?.split("#") ?? [];
    if (kind === "OCC") days.add(day);
    return send();
  });
  await run.rollUp(watched);
  expect([...days]).toEqual(["20230621"]);
  expect(await eligible(run)).toBe(4);
});

test("a day that cannot be rebuilt stays pending, and holds up no other", async () => {
  const run = await catalog.runWith();
  await run.store([on("2023-06-20"), on("2023-06-21", "G01", { latitudeDeg: null })]);
  await expect(rollUp(catalog.bench.services, 60_000)).rejects.toThrow(/202306211200 has no valid time and place/);
  expect(await run.sporadicE()).toMatchObject({ pending: true, totals: { eligible: 1 } });
  await run.store([on("2023-06-21")], "2");
  await rollUp(catalog.bench.services, 60_000);
  expect(await run.sporadicE()).toMatchObject({ pending: false, totals: { eligible: 2 } });
});

test("with no time to spare, a rollup still advances a backlog and the latest arrival", async () => {
  const { services } = catalog.bench;
  const run = await catalog.runWith();
  await run.store([1, 2, 3, 4, 5].map((month) => on(`2010-0${month}-15`)));
  await run.store([on("2023-06-21")]);
  expect((await rollUpStep(services, run.name, 0)).backlog).toBe(true);
  expect(await run.sporadicE("groupBy=year")).toMatchObject({
    pending: true,
    cells: [{ year: 2010 }, { year: 2023, eligible: 1 }],
  });
  while ((await rollUpStep(services, run.name, 0)).backlog);
  expect(await run.sporadicE()).toMatchObject({ pending: false, totals: { eligible: 6 } });
});

test("live arrivals take turns with the days that have waited longest", () => {
  const days = [
    { day: "20100115", pendingSince: "2" },
    { day: "20100215", pendingSince: "1" },
    { day: "20230521", pendingSince: "3", urgent: true },
    { day: "20230621", pendingSince: "4", urgent: true },
  ];
  expect(inWorkOrder(days).map(([{ day }]) => day)).toEqual(["20230621", "20100215", "20230521", "20100115"]);
});

test("a marked day without a summary gives no month", async () => {
  const run = await catalog.runWith();
  await markingChangedDays(catalog.bench.services, run.name, async (days) => days.add("20230621"));
  await run.rollUp();
  expect(await run.sporadicE("groupBy=month")).toMatchObject({ pending: false, cells: [] });
});

test("replaced snapshots are deleted after a grace, and those in use stay", async () => {
  const { services } = catalog.bench;
  const run = await catalog.runWith([on("2023-06-21"), on("2023-08-10")]);
  const list = new ListObjectsV2Command({ Bucket: services.dataBucket, Prefix: `snapshots/${run.name}/` });
  const stored = async () => (await services.s3.send(list)).Contents.map(({ Key }) => /\/(\d+-.+)-.{13}$/.exec(Key)[1]);
  await run.store([on("2023-06-21", "G02")]);
  await rollUp(services, 60_000);
  await rollUp(services, 60_000);
  expect(await stored()).toHaveLength(8);

  vi.useFakeTimers({ toFake: ["Date"], now: Date.now() + 61_000 });
  await rollUp(services, 60_000);
  expect(await stored()).toEqual(["1-2023-08", "1-20230810", "2-2023-06", "2-20230621", "2-manifest"]);
  expect(await eligible(run)).toBe(3);
});

test("snapshots of a later format are refused, not misread", async () => {
  const { services, get } = catalog.bench;
  const run = await catalog.runWith([on("2023-06-21")]);
  const Key = `snapshots/${run.name}/2-manifest-later`;
  await services.s3.send(new PutObjectCommand({ Bucket: services.dataBucket, Key, Body: '{"format":2}' }));
  await expect(getManifest(services, Key)).rejects.toThrow(/format 2.*Upgrade/);
  await publish(services, run.name, 2, { format: 2, days: {}, months: {} });
  expect((await get(`/v1/statistics/sporadic-e?run=${run.name}`)).status).toBe(500);
});
