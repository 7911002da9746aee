import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { UpdateCommand } from "@aws-sdk/lib-dynamodb";
import { DuckDBInstance } from "@duckdb/node-api";
import { afterAll, beforeAll, expect, test } from "vitest";
import { Random } from "../../lib/science/simulation/random.ts";
import { runChangesKey } from "../../lib/storage/cloud/days.ts";
import { exportRecordKey } from "../../lib/storage/cloud/exports.ts";
import { EXPORT_COLUMNS, hiveType } from "../../lib/storage/parquet/columns.ts";
import { writeParquet } from "../../lib/storage/parquet/write.ts";
import { refreshExports } from "../../lib/use-cases/export/refresh.ts";
import { intercepted, useCatalog } from "../support/catalog.ts";
import { removeFolder, scratchFolder } from "../support/local.ts";
import { madeSummary, mixedArchive } from "../support/summaries.ts";
import { distinct } from "./recount.ts";

const catalog = useCatalog();
const folder = scratchFolder();
const midnightCuts = [
  ["2023-06-30T23:58:00Z", false],
  ["2023-07-01T00:01:00Z", true],
  ["2023-07-01T23:57:00Z", false],
  ["2023-07-02T00:00:30Z", true],
  ["2022-12-31T23:59:50Z", true],
].map(([startTime, eligible]) => madeSummary({ startTime, eligible, receiver: "paz", flags: ['gap: "ü", 2 s'] }));
const archive = [...mixedArchive(new Random(5, "export"), 200), ...midnightCuts];

let duck;
let run;
const sql = async (text) => (await duck.runAndReadAll(text)).getRowObjectsJS();
const refresh = (holder = "test", services = catalog.bench.services) =>
  refreshExports(services, { holder, untilMs: Date.now() + 600_000 }, 600_000);
const months = ({ items }) => items.map(({ month, rows }) => [month, rows]);

beforeAll(async () => {
  const offline = { autoinstall_known_extensions: "false", autoload_known_extensions: "false", threads: "1" };
  duck = await (await DuckDBInstance.create(":memory:", offline)).connect();
  run = await catalog.runWith(archive);
  await refresh();
  for (const { month, url } of (await run.exports()).items) {
    writeFileSync(join(folder, `month-${month}.parquet`), Buffer.from(await (await fetch(url)).arrayBuffer()));
  }
  await duck.run(`CREATE VIEW occultations AS FROM read_parquet('${folder}/month-*.parquet')`);
});
afterAll(() => {
  duck.closeSync();
  removeFolder(folder);
});

test("there is a file for each UTC month, with that month's records", async () => {
  const byMonth = Object.groupBy(archive, ({ startTime }) => startTime.slice(0, 7));
  const listing = await run.exports();
  expect(Object.fromEntries(months(listing))).toEqual(
    Object.fromEntries(Object.entries(byMonth).map(([month, summaries]) => [month, summaries.length])),
  );
  expect(listing.pendingMonths).toEqual([]);
  expect(months(await run.exports("from=2023-01-15&to=2023-06")).map(([month]) => month)).toEqual([
    "2023-01",
    "2023-06",
  ]);
});

test("DuckDB reads the columns that the Glue table declares", async () => {
  const asHive = (type) =>
    type
      .toLowerCase()
      .replaceAll('"', "")
      .replaceAll("varchar", "string")
      .replace(" with time zone", "")
      .replace(/^struct\((.*)\)/, (_, fields) => `struct<${fields.replaceAll(", ", ",").replaceAll(" ", ":")}>`)
      .replace(/^(.*)\[\]$/, "array<$1>");
  expect((await sql("DESCRIBE occultations")).map((row) => [row.column_name, asHive(row.column_type)])).toEqual(
    Object.entries(EXPORT_COLUMNS).map(([name, [type]]) => [name, hiveType(type)]),
  );
});

test("DuckDB reads back every value of every summary", async () => {
  const snake = (name) => name.replace("MHz", "Mhz").replace(/[A-Z]/g, (capital) => `_${capital.toLowerCase()}`);
  const renamed = (values, name) => Object.fromEntries(Object.entries(values).map(([key, x]) => [name(snake(key)), x]));
  const layerOf = ({ estimatesKm, ...rest }) => ({
    ...renamed(rest, String),
    ...renamed(estimatesKm, (n) => `${n}_km`),
  });
  const rows = new Map((await sql("FROM occultations")).map((row) => [row.id, row]));
  expect(rows.size).toBe(archive.length);
  for (const { sporadicE, absorption, layers, startTime, ...plain } of archive) {
    const { meanY = null, meanLossDb = null, bands = [] } = absorption ?? {};
    const { latitudeDeg, longitudeDeg, localTimeH, reason, ...indices } = sporadicE;
    expect(rows.get(plain.id)).toMatchObject({
      ...renamed({ latitudeDeg, longitudeDeg, localTimeH }, (name) => `e_region_${name}`),
      ineligible_reason: reason,
      ...renamed({ ...plain, ...indices, meanY, meanLossDb }, String),
      ...(layers[0] ? renamed(layerOf(layers[0]), (name) => `layer_${name}`) : { layer_s4: null }),
      start_time: new Date(startTime),
      layers: layers.map(layerOf),
      bands: bands.map((band) => renamed(band, String)),
    });
  }
});

