import { expect, onTestFinished, test } from "vitest";
import { eventually, runCli } from "../support/local.ts";
import { startServe } from "../support/serve.ts";
import { FIXTURES } from "./fixtures.ts";

test.each(FIXTURES)(
  "$name goes on under serve: its queued upload is counted, and its promotion can be undone",
  async ({ answers, queuedId, unpacked }) => {
    const server = await startServe(unpacked(), ["--jobs", "1"]);
    onTestFinished(() => server.kill());
    const before = answers["/v1/occultations?run=live"].items.length;
    const counts = async (run) =>
      (await server.get(`/v1/statistics/sporadic-e?run=${run}`)).totals.profiles === before + 1;
    await eventually(() => counts("strict"));
    expect(await runCli(["campaign", "promote", "--undo", "--api", server.url])).toMatchObject({ status: 0 });
    await eventually(() => counts("live"));
    expect(await server.get(`/v1/occultations/${queuedId}?run=live`)).toMatchObject({ id: queuedId, simulated: true });
  },
);
