import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { processFile } from "../../lib/index.ts";
import { DEFAULT_PARAMETERS, parametersToday } from "../../lib/model/parameters.ts";
import { summarySchema } from "../../lib/model/summary.ts";
import { refreshExports } from "../../lib/use-cases/export/refresh.ts";
import { counted, storedProfiles } from "../pipeline/support.ts";
import { startBench } from "../support/local.ts";
import { shortSounding } from "../support/soundings.ts";
import { seriesDigests } from "./answers.ts";
import { FIXTURES } from "./fixtures.ts";

async function opened({ unpacked }) {
  const bench = await startBench({}, unpacked());
  onTestFinished(bench.stop);
  return bench;
}

describe.each(FIXTURES)("the data folder $name", (fixture) => {
  test("gives every answer, series and export that it gave when it was stored", async () => {
    const bench = await opened(fixture);
    // A month's file is due again when a release adds columns, and the list of runs names the algorithm of today.
    for (const [target, { pendingMonths: _, algorithmVersion: _today, ...answer }] of Object.entries(fixture.answers)) {
      expect((await bench.get(target)).json, target).toMatchObject(answer);
    }
    for (const [target, digests] of Object.entries(fixture.profiles)) {
      const profile = (await bench.get(target)).json;
      expect(seriesDigests(profile), target).toMatchObject(digests);
      expect(profile.summary).toEqual(summarySchema.parse((await bench.get(target.replace("/profile", ""))).json));
      for (const format of ["csv", "netcdf"]) expect((await bench.get(`${target}&format=${format}`)).status).toBe(200);
    }
    const stored = (await bench.get("/v1/exports")).json.items;
    const parquet = Buffer.from(await (await fetch(stored[0].url)).arrayBuffer());
    expect([parquet.length, parquet.toString("latin1", 0, 4)]).toEqual([stored[0].sizeBytes, "PAR1"]);

    await refreshExports(bench.services, { holder: "serve", untilMs: Date.now() + 60_000 }, 60_000);
    const items = stored.map(({ month, rows }) => ({ month, rows }));
    expect((await bench.get("/v1/exports")).json).toMatchObject({ items, pendingMonths: [] });
  });

  test("analyses a new arrival with today's defaults, but for the value that its run had set", async () => {
    const bench = await opened(fixture);
    const { bytes, id } = shortSounding(5, { class: "moderate", topKm: 135, bottomKm: 45 });
    await bench.arrive("new", bytes);
    const [{ profile }] = await processFile(bytes, { source: "new", parameters: { s4Threshold: 0.35 } });
    expect(profile.summary.layers[0].located).toBe(true);
    expect((await bench.get(`/v1/occultations/${id}`)).body).toBe(JSON.stringify(profile.summary));
    expect(parametersToday((await bench.get("/v1/runs/live")).json)).toEqual(DEFAULT_PARAMETERS);
  });

  test("is not opened once a later release has raised its format", async () => {
    const dataDir = fixture.unpacked();
    writeFileSync(join(dataDir, "limbscan.json"), JSON.stringify({ format: 999 }));
    await expect(startBench({}, dataDir)).rejects.toThrow(/format 999.*Upgrade Limbscan/);
  });
});

test("a record of format 1 has null for what it lacks, stands against a worse copy, and can be withdrawn", async () => {
  const bench = await opened(FIXTURES.find(({ name }) => name === "format-1"));
  const { items } = (await bench.get("/v1/occultations")).json;
  const whole = items.find(({ absorption }) => absorption);
  expect(whole).toMatchObject({
    azimuthDeg: null,
    sporadicE: { fRegion: null },
    absorption: { gainCorrectionDb: null },
  });
  expect(whole.layers[0]).toMatchObject({ sheet: null, peakDensitySigmaPerM3: null });
  expect(whole.absorption.bands[0].gainCorrectionDb).toBeNull();

  const member = items.find(({ source }) => source.includes("day.tar.gz#"));
  const { id, startTime, transmitter } = member;
  const cut = shortSounding(2, { startTime, transmitter, receiver: member.receiver.toUpperCase(), topKm: 100 });
  expect(cut.id).toBe(id);
  await bench.arrive("cut", cut.bytes);
  expect((await bench.get(`/v1/occultations/${id}/profile`)).json.summary).toEqual(member);

  const { runs } = (await bench.call("POST", "/v1/withdrawals", { source: "simulated/day.tar.gz", confirm: true }))
    .json;
  expect(runs).toMatchObject([
    { run: "live", removed: 1 },
    { run: "strict", replaced: 1 },
  ]);
  expect((await bench.get(`/v1/occultations/${id}/profile`)).json.summary.source).toBe("cut");
  expect(await storedProfiles(bench, id)).toEqual([]);
  expect((await counted(bench)).profiles).toBe(1);
});
