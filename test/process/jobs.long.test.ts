import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, onTestFinished, test } from "vitest";
import { archiveKey, startArchive } from "../support/archive.ts";
import { cliEnv, cliPath, eventually, jsonLines } from "../support/local.ts";
import { shortSounding } from "../support/soundings.ts";
import { folderOf, shell } from "./support.ts";

const SOUNDINGS = Array.from({ length: 40 }, (_, seed) => shortSounding(seed));
const inFolder = (folder, files) => files.map((file) => ({ ...file, name: `${folder}/${file.name}` }));

describe.skipIf(process.platform !== "linux")("in a batch job", () => {
  test("two jobs with one process id and one --out give every profile its own sounding", async () => {
    const folder = folderOf([
      ...inFolder("a", SOUNDINGS.slice(0, 20)),
      ...inFolder("b", SOUNDINGS.slice(20)),
      { name: "pid.mjs", bytes: 'Object.defineProperty(process, "pid", { value: 1 });' },
    ]);
    const job = (input) =>
      shell(folder, `NODE_OPTIONS="--import ./pid.mjs" limbscan process ${input} --out o --format json`);
    expect(await Promise.all(["a", "b"].map(job))).toMatchObject([{ status: 0 }, { status: 0 }]);
    const names = readdirSync(join(folder, "o"));
    expect(names).toHaveLength(40);
    for (const name of names) expect(`${JSON.parse(readFileSync(join(folder, "o", name))).summary.id}.json`).toBe(name);
  });

  test.each([2_100_000, 3_500_000])("under ulimit -v %i, no more threads start than fit", async (limitKb) => {
    const folder = folderOf([..."0123456789"].flatMap((digit) => inFolder(digit, SOUNDINGS)));
    const { status, stdout, stderr } = await shell(folder, `ulimit -v ${limitKb}; limbscan process . --json --jobs 4`);
    expect([status, stderr, jsonLines(stdout).length]).toEqual([0, "", 400]);
  });

  /** A command under a limit that waits for its list of paths, and the process that it was handed to. */
  async function waitingUnderLimit() {
    const line = 'ulimit -c 0 -v 2100000; exec "$@" process --files-from <(sleep 30 2>&-)';
    const parent = spawn("bash", ["--norc", "-c", line, "-", process.execPath, cliPath], {
      env: cliEnv,
      detached: true,
    });
    onTestFinished(() => process.kill(-parent.pid, "SIGKILL"));
    const children = () => readFileSync(`/proc/${parent.pid}/task/${parent.pid}/children`, "utf8").split(" ");
    const isRestarted = (pid) => pid && readFileSync(`/proc/${pid}/cmdline`, "utf8").includes("--disable-wasm");
    return { parent, child: Number(await eventually(() => children().find(isRestarted))) };
  }

  test("a crash under ulimit -v names the limit and the remedy", async () => {
    const { parent, child } = await waitingUnderLimit();
    process.kill(child, "SIGABRT");
    const [[status], [message]] = await Promise.all([once(parent, "exit"), once(parent.stderr, "data")]);
    expect([status, String(message)]).toEqual([1, expect.stringMatching(/2051 MiB .*ulimit -v.* Raise it/)]);
  });

  test.skipIf(spawnSync("script", ["--version"]).status !== 0)("a terminal shows the archive's progress", async () => {
    const bytes = SOUNDINGS[0].bytes;
    const archive = await startArchive(SOUNDINGS.map(({ name }) => ({ key: archiveKey("2023-06-01", name), bytes })));
    onTestFinished(archive.stop);
    archive.before = () => sleep(300);
    const days = `--mission cosmic2 --from 2023-06-01 --to 2023-06-01 --archive-url ${archive.url}`;
    const command = `"${process.execPath}" "${cliPath}" process ${days} --json > lines`;
    const { stdout } = await shell(folderOf([]), `SHELL=/bin/sh script -qec '${command}' /dev/null < /dev/null`);
    expect(stdout).toMatch(new RegExp(`Processing \\(MB\\) .* \\d+/${Math.ceil((40 * bytes.length) / 1e6)} `));
  });
});
