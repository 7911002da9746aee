import { spawn } from "node:child_process";
import { once } from "node:events";
import { afterAll, expect, it, onTestFinished } from "vitest";
import { cliEnv, cliPath, eventually, removeFolder, scratchFolder } from "../support/local.ts";

const COUNT = 130;
const dataDir = scratchFolder();
afterAll(() => removeFolder(dataDir));

/** Runs the demo until it prints `awaited`, then asks it for `targets` and interrupts it. */
async function demoUntil(awaited, ...targets) {
  const args = ["demo", "--port", "0", "--jobs", "1", "--count", COUNT, "--data", dataDir];
  const child = spawn(process.execPath, [cliPath, ...args], { env: cliEnv });
  onTestFinished(() => void child.kill());
  const exited = once(child, "exit");
  const printed = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) child[name].on("data", (text) => (printed[name] += text));
  await eventually(() => awaited.test(printed.stdout) || child.exitCode !== null);
  const [url] = /http:\/\/127\.0\.0\.1:\d+/.exec(printed.stdout);
  const answers = await Promise.all(targets.map(async (target) => (await (await fetch(url + target)).json()).items));
  child.kill("SIGINT");
  const [status] = await exited;
  return { ...printed, status, answers };
}

it("shows results early, fills up after an interruption, and sends nothing once it is full", async () => {
  const interrupted = await demoUntil(/^sim\d-G\d\d-\d+ .* simulated/m);
  expect(interrupted).toMatchObject({ status: 0, stderr: "", stdout: expect.stringContaining(`Simulating ${COUNT} `) });
  expect(interrupted.stdout).not.toContain("The demo holds");

  const resumed = await demoUntil(/The demo holds/, "/v1/files", "/v1/occultations?limit=1000");
  expect(Number(/Simulating (\d+)/.exec(resumed.stdout)[1])).toBeLessThan(COUNT);
  const [files, summaries] = resumed.answers;
  expect(summaries.filter(({ simulated }) => simulated)).toHaveLength(COUNT);

  const full = await demoUntil(/The demo holds/, "/v1/files");
  expect(full.stdout).not.toContain("Simulating");
  expect(full.stdout).toMatch(/^sim\d-G\d\d-\d+ /m);
  const arrivals = (list) => list.map(({ key, arrivedAt }) => key + arrivedAt).sort();
  expect(arrivals(full.answers[0])).toEqual(arrivals(files));
});
