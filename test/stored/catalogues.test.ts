import { cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { OLD_HEIGHTS_NOTE } from "../../lib/model/version.ts";
import { FolderContents } from "../../lib/storage/folder/contents.ts";
import { attachmentOf } from "../../lib/storage/folder/descriptions.ts";
import { DoneInputs } from "../../lib/storage/folder/inputs.ts";
import { isUnchanged } from "../../lib/storage/folder/ownership.ts";
import stored from "../fixtures/catalogue-1/answers.json" with { type: "json" };
import second from "../fixtures/catalogue-2/answers.json" with { type: "json" };
import { filesIn, fill, folderRun } from "../folder/support.ts";
import { removeFolder, scratchFolder } from "../support/local.ts";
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

test("a catalogue of algorithm 2 says that its heights ignore cross slopes, and is not added to for that version", async () => {
  const folder = scratchFolder();
  onTestFinished(() => removeFolder(folder));
  cpSync(join(import.meta.dirname, "../fixtures/catalogue-1/folder"), folder, { recursive: true });
  const before = filesIn(folder);
  const run = folderRun(folder);
  for (const answer of [await run.search(""), await run.sporadicE("")])
    expect(answer.notes).toContain(OLD_HEIGHTS_NOTE);
  await expect(fill(folder, [])).rejects.toThrow(/results of algorithm version 2.*can still be queried/);
  expect(filesIn(folder)).toEqual(before);
});

test("a catalogue of format 2 opens whole, with its seals, its parameters, its inputs and the copy that lost", async () => {
  const folder = join(import.meta.dirname, "../fixtures/catalogue-2/folder");
  const [copy] = second.summaries.filter(({ source }) => source.endsWith("copy_nc"));
  const best = second.summaries.filter((summary) => summary !== copy);
  const { items, threshold } = await folderRun(folder).search("");
  expect(items).toMatchObject(best.toSorted((a, b) => a.startTime.localeCompare(b.startTime)));
  expect(threshold).toBe(0.35);

  const { files } = FolderContents.of([folder]);
  expect(files.map(isUnchanged)).toEqual([true, true]);
  expect(files.flatMap((file) => attachmentOf(file, "copies"))).toMatchObject([copy]);
  const notes = files.map((file) => attachmentOf(file, "inputs"));
  const bundle = { source: "simulated/days.tar", version: "1" };
  expect(new DoneInputs(notes).daysOf(bundle).size).toBe(2);
  expect(new DoneInputs(notes.slice(1)).daysOf(bundle)).toBeNull();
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
