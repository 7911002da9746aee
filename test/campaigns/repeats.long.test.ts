import { randomUUID } from "node:crypto";
import { afterAll, beforeAll, expect, test } from "vitest";
import { listCampaigns } from "../../lib/storage/campaigns/records.ts";
import { getDefaultRun } from "../../lib/storage/cloud/runs.ts";
import { dyingAfterWrite, everything, startCampaignBench } from "../support/campaigns.ts";

let bench;
let file;
beforeAll(async () => {
  bench = await startCampaignBench();
  [file] = await bench.fill("in/", 1);
  for (const run of ["one", "two"]) await bench.campaign({ run });
});
afterAll(() => bench.stop());

const post = async (path, body) => (await bench.call("POST", path, body)).json;
const campaigns = () => listCampaigns(bench.services);
const history = async () => {
  const { earlier, run } = await getDefaultRun(bench.services);
  return [...earlier, run];
};

/** Makes each write of a call its last in turn, and then repeats the call twice. Returns how many writes it has. */
async function afterEachWrite(prepare, check) {
  for (let at = 0; ; at++) {
    const [path, body] = await prepare(at);
    const before = await campaigns();
    const died = await dyingAfterWrite(bench.services, at, () => post(path, body));
    const replies = [await post(path, body), await post(path, body)];
    expect(replies[1]).toEqual(replies[0]);
    const added = (await campaigns()).filter(({ id }) => !before.some((earlier) => earlier.id === id));
    await check(replies[0], added, at);
    await bench.driveAll();
    if (!died) return at;
  }
}

test("a start makes one run, one campaign and one key list", async () => {
  const source = { type: "keys", keys: [file.key] };
  const writes = await afterEachWrite(
    (at) => ["/v1/campaigns", { run: `start-${at}`, source, token: randomUUID() }],
    (reply, added, at) => expect(added).toMatchObject([{ id: reply.id, run: `start-${at}`, status: "listing" }]),
  );
  expect(writes).toBe(4);
  expect(Object.keys(await everything(bench.services)).filter((key) => key.includes("key-lists/"))).toHaveLength(1);
});

test("a promotion switches once, with one catch-up", async () => {
  const writes = await afterEachWrite(
    () => ["/v1/runs/one/promote", { token: randomUUID() }],
    async (reply, added) => {
      expect(reply).toMatchObject({ run: "one", previous: "live", warnings: [] });
      expect(await history()).toEqual(["live", "one"]);
      expect(added).toMatchObject([{ id: reply.catchUp.id, run: "one" }]);
      await post("/v1/runs/undo-promotion");
    },
  );
  expect(writes).toBe(2);
});

test("an undo takes back one promotion of two", async () => {
  await post("/v1/runs/one/promote");
  const writes = await afterEachWrite(
    async () => {
      await post("/v1/runs/two/promote");
      return ["/v1/runs/undo-promotion", { token: randomUUID() }];
    },
    async (reply, added) => {
      expect(await history()).toEqual(["live", "one"]);
      expect(added).toMatchObject([{ id: reply.catchUp.id, run: "one" }]);
    },
  );
  expect(writes).toBe(2);
});

test("a retry makes one attempt, and a cancellation that comes late leaves that alone", async () => {
  let id;
  const writes = await afterEachWrite(
    async () => {
      ({ id } = await bench.start({ run: "two" }));
      await post(`/v1/campaigns/${id}/cancel`, { attempt: 1 });
      return [`/v1/campaigns/${id}/retry`, { attempt: 1 }];
    },
    async (reply) => {
      expect(reply).toMatchObject({ attempt: 2, status: "listing" });
      expect(await post(`/v1/campaigns/${id}/cancel`, { attempt: 1 })).toEqual(reply);
    },
  );
  expect(writes).toBe(1);
});

test("a deletion is begun once, and its repetition spares a later run of the same name", async () => {
  let request;
  const writes = await afterEachWrite(
    async (at) => {
      if (at === 0) await bench.campaign({ run: "gone" });
      request = { confirm: true, createdAt: (await bench.get("/v1/runs/gone")).json.createdAt };
      return ["/v1/runs/gone/delete", request];
    },
    async (reply, added) => {
      expect([reply.status, added.length]).toEqual(["deleting", 1]);
      await bench.driveAll();
      expect((await post("/v1/runs/gone/delete", request)).status).toBe("deleted");
      await bench.campaign({ run: "gone" });
      expect((await post("/v1/runs/gone/delete", request)).status).toBe("deleted");
      expect(await bench.summary(file.id, "gone")).not.toBeNull();
    },
  );
  expect(writes).toBe(2);
});

test("calls with one token that race act once, and one that comes after another switch does nothing", async () => {
  const atOnce = (path, body) => Promise.all([1, 2, 3].map(() => post(path, body)));
  const started = await atOnce("/v1/campaigns", { run: "race", token: "start" });
  expect((await campaigns()).filter(({ run }) => run === "race")).toMatchObject([{ id: started[0].id }]);
  expect(new Set(started.map(({ id }) => id)).size).toBe(1);
  await bench.driveAll();

  const before = await history();
  await post("/v1/runs/race/promote", { token: "promote" });
  const undone = await atOnce("/v1/runs/undo-promotion", { token: "undo" });
  expect(undone.map(({ run }) => run)).toEqual(Array(3).fill(before.at(-1)));
  expect((await post("/v1/runs/race/promote", { token: "promote" })).warnings[0]).toMatch(/switched again since/);
  expect(await history()).toEqual(before);
});

test("a token is refused for another request", async () => {
  await bench.start({ run: "other", token: "used" });
  const reply = await post("/v1/campaigns", { run: "other", token: "used", source: "s3://limbscan-inbox/in/" });
  expect(reply).toMatchObject({ status: 409, detail: expect.stringMatching(/has started another campaign/) });
});

test("a deletion that is killed after any of its writes finishes at the restart", async () => {
  await bench.driveAll();
  const before = await everything(bench.services);
  let at = 0;
  for (let died = true; died; at++) {
    await bench.campaign({ run: "trial", profiles: at % 2 === 0, source: { type: "keys", keys: [file.key] } });
    await post("/v1/runs/trial/delete", { confirm: true });
    const [{ id }] = await campaigns();
    const event = { step: "prepare", campaign: id, attempt: 1 };
    died = await dyingAfterWrite(bench.services, at, () =>
      bench.invoke({ name: "campaign-steps", event }).catch(() => {}),
    );
    await bench.driveAll();
    expect(await everything(bench.services), `after write ${at}`).toEqual(before);
  }
  expect(at).toBeGreaterThan(10);
});