test("SQL over the export gives the API's statistics", async () => {
  const kept = await sql("SELECT id FROM occultations WHERE NOT duplicate");
  expect(new Set(kept.map(({ id }) => id))).toEqual(new Set(distinct(archive).map(({ id }) => id)));
  const rows = await sql(`
    SELECT floor(latitude_deg / 30) * 30 AS latitude, count(*)::INT AS eligible, count_if(s4_max >= 0.2)::INT AS detected
    FROM occultations WHERE eligible AND NOT duplicate AND NOT marked_bad GROUP BY 1 ORDER BY 1`);
  expect((await run.sporadicE("groupBy=latitude&latitudeBin=30")).cells).toMatchObject(rows);
});

test("the start time is an instant in UTC for readers that know only logical types", async () => {
  const [{ logical_type }] = await sql(
    `FROM parquet_schema('${folder}/month-2023-06.parquet') WHERE name = 'start_time'`,
  );
  expect(logical_type).toMatch(/isAdjustedToUTC=1, unit=TimeUnit\(MILLIS=Milli/);
});

test("a month that an older release wrote is written again, with the columns that it lacked", async () => {
  const older = await catalog.runWith([madeSummary({ latitudeDeg: 0, longitudeDeg: -60 })]);
  await refresh();
  const { services } = catalog.bench;
  const keys = { columns: exportRecordKey(older.name, "2023-06"), exportedColumns: runChangesKey(older.name) };
  for (const [name, Key] of Object.entries(keys)) {
    const removal = { UpdateExpression: "REMOVE #name", ExpressionAttributeNames: { "#name": name } };
    await services.db.send(new UpdateCommand({ TableName: services.table, Key, ...removal }));
  }
  expect(await older.exports()).toMatchObject({ items: [{ rows: 1 }], pendingMonths: ["2023-06"] });
  await refresh();
  const { items, pendingMonths } = await older.exports();
  expect(pendingMonths).toEqual([]);
  const path = join(folder, "older.parquet");
  writeFileSync(path, Buffer.from(await (await fetch(items[0].url)).arrayBuffer()));
  // The dip equator crosses this meridian south of the geographic one.
  expect((await sql(`FROM '${path}'`))[0].dip_latitude_deg).toBeGreaterThan(3);
});

test("a file of several row groups holds all its rows", async () => {
  const summary = madeSummary();
  async function* rows() {
    for (let i = 0; i < 20_000; i++) yield { summary: { ...summary, localTimeH: i }, duplicate: false };
  }
  const path = join(folder, "groups.parquet");
  writeFileSync(path, (await writeParquet(rows(), {})).bytes);
  expect(await sql(`SELECT count(*)::INT AS n, sum(local_time_h) AS total FROM '${path}'`)).toEqual([
    { n: 20_000, total: (20_000 * 19_999) / 2 },
  ]);
});

test("a change during an export leaves its month pending, and a second exporter waits its turn", async () => {
  const late = await catalog.runWith([madeSummary()]);
  expect(await late.exports()).toMatchObject({ items: [], pendingMonths: ["2023-06"] });
  const interrupted = intercepted(catalog.bench.services, async (name, _input, send) => {
    if (name === "PutObjectCommand") {
      await late.store([madeSummary({ transmitter: "G02" })]);
      await refresh("another");
      expect((await late.exports()).items).toEqual([]);
    }
    return send();
  });
  await refresh("test", interrupted);
  expect(await late.exports()).toMatchObject({ items: [{ rows: 1 }], pendingMonths: ["2023-06"] });
  await refresh("another");
  expect(await late.exports()).toMatchObject({ items: [{ rows: 2 }], pendingMonths: [] });
});

test("a new version that starts in another month moves there", async () => {
  const moved = await catalog.runWith([madeSummary({ startTime: "2023-03-31T23:59:50Z" })]);
  await refresh();
  const [{ url }] = (await moved.exports()).items;
  await moved.store([madeSummary({ startTime: "2023-04-01T00:00:10Z" })], "2");
  await Promise.all([moved.rollUp(), refresh()]);
  expect(months(await moved.exports())).toEqual([["2023-04", 1]]);
  expect((await fetch(url)).status).toBe(404);
  expect((await moved.sporadicE("groupBy=month")).cells).toMatchObject([{ month: 4, eligible: 1 }]);
});
