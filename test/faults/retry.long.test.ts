import { CreateBucketCommand, PutObjectCommand } from "@aws-sdk/client-s3";
import { SendMessageCommand } from "@aws-sdk/client-sqs";
import { expect, onTestFinished, test } from "vitest";
import { startRuntime } from "../../cli/local/runtime.ts";
import { ENV } from "../../lib/storage/cloud/resources.ts";
import { eventually, jsonLines, removeFolder, runCli, s3Event, scratchFolder } from "../support/local.ts";
import { shortSounding } from "../support/soundings.ts";

test("a file that fails every try ends in the dead letters, shows why, and comes back with files retry", async () => {
  const dataDir = scratchFolder();
  const env = { [ENV.retryDelayS]: "0", POWERTOOLS_LOG_LEVEL: "SILENT" };
  const { url, services, stop } = await startRuntime({ dataDir, threads: 1, env });
  onTestFinished(() => stop().then(() => removeFolder(dataDir)));
  const files = (...args) => runCli(["files", ...args, "--api", url]);
  const failed = async () => jsonLines((await files("--status", "failed", "--json")).stdout);

  const MessageBody = JSON.stringify(s3Event("out-of-reach", "day/file_nc"));
  await services.sqs.send(new SendMessageCommand({ QueueUrl: services.queueUrl, MessageBody }));
  expect(await eventually(async () => (await failed())[0])).toMatchObject({
    source: "s3://out-of-reach/day/file_nc",
    error: { code: "service-error", message: expect.stringContaining("NoSuchBucket") },
  });

  const { bytes, id } = shortSounding(1);
  await services.s3.send(new CreateBucketCommand({ Bucket: "out-of-reach" }));
  await services.s3.send(new PutObjectCommand({ Bucket: "out-of-reach", Key: "day/file_nc", Body: bytes }));
  expect(await files("retry", "--wait")).toMatchObject({ status: 0, stdout: expect.stringContaining(id) });
  expect(await failed()).toEqual([]);
  expect((await fetch(`${url}/v1/occultations/${id}`)).status).toBe(200);
});
