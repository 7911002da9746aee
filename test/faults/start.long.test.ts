import { createServer } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { closeServer, listenOnLoopback } from "../../cli/local/loopback.ts";
import { eventually, removeFolder, scratchFolder } from "../support/local.ts";
import { startServe } from "../support/serve.ts";

async function freeUrl() {
  const server = createServer();
  return listenOnLoopback(server, 0).finally(() => closeServer(server));
}

test("every upload that serve acknowledges while it starts, stops or is killed gets a status", async () => {
  const [dataDir, url] = [scratchFolder(), await freeUrl()];
  const start = () => startServe(dataDir, ["--port", new URL(url).port, "--jobs", "1"]);
  let server = await start();
  const acknowledged = [];
  let isUploading = true;
  onTestFinished(async () => {
    isUploading = false;
    await server.kill();
    removeFolder(dataDir);
  });
  const upload = async (client) => {
    for (let i = 0; isUploading; i++, await sleep(10)) {
      const key = `${client}-${i}`;
      const reply = await fetch(`${url}/limbscan-inbox/${key}`, { method: "PUT", body: "no data" }).catch(() => null);
      if (reply?.ok) acknowledged.push(key);
    }
  };
  const clients = ["a", "b"].map(upload);
  for (const signal of ["SIGTERM", "SIGKILL"]) {
    await server.kill(signal);
    server = await start();
    const before = acknowledged.length;
    await eventually(() => acknowledged.length > before + 5);
  }
  isUploading = false;
  await Promise.all(clients);

  const unreported = async () => {
    const keys = new Set((await server.get("/v1/files?status=refused&limit=1000")).items.map(({ key }) => key));
    return acknowledged.filter((key) => !keys.has(key));
  };
  await expect.poll(unreported, { timeout: 60_000, interval: 500 }).toEqual([]);
}, 300_000);
