import { DeleteObjectCommand } from "@aws-sdk/client-s3";
import { PutCommand, UpdateCommand } from "@aws-sdk/lib-dynamodb";
import { afterEach, beforeEach, describe, expect, test } from "vitest";
import { newRun } from "../../lib/storage/cloud/runs.ts";
import { processFile } from "../../lib/use-cases/analyse-file/process-file.ts";
import { beforeRequests, inboxPrefix, shortOfTime, startCampaignBench } from "../support/campaigns.ts";
import { HTML_PAGE, shortSounding, tarOf } from "../support/soundings.ts";

const PARAMETERS = { s4WindowKm: 4 };

let bench;
let first;
beforeEach(async () => {
  bench = await startCampaignBench();
  first = await arrive(0);
});
afterEach(() => bench.stop());

async function arrive(seed) {
  const file = { ...shortSounding(seed), key: `in/${seed}_nc` };
  await bench.arrive(file.key, file.bytes);
  return file;
}

const start = (run, parameters) => bench.call("POST", "/v1/campaigns", { run, parameters });
const promote = (run, body) => bench.call("POST", `/v1/runs/${run}/promote`, body);
const undo = () => bench.call("POST", "/v1/runs/undo-promotion");
const caughtUp = async (reply) => bench.drive((await reply).json.catchUp);
const defaults = async () =>
  (await bench.get("/v1/runs")).json.items.flatMap((run) => (run.isDefault ? [run.name] : []));

function madeByOlderRelease(name, parameters) {
  const Item = { pk: "RUN", sk: name, format: 1, run: { ...newRun(name, parameters), algorithmVersion: "0" } };
  return bench.services.db.send(new PutCommand({ TableName: bench.services.table, Item }));
}

async function expectInDefaultRun({ id, key, bytes }, parameters) {
  const [{ profile }] = await processFile(bytes, { source: key, parameters });
  expect(await bench.summary(id)).toEqual(JSON.parse(JSON.stringify(profile.summary)));
}

describe("a run", () => {
  test("records its version and parameters, and takes only campaigns with the same", async () => {
    await bench.campaign({ run: "Wide", parameters: PARAMETERS });
    expect((await bench.get("/v1/runs/wide")).json).toMatchObject({
      isDefault: false,
      algorithmVersion: newRun("any").algorithmVersion,
      parameters: { s4WindowKm: 4, s4Threshold: 0.2 },
    });
    expect((await bench.get("/v1/runs")).json.items.map((run) => run.changedParameters)).toEqual([{}, PARAMETERS]);
    expect((await start("wide", { ...PARAMETERS, s4Threshold: 0.2 })).status).toBe(202);
    for (const [run, parameters] of [
      ["WIDE", { s4WindowKm: 3 }],
      ["wide", {}],
      ["live", PARAMETERS],
    ])
      expect((await start(run, parameters)).json).toMatchObject({
        status: 409,
        detail: expect.stringMatching(/s4WindowKm=\d, not \d/),
      });
  });

  test("of another algorithm version takes no campaign, and is promoted only by force", async () => {
    await madeByOlderRelease("old", { ...newRun("any").parameters, meanBottomKm: 20, meanTopKm: 10 });
    for (const reply of [await start("old"), await promote("old")])
      expect(reply.json).toMatchObject({ status: 409, detail: expect.stringMatching(/algorithm version 0/) });
    expect((await promote("old", { force: true })).json.warnings[0]).toMatch(
      /algorithm version 0.* ignore slopes .* contradict each other: .*meanBottomKm/,
    );
  });

  test("is not filled on by a release with another algorithm, and its campaign says why", async () => {
    const ended = await bench.drive(await bench.start({ run: "next" }), async (invocation) => {
      if (invocation.name === "campaign-worker") await madeByOlderRelease("next");
      return bench.invoke(invocation);
    });
    expect(ended).toMatchObject({ status: "failed", error: expect.stringMatching(/algorithm version 0/) });
    expect(await bench.summary(first.id, "next")).toBeNull();
    expect((await bench.call("POST", `/v1/campaigns/${ended.id}/retry`)).status).toBe(409);
  });

  test("needs a name that is safe in a key, and parameters that exist", async () => {
    for (const name of ["", "_probe", "a#b", "a/b", "..", "a b", "é", "a\n", "x".repeat(65)])
      expect((await start(name)).status).toBe(400);
    expect((await start("fine", { s4Treshold: 1 })).json.detail).toMatch(/Unknown parameter "s4Treshold"/);
    expect((await promote("nowhere")).status).toBe(404);
  });
});

