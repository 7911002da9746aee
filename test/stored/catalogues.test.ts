import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { FolderContents } from "../../lib/storage/folder/contents.ts";
import { attachmentOf } from "../../lib/storage/folder/descriptions.ts";
import stored from "../fixtures/catalogue-1/answers.json" with { type: "json" };
import { folderRun } from "../folder/support.ts";
import { FIXTURES } from "./fixtures.ts";

test("a catalogue of format 1 opens whole, with its inputs and the copy that lost", async () => {
  const folder = join(import.meta.dirname, "../fixtures/catalogue-1/folder");
  const [copy] = stored.summaries.filter(({ source }) => source.endsWith("copy_nc"));
  const best = stored.summaries.filter((summary) => summary !== copy);
  const { items } = await folderRun(folder).search("");
  expect(items).toMatchObject(best.toSorted((a, b) => a.startTime.localeCompare(b.startTime)));

  const attached = (name) => FolderContents.of([folder]).files.map((file) => attachmentOf(file, name));
  expect(attached("copies").flat()).toMatchObject([copy]);
  expect(attached("inputs").flatMap(Object.values).flatMap(Object.keys)).toHaveLength(3);
});

test("an export of the first release is a catalogue, with null for what it lacks", async () => {
  const { answers, unpacked } = FIXTURES.find(({ name }) => name === "format-1");
  const dataDir = unpacked();
  const objects = readdirSync(join(dataDir, "objects")).map((name) => readFileSync(join(dataDir, "objects", name)));
  const folder = join(dataDir, "exported");
  mkdirSync(folder);
  // The two runs differ only in what they detect.
  for (const { month, sizeBytes } of answers["/v1/exports?run=live"].items) {
    writeFileSync(
      join(folder, `live-${month}.parquet`),
      objects.find(({ length }) => length === sizeBytes),
    );
  }
  const run = folderRun(folder);
  const { items } = await run.search("");
  const released = answers["/v1/occultations?run=live"].items;
  expect(items).toMatchObject(
    released.map(({ sporadicE: { detected: _, ...indices }, ...rest }) => ({ ...rest, sporadicE: indices })),
  );
  expect(items.map(({ azimuthDeg, sporadicE }) => [azimuthDeg, sporadicE.fRegion])).toEqual(
    released.map(() => [null, null]),
  );
  expect((await run.sporadicE("groupBy=dipLatitude")).algorithmVersions).toEqual({ 1: 2 });
});
