import { CreateBucketCommand, PutObjectCommand, paginateListObjectsV2 } from "@aws-sdk/client-s3";
import { paginateScan } from "@aws-sdk/lib-dynamodb";
import { runExecution } from "../../cli/local/campaigns.ts";
import { lambdaContext } from "../../cli/local/context.ts";
import { createHandler as createSteps } from "../../functions/campaign-steps.ts";
import { createHandler as createWorker } from "../../functions/campaign-worker.ts";
import { listCampaigns } from "../../lib/storage/campaigns/records.ts";
import { digest } from "../../lib/storage/cloud/digest.ts";
import { CAMPAIGN_ENV } from "../../lib/storage/cloud/resources.ts";
import { isActive } from "../../lib/use-cases/campaigns/schemas.ts";
import { CAMPAIGN } from "../../lib/use-cases/campaigns/settings.ts";
import { startBench } from "./local.ts";
import { shortSounding } from "./soundings.ts";

/** The context of an invocation that has only its time for wrapping up left after `looks` looks at the clock. */
export function shortOfTime(looks = 0) {
  let left = looks;
  return { ...lambdaContext("campaign", 900), getRemainingTimeInMillis: () => (left-- > 0 ? 900_000 : 1000) };
}

/** Has `hook(input, commandName)` run before each request of a client. Returns the function that removes it. */
export function beforeRequests(client, hook) {
  const send = client.send;
  client.send = async (command, ...rest) => {
    await hook(command.input, command.constructor.name);
    return send.call(client, command, ...rest);
  };
  return () => {
    client.send = send;
  };
}

/**
 * Runs `work` with a process that dies once its write number `at` has taken effect: that call and all later ones fail.
 * Returns whether it came to that.
 */
export async function dyingAfterWrite({ db, s3 }, at, work) {
  let writes = 0;
  const underWay = [];
  const restorers = [db, s3].map((client) => {
    const { send } = client;
    client.send = async (command) => {
      if (writes > at) throw new Error("The process is dead.");
      const fatal = /^(Put|Update|Delete|BatchWrite)/.test(command.constructor.name) && writes++ === at;
      const reply = send.call(client, command);
      underWay.push(reply);
      if (!fatal) return reply;
      await reply.catch(() => {});
      throw Object.assign(new Error("Rate exceeded"), { name: "ThrottlingException" });
    };
    return () => Object.assign(client, { send });
  });
  try {
    await work();
    await Promise.allSettled(underWay);
  } finally {
    for (const restore of restorers) restore();
  }
  return writes > at;
}

/** Every item and object that there is, as a digest by its key, but for the setting that names the default run. */
export async function everything({ db, s3, table, inboxBucket, dataBucket }) {
  const all = {};
  for await (const { Items } of paginateScan({ client: db }, { TableName: table }))
    for (const item of Items)
      if (item.pk !== "SETTING") all[`${item.pk} ${item.sk}`] = digest(JSON.stringify(item), 12);
  for (const Bucket of [inboxBucket, dataBucket])
    for await (const { Contents = [] } of paginateListObjectsV2({ client: s3 }, { Bucket }))
      for (const { Key, ETag } of Contents) all[`s3://${Bucket}/${Key}`] = ETag;
  return all;
}

/** `startBench`, with the campaign handlers in this thread too. Parts have four files unless `env` says otherwise. */
export async function startCampaignBench(env = {}, dataDir = undefined) {
  const bench = await startBench({ [CAMPAIGN_ENV.partFiles]: "4", ...env }, dataDir);
  const { services } = bench;
  const handlers = { "campaign-steps": createSteps(services), "campaign-worker": createWorker(services) };
  const invoke = ({ name, event }, context = lambdaContext(name, CAMPAIGN.timeoutS)) => handlers[name](event, context);
  const status = async (id) => (await bench.get(`/v1/campaigns/${id}`)).json;
  const start = async (request) => {
    const reply = await bench.call("POST", "/v1/campaigns", request);
    if (reply.status !== 202) throw new Error(`The campaign did not start: ${reply.body}`);
    return reply.json;
  };
  /** Takes a started campaign to its end, through `through` in place of the plain handlers. */
  const drive = async ({ id, attempt }, through = invoke) => {
    const driver = { services, invoke: through, threads: 2, firstRetryMs: 1, signal: new AbortController().signal };
    await runExecution(driver, { campaign: id, attempt });
    return status(id);
  };
  return {
    ...bench,
    invoke,
    status,
    start,
    drive,
    campaign: async (request) => drive(await start(request)),
    /** What `serve` does when it starts: every campaign and deletion that is active goes on. */
    async driveAll(through) {
      for (const campaign of (await listCampaigns(services)).filter(isActive)) await drive(campaign, through);
    },
    /** Lists and plans, and returns the plan. */
    async prepare({ id, attempt }) {
      for (;;) {
        const prepared = await invoke({ name: "campaign-steps", event: { step: "prepare", campaign: id, attempt } });
        if (prepared.next !== "prepare") return prepared;
      }
    },
    work: ({ id, attempt }, parts, context) =>
      invoke(
        {
          name: "campaign-worker",
          event: { BatchInput: { campaign: id, attempt }, Items: parts.map((part) => ({ part })) },
        },
        context,
      ),
    /** Puts `count` soundings under `folder`, undelivered, and returns them in the order of their keys. */
    async fill(folder, count, firstSeed = 0) {
      const files = Array.from({ length: count }, (_, i) => ({
        ...shortSounding(firstSeed + i),
        key: `${folder}${String(i).padStart(3, "0")}_nc`,
      }));
      for (const { key, bytes } of files) await bench.put(key, bytes);
      return files;
    },
    async putElsewhere(Bucket, Key, Body) {
      await services.s3.send(new CreateBucketCommand({ Bucket }));
      await services.s3.send(new PutObjectCommand({ Bucket, Key, Body }));
    },
    async failures(id, limit = 100) {
      const all = [];
      for (let cursor = ""; cursor !== null; ) {
        const { json } = await bench.get(`/v1/campaigns/${id}/failures?limit=${limit}${cursor && `&cursor=${cursor}`}`);
        all.push(...json.items);
        cursor = json.nextCursor;
      }
      return all;
    },
    /** Null when the run lacks it. */
    async summary(id, run) {
      const reply = await bench.get(`/v1/occultations/${id}${run ? `?run=${run}` : ""}`);
      return reply.status === 200 ? reply.json : null;
    },
  };
}

export const inboxPrefix = (prefix) => `s3://limbscan-inbox/${prefix}`;