describe("a promotion", () => {
  test("brings along what arrived meanwhile, and so does undoing it", async () => {
    await bench.campaign({ run: "wide", parameters: PARAMETERS });
    const meanwhile = await arrive(1);
    const promoted = await promote("wide");
    expect(promoted.json).toMatchObject({ run: "wide", previous: "live", warnings: [] });
    expect(await defaults()).toEqual(["wide"]);
    expect((await caughtUp(promoted)).files).toMatchObject({ total: 1, processed: 1 });
    const later = await arrive(2);
    for (const file of [first, meanwhile, later]) await expectInDefaultRun(file, PARAMETERS);
    expect(await bench.summary(later.id, "live")).toBeNull();

    expect((await caughtUp(undo())).files).toMatchObject({ total: 1, processed: 1 });
    expect(await defaults()).toEqual(["live"]);
    for (const file of [first, meanwhile, later]) await expectInDefaultRun(file, {});
    expect((await undo()).json).toMatchObject({ status: 409, detail: expect.stringMatching(/no promotion to undo/) });
  });

  test("loses no file that is being ingested as it switches", async () => {
    await bench.campaign({ run: "wide", parameters: PARAMETERS });
    const remove = beforeRequests(bench.services.s3, async ({ Key }, command) => {
      if (Key !== "in/1_nc" || command !== "GetObjectCommand") return;
      remove();
      expect((await caughtUp(promote("wide"))).files.total).toBe(0);
    });
    const overtaken = await arrive(1);
    await bench.deliver(await bench.queued());
    await expectInDefaultRun(overtaken, PARAMETERS);
  });

  test.each([
    ["a new file", async () => [await bench.put("in/new_nc", shortSounding(1).bytes)]],
    ["a file that overwrites another", async () => [await bench.put(first.key, shortSounding(1).bytes)]],
    ["a bundle", async () => [await bench.put("day.tar", await tarOf([1, 2].map((seed) => shortSounding(seed))))]],
  ])("is not held up by %s whose results are stored, and whose status is not", async (_, upload) => {
    await bench.campaign({ run: "wide", parameters: PARAMETERS });
    let promoted;
    const remove = beforeRequests(bench.services.db, async ({ Item }) => {
      if (!Item?.pk.startsWith("FILE#")) return;
      promoted ??= promote("wide");
      await promoted;
    });
    await bench.deliver(await upload()).finally(remove);
    expect((await promoted).json).toMatchObject({ run: "wide", warnings: [] });
    await caughtUp(promoted);
    await bench.deliver(await bench.queued());
    expect(await bench.summary(shortSounding(1).id, "wide")).not.toBeNull();
  });

  test("still owes a run what an interrupted catch-up left, through an undo and back", async () => {
    await bench.campaign({ run: "wide", parameters: PARAMETERS });
    const meanwhile = await arrive(1);
    await bench.call("POST", `/v1/campaigns/${(await promote("wide")).json.catchUp.id}/cancel`);
    await caughtUp(undo());
    await bench.call("POST", `/v1/campaigns/${(await promote("wide")).json.catchUp.id}/cancel`);
    expect(await bench.summary(meanwhile.id)).toBeNull();

    const again = await promote("wide");
    expect(again.json).toMatchObject({ previous: "live", warnings: ['Run "wide" is the default already.'] });
    await caughtUp(again);
    await expectInDefaultRun(meanwhile, PARAMETERS);
  });

  test("is refused while the run is unfinished, unless it is forced", async () => {
    const started = await bench.start({ run: "wide", parameters: PARAMETERS });
    await bench.prepare(started);
    expect((await promote("wide")).json.detail).toMatch(/\(running\) has 1 files left/);
    await bench.call("POST", `/v1/campaigns/${started.id}/cancel`);
    expect((await promote("wide")).json.detail).toMatch(/\(cancelled\)/);
    expect(await defaults()).toEqual(["live"]);
    expect((await promote("wide", { force: true })).json.warnings).toEqual([
      expect.stringContaining(started.id),
      expect.stringMatching(/lacks 1 of the /),
    ]);

    await undo();
    await bench.campaign({ run: "wide", parameters: PARAMETERS });
    expect((await promote("wide")).json.warnings).toEqual([]);
  });

  test("is refused when the run lacks occultations, and the remedy that it names takes every source", async () => {
    const days = { type: "archive", mission: "champ", from: "2005-01-01", to: "2005-01-03" };
    const archived = "contributed/v2.0/gnssro_champ_ucar_l1b/2005/01/02/a.nc4";
    await bench.putElsewhere("gnss-ro-data", archived, shortSounding(7).bytes);
    await bench.campaign({ run: "live", source: days });
    await arrive(1);
    await bench.campaign({ run: "trial", parameters: PARAMETERS, source: inboxPrefix(first.key) });
    // The catch-up brings this one, so it is not among those that the run lacks.
    await arrive(2);
    const refused = (await promote("trial")).json;
    expect(refused).toMatchObject({ status: 409, detail: expect.stringContaining("lacks 2 of the occultations") });
    expect(refused.detail).toMatch(
      /'limbscan campaign start --run trial --set s4WindowKm=4 --sources-of live'.*--force/,
    );
    expect(await defaults()).toEqual(["live"]);

    const filled = await bench.campaign({ run: "trial", parameters: PARAMETERS, source: { type: "run", run: "live" } });
    expect(filled.files).toMatchObject({ total: 4, processed: 4 });
    expect((await promote("trial")).json).toMatchObject({ run: "trial", warnings: [] });
  });

  test("counts a later arrival as lacking once its file is gone, and an undo only warns", async () => {
    await bench.campaign({ run: "next" });
    const { key, id } = await arrive(1);
    await bench.services.s3.send(new DeleteObjectCommand({ Bucket: bench.services.inboxBucket, Key: key }));
    expect((await promote("next")).json.detail).toContain(`lacks 1 of the occultations that "live" has, such as ${id}`);
    await caughtUp(promote("next", { force: true }));
    await bench.fill("more/", 1, 5);
    await bench.campaign({ run: "next", source: inboxPrefix("more/") });
    expect((await undo()).json).toMatchObject({
      run: "live",
      warnings: [expect.stringMatching(/"live" lacks 1 of the /)],
    });
  });

  test("leaves to its catch-up the members of a bundle that the upload's status has no room to name", async () => {
    await bench.campaign({ run: "next" });
    await bench.arrive("day.tar", await tarOf([1, 2].map((seed) => shortSounding(seed))));
    const Key = { pk: "FILE#limbscan-inbox/day.tar", sk: "UPLOAD" };
    const shorten = { UpdateExpression: "REMOVE #file.ids[1]", ExpressionAttributeNames: { "#file": "file" } };
    await bench.services.db.send(new UpdateCommand({ TableName: bench.services.table, Key, ...shorten }));
    expect((await promote("next")).json).toMatchObject({ run: "next", warnings: [] });
  });

  test("can be undone after a release with another algorithm, and loses no arrival then either", async () => {
    await madeByOlderRelease("live");
    await bench.campaign({ run: "next" });
    await caughtUp(promote("next"));
    const later = await arrive(1);
    const undone = await undo();
    expect(undone.json.warnings).toEqual([expect.stringMatching(/algorithm version 0/)]);
    expect(await caughtUp(undone)).toMatchObject({ run: "live", status: "completed" });
    await expectInDefaultRun(later, {});
  });

  test("that another overtakes is refused", async () => {
    for (const run of ["one", "two"]) await bench.campaign({ run });
    const remove = beforeRequests(bench.services.db, async ({ Item }) => {
      if (Item?.sk !== "default-run") return;
      remove();
      await promote("two");
    });
    expect((await promote("one")).status).toBe(409);
    expect(await defaults()).toEqual(["two"]);
  });
});

