import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { SUMMARY_CSV_HEADER, summaryCsvLine } from "../../lib/delivery/tables/summaries.ts";
import { writeProfile } from "../../lib/formats/write/profile.ts";
import { folderOf } from "../process/support.ts";
import { AWKWARD_SOURCE, bare, full, unlocated } from "./profiles.ts";
import { pythonWith } from "./tools.ts";

const python = pythonWith(["xarray", "netCDF4", "pandas"]);
const manual = readFileSync(join(import.meta.dirname, "../../docs/outputs.md"), "utf8");
const examples = [...manual.matchAll(/```python\n(.*?)```/gs)].map(([, code]) => code);

const renamed = (profile, id, startTime) => ({ ...profile, summary: { ...profile.summary, id, startTime } });
/** In the order of their ids. The second is the one that the manual opens. */
const PROFILES = [
  renamed(bare, "a-bare", "2009-01-07T00:00:00.250Z"),
  renamed(full, "cosmic1c1-G02-200901070042", "2009-01-07T00:41:59Z"),
  { ...renamed(unlocated, "d-unlocated", "2023-06-01T12:00:00Z"), densities: [null, null] },
];
const each = (read) => PROFILES.map(({ summary, ...rest }) => read(summary, rest));
const lossAt10Km = ({ absorption }) => absorption?.bands.find(({ heightKm }) => heightKm === 10).lossDb ?? null;

const CHECKS = `
import json, netCDF4
listed = lambda values: [None if value != value else value for value in values.values.tolist()]
paths = sorted(glob.glob("profiles/*.nc"))
opened = [xarray.load_dataset(path) for path in paths]
for dataset in opened:
    dataset.to_netcdf("copy.nc")
for path in paths:
    with netCDF4.Dataset(path, "a") as file:
        file.note = "edited"
        file.createVariable("added", "f4", ("time", "layer"))[:, 0] = 1
        file["xa"].note = "edited"
edited = [xarray.load_dataset(path) for path in paths]
tables = pandas.concat(pandas.read_csv(path, low_memory=False) for path in sorted(glob.glob("profiles/*.csv")))
milliseconds = lambda column: [time.value // 10**6 for time in pandas.to_datetime(column, format="%Y-%m-%dT%H:%M:%S.%f%z")]
print(json.dumps({
  "opened": [{
    "startMs": round(int(p.time.values[0]) / 1e6),
    "source": p.sourceFile,
    "reasons": p.layer_reason.values.tolist(),
  } for p in opened],
  "edited": [[p.note, p.xa.note, int((p.added == 1).sum()), p.band_lossDb.equals(q.band_lossDb)] for p, q in zip(edited, opened)],
  "together": {
    "ids": together.id.values.tolist(),
    "lossDb": listed(together.band_lossDb.sel(band=10)),
    "meanLossDb": float(mean_loss.sel(band=10)),
    "samples": listed(xarray.concat(opened, dim="id", join="outer").xa.count("time")),
    "levels": listed(together.density_heightKm.count(["layer", "level"])),
    "curves": listed(together.layerDisplacement_perigeeHeightKm.count(["layer", "point"])),
    "displacementAt20Km": listed(together.displacement_correlationKm.sel(displacement=20)),
    "displacements": listed(together.displacement_perigeeHeightKm.count("displacement")),
  },
  "csv": [len(bands), str(rows.xa.dtype), str(rows.displacementKm.dtype), rows.source[0]],
  "times": [milliseconds(tables.startTime.dropna()), milliseconds(pandas.read_csv("query.csv").startTime)],
}))`;

describe.skipIf(!python)("in Python, after the manual's own examples", () => {
  let answer;
  beforeAll(async () => {
    const files = [{ name: "query.csv", bytes: SUMMARY_CSV_HEADER + each(summaryCsvLine).join("") }];
    for (const profile of PROFILES) {
      for (const format of ["netcdf", "csv"]) {
        const { bytes, extension } = await writeProfile(profile, format);
        files.push({ name: `profiles/${profile.summary.id}.${extension}`, bytes });
      }
    }
    answer = JSON.parse(execFileSync(python, ["-c", examples.join("\n") + CHECKS], { cwd: folderOf(files) }));
  });

  test("xarray decodes each profile and saves it again", () => {
    expect(answer.opened).toEqual(
      each(({ startTime, layers }, { samples }) => ({
        startMs: Math.round(Date.parse(startTime) + 1000 * samples.timeS[0]),
        source: AWKWARD_SOURCE,
        reasons: layers.map(({ reason }) => reason ?? ""),
      })),
    );
  });

  test("the netCDF library can add to a profile", () => {
    expect(answer.edited).toEqual(each((_, { samples }) => ["edited", "edited", samples.timeS.length, true]));
  });

  test("xarray.concat joins profiles of different shapes, and loses no row", () => {
    expect(answer.together).toEqual({
      ids: each(({ id }) => id),
      lossDb: each(lossAt10Km),
      meanLossDb: lossAt10Km(full.summary),
      samples: each((_, { samples }) => samples.xa.filter(Number.isFinite).length),
      levels: each((_, { densities }) => densities.reduce((sum, table) => sum + (table?.heightKm.length ?? 0), 0)),
      curves: each((_, { layerDisplacements }) => layerDisplacements.flatMap((table) => [...table.sigmaKm]).length),
      displacementAt20Km: each(
        (_, { displacement: table }) => table.correlationKm[table.perigeeHeightKm.indexOf(20)] ?? null,
      ),
      displacements: each((_, { displacement }) => displacement.perigeeHeightKm.length),
    });
  });

  test("pandas reads numbers as numbers", () => {
    expect(answer.csv).toEqual([full.summary.absorption.bands.length, "float64", "float64", `'${AWKWARD_SOURCE}`]);
  });

  test("pandas reads every time with one format, in profiles and in query results", () => {
    const times = each(({ startTime }) => Date.parse(startTime));
    expect(answer.times).toEqual([times, times]);
  });
});
