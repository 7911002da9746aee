/** What `export` does with the folder that it downloads into. */
import { copyFileSync, mkdirSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { checkReplaceable } from "../../lib/storage/folder/ownership.ts";
import { removeFolder, runCli, scratchFolder } from "../support/local.ts";
import { atHour, filesIn, fill, rewrite } from "./support.ts";

const root = scratchFolder();
afterAll(() => removeFolder(root));

test("export fetches again a file that was cut short, and does not replace one that the user has changed", async () => {
  await fill(join(root, "source"), [atHour(1)]);
  const bytes = readFileSync(join(root, "source/2023-06-21.parquet"));
  let downloads = 0;
  const server = createServer((request, response) => {
    const asOf = new Date().toISOString();
    const items = [{ month: "2023-06", rows: 1, sizeBytes: bytes.length, asOf, url: `${url}/file` }];
    if (request.url === "/file") response.end(++downloads === 1 ? bytes.subarray(0, 1000) : bytes);
    else response.end(JSON.stringify({ run: "live", items, pendingMonths: [], answeredAt: asOf }));
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  onTestFinished(() => server.close());
  const url = `http://127.0.0.1:${server.address().port}`;
  const out = join(root, "out");
  const download = () => runCli(["export", "--api", url, "--out", out]);

  expect(await download()).toMatchObject({ status: 0 });
  expect(filesIn(out)).toEqual({ "live-2023-06.parquet": bytes.toString("base64") });
  await rewrite(join(out, "live-2023-06.parquet"), { select: "*, 'mine' AS remark" });
  const changed = filesIn(out);
  expect(await download()).toMatchObject({ status: 1, stderr: expect.stringContaining("is in the way") });
  expect(filesIn(out)).toEqual(changed);
});

test("a download may replace a file of an earlier release, unless another program has rewritten it", async () => {
  mkdirSync(join(root, "older"));
  const path = join(root, "older/live-2021-01.parquet");
  copyFileSync(join(import.meta.dirname, "../fixtures/catalogue-1/folder/2021-01-08.parquet"), path);
  expect(() => checkReplaceable(path)).not.toThrow();
  await rewrite(path);
  expect(() => checkReplaceable(path)).toThrow(/in the way/);
});