describe("the status of a file", () => {
  const linksOf = async ({ key }) => (await bench.get(`/v1/files?key=${key}`)).json.items[0].links;

  test("links to a run that has its occultation, through a promotion and a deletion", async () => {
    const left = await arrive(1);
    await bench.campaign({ run: "wide", parameters: PARAMETERS, source: inboxPrefix(first.key) });
    expect(await linksOf(first)).toEqual([{ id: first.id, run: "live" }]);
    await caughtUp(promote("wide", { force: true }));
    expect(await linksOf(first)).toEqual([{ id: first.id, run: "wide" }]);
    expect(await linksOf(left)).toEqual([{ id: left.id, run: "live" }]);
    await bench.call("POST", "/v1/runs/live/delete", { confirm: true });
    expect(await linksOf(left)).toEqual([{ id: left.id, run: null }]);
    await bench.driveAll();
    expect([await linksOf(first), await linksOf(left)].flat().map(({ run }) => run)).toEqual(["wide", null]);
  });

  test("names the refused members of a bundle, also of one that took several invocations", async () => {
    const [empty, page] = [
      { name: "a_nc", bytes: Buffer.alloc(0) },
      { name: "b_nc", bytes: Buffer.from(HTML_PAGE) },
    ];
    const event = await bench.put("day.tar", await tarOf([empty, shortSounding(1), page]));
    for (let batch = [event]; batch.length > 0; batch = await bench.queued()) await bench.deliver(batch, shortOfTime());
    const [upload, ...members] = (await bench.get("/v1/files?key=day.tar")).json.items;
    expect(upload.refusedMembers).toMatchObject([
      { member: "a_nc", error: { code: "empty-file" } },
      { member: "b_nc", error: { code: "html-page" } },
    ]);
    expect(members.filter((member) => "refusedMembers" in member)).toEqual([]);
  });
});
