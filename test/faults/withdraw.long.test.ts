import { DeleteCommand } from "@aws-sdk/lib-dynamodb";
import { afterAll, beforeAll, expect, test } from "vitest";
import { lambdaContext } from "../../cli/local/context.ts";
import { httpEvent } from "../../cli/local/gateway.ts";
import { createHandler as createApi } from "../../functions/api.ts";
import { queryItems } from "../../lib/storage/cloud/table.ts";
import { counted, forget, storedProfiles } from "../pipeline/support.ts";
import { startBench } from "../support/local.ts";
import { shortSounding } from "../support/soundings.ts";
import { atEachCall, MODES } from "./faulty-services.ts";

let bench;
beforeAll(async () => {
  bench = await startBench();
});
afterAll(() => bench.stop());

const day = "2010-01-05";
const sounding = (transmitter, topKm) =>
  shortSounding(1, { receiver: "SIM1", transmitter, startTime: `${day}T05:06:07Z`, topKm });
const [going, replaced, second] = [sounding("G01", 114), sounding("G02", 114), sounding("G02", 100)];

let serial = 0;
const isWrite = (name) => /^(Put|Update|Delete)/.test(name);

test.each([...MODES.map((mode) => ["source", mode]), ["ids", MODES[1]]])(
  "a withdrawal by %s, repeated after each write in turn %s, has the effect of one",
  async (by, mode) => {
    const trial = async (faulty) => {
      const token = `trial-${++serial}`;
      const uploads = { [`${token}/1`]: going, [`${token}/2`]: replaced, [`free-${token}`]: second };
      const events = [];
      for (const [key, { bytes }] of Object.entries(uploads)) events.push(await bench.put(key, bytes));
      await bench.deliver(events);
      expect(await counted(bench, day)).toMatchObject({ profiles: 2, eligible: 2 });

      const body = { ...(by === "ids" ? { ids: [going.id] } : { source: token }), confirm: true, token };
      const event = httpEvent("POST", "/v1/withdrawals", Buffer.from(JSON.stringify(body)));
      const { statusCode } = await createApi(faulty.services)(event, lambdaContext("api", 29));
      if (statusCode !== 200) expect((await bench.call("POST", "/v1/withdrawals", body)).status).toBe(200);

      expect(await counted(bench, day)).toMatchObject({ profiles: 1, eligible: by === "ids" ? 1 : 0 });
      expect(await storedProfiles(bench, going.id)).toEqual([]);
      expect(await storedProfiles(bench, replaced.id)).toHaveLength(by === "ids" ? 1 : 0);
      const { items } = (await bench.get("/v1/withdrawals")).json;
      expect(items.filter((each) => each.token === token)).toHaveLength(1);
      await bench.deliver(events.slice(0, 1));
      expect((await bench.get(`/v1/occultations/${going.id}`)).status).toBe(404);
      await forget(bench, replaced.id);
      // What a broken call left would be finished by the next trial's, and so hide its faults.
      const { db, table: TableName } = bench.services;
      const left = { KeyConditionExpression: "pk = :pk", ExpressionAttributeValues: { ":pk": "REMOVING" } };
      for await (const { pk, sk } of queryItems(bench.services, left))
        await db.send(new DeleteCommand({ TableName, Key: { pk, sk } }));
    };
    const struck = await atEachCall(bench, mode, trial, isWrite);
    expect(struck).toEqual(expect.arrayContaining(["Put", "DeleteObject", "Delete", "Update"]));
  },
);
