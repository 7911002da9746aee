import { parse } from "csv-parse/sync";
import { beforeAll, describe, expect, test } from "vitest";
import { searchQuerySchema } from "../../lib/queries/parameters.ts";
import { Random } from "../../lib/science/simulation/random.ts";
import { snapshotStore } from "../../lib/storage/snapshots/store.ts";
import { search } from "../../lib/use-cases/search/search.ts";
import { memoryStore } from "../statistics/memory-store.ts";
import { intercepted, useCatalog } from "../support/catalog.ts";
import { SHARED_FILTERS } from "../support/filters.ts";
import { madeLayer, madeSummary, mixedArchive } from "../support/summaries.ts";

const catalog = useCatalog();
const place = ({ id }) => id.slice(-12) + id.toLowerCase();
const inOrder = (summaries) => summaries.toSorted((a, b) => (place(a) < place(b) ? -1 : 1));
const ids = (summaries) => summaries.map(({ id }) => id);
const archive = inOrder(mixedArchive(new Random(2, "search"), 240));

let counted;
let uncounted;
beforeAll(async () => {
  counted = await catalog.runWith(archive);
  uncounted = await catalog.runWith();
  await uncounted.store(archive);
});

async function pages(run, query, between = async () => {}) {
  const all = [await run.search(query)];
  while (all.at(-1).nextCursor) {
    await between();
    all.push(await run.search(`${query}&cursor=${all.at(-1).nextCursor}`));
  }
  return all.map((page) => page.items);
}

const between = (value, min, max) => typeof value === "number" && value >= min && value <= max;

test.each([
  ...SHARED_FILTERS,
  ["markedBad=true", (s) => s.markedBad],
  ["eligible=false", (s) => !s.sporadicE.eligible],
  ["detected=TRUE", (s) => s.sporadicE.detected],
  ["detected=false", (s) => !s.sporadicE.detected],
  ["s4=0.5,", (s) => s.sporadicE.s4Max >= 0.5],
  ["snrStd=,0.03", (s) => s.sporadicE.snrStdMax <= 0.03],
  ["meanY=,0.93", (s) => between(s.absorption?.meanY, 0, 0.93)],
  ["layerHeight=,105", (s) => s.layers.some((layer) => between(layer.heightKm, 0, 105))],
  ["perigeeHeight=95,105", (s) => s.layers.some((layer) => between(layer.perigeeHeightKm, 95, 105))],
  ["inclination=-2,0", (s) => s.layers.some((layer) => between(layer.inclinationDeg, -2, 0))],
  ["position=corrected&latitude=0,30", (s) => between(s.layers[0]?.latitudeDeg ?? s.latitudeDeg, 0, 30)],
])("%s finds the same before and after the rollup", async (filter, meaning) => {
  const expected = ids(archive.filter(meaning));
  expect(expected.length).toBeGreaterThan(0);
  expect(expected.length).toBeLessThan(archive.length);
  for (const run of [counted, uncounted])
    expect(ids((await run.search(`${filter}&limit=1000`)).items)).toEqual(expected);
});

test("one and the same layer must meet all the conditions on a layer", async () => {
  const layers = [madeLayer({ heightKm: 100, inclinationDeg: 3 }), madeLayer({ heightKm: 110, inclinationDeg: -3 })];
  const run = await catalog.runWith([madeSummary({ layers })]);
  expect((await run.search("layerHeight=110,110&inclination=-3,-3")).items).toHaveLength(1);
  expect((await run.search("layerHeight=110,110&inclination=0,")).items).toEqual([]);
});

test("CSV is given for a whole answer and refused for a first page, while GeoJSON carries its cursor", async () => {
  const get = (query) => catalog.bench.get(`/v1/occultations?run=${counted.name}&${query}`);
  expect(ids(parse((await get("format=csv&limit=240")).body, { columns: true }))).toEqual(ids(archive));
  expect((await get("format=csv&limit=239")).json).toMatchObject({
    status: 400,
    detail: expect.stringContaining('"format"'),
  });
  const first = (await get("format=geojson&limit=239")).json;
  const last = (await get(`format=geojson&cursor=${first.nextCursor}`)).json;
  expect([ids([...first.features, ...last.features]), last.nextCursor]).toEqual([ids(archive), null]);
});

describe("paging", () => {
  test("with no dates gives everything once, in order, with no empty page at the end", async () => {
    const all = await pages(counted, "limit=80");
    expect(all.map((page) => page.length)).toEqual([80, 80, 80]);
    expect(all.flat()).toEqual(archive);
  });

  test("neither repeats nor skips a record while others arrive and are rolled up", async () => {
    const [present, late] = [0, 1].map((half) => archive.slice(0, 60).filter((_, i) => i % 2 === half));
    const run = await catalog.runWith(present);
    const waiting = late.toReversed();
    const arrive = async () => {
      await run.store(waiting.splice(0, 6));
      if (waiting.length % 12 === 0) await run.rollUp();
    };
    const listed = ids((await pages(run, "limit=7", arrive)).flat());
    expect(new Set(listed).size).toBe(listed.length);
    expect(listed.filter((id) => ids(present).includes(id))).toEqual(ids(present));
  });

  test.each([
    ["records", { records: 1, ms: 1e9 }],
    ["time", { records: 1e9, ms: -1 }],
  ])("goes on where a page ran out of %s", async (_, effort) => {
    const query = searchQuerySchema.parse({ meanY: "0.95,", latitude: "0,90", to: "2023-01" });
    const wanted = archive.filter((s) => s.absorption?.meanY >= 0.95 && s.latitudeDeg >= 0 && s.startTime < "2023-02");
    expect(wanted.length).toBeGreaterThan(10);
    for (const { name } of [counted, uncounted]) {
      const found = [];
      let count = 0;
      for (let after = ""; after !== null; count++) {
        const page = await search(snapshotStore(catalog.bench.services), name, query, after, effort);
        found.push(...page.items);
        after = page.after;
      }
      expect(found).toEqual(wanted);
      expect(count).toBeGreaterThan(1);
    }
  });

  test("goes on within a day that has more changed summaries than a page may read", async () => {
    const day = inOrder(
      Array.from({ length: 450 }, (_, i) => madeSummary({ receiver: `leo${i}`, s4: i % 100 ? 0.1 : 0.5 })),
    );
    const { store } = memoryStore(day, { isPacked: () => false });
    const query = searchQuerySchema.parse({ detected: "true" });
    const first = await search(store, "live", query, "", { records: 1, ms: 1e9 });
    const rest = await search(store, "live", query, first.after);
    expect(first.after).toMatch(/^202306211200#leo/);
    expect([...first.items, ...rest.items]).toEqual(day.filter((s) => s.sporadicE.detected));
  });

  test("takes the cursors that the first release gave", async () => {
    const cursor = (after) => Buffer.from(JSON.stringify({ run: counted.name, after })).toString("base64url");
    const { id } = archive[100];
    const day = id.slice(-12, -4);
    const next = async (after) => (await counted.search(`limit=1&cursor=${cursor(after)}`)).items[0];
    expect(await next(`${id.slice(-12)}#${id.toLowerCase()}`)).toEqual(archive[101]);
    expect(await next(`${day}~`)).toEqual(archive.find((s) => s.id.slice(-12, -4) > day));
  });

  test("stays with the run of its cursor", async () => {
    const { nextCursor } = await counted.search("limit=1");
    const { json } = await catalog.bench.get(`/v1/occultations?limit=1&cursor=${nextCursor}`);
    expect(json.items).toEqual([archive[1]]);
    const other = await catalog.bench.get(`/v1/occultations?run=live&cursor=${nextCursor}`);
    expect([other.status, other.json.detail]).toEqual([400, expect.stringContaining('"cursor"')]);
  });
});

describe("cost", () => {
  async function effortOf(run, parameters) {
    const effort = { commands: new Set(), shardQueries: 0, summariesRead: 0 };
    const watched = intercepted(catalog.bench.services, async (name, input, send) => {
      const reply = await send();
      effort.commands.add(name);
      if (input.ExpressionAttributeValues?.[":pk"]?.startsWith("OCC#")) {
        effort.shardQueries++;
        effort.summariesRead += reply.Items.length;
      }
      if (name === "BatchGetCommand") effort.summariesRead += Object.values(reply.Responses).flat().length;
      return reply;
    });
    const { items } = await search(
      snapshotStore(watched),
      run.name,
      searchQuerySchema.parse({ limit: 1000, ...parameters }),
    );
    return { ...effort, found: items.length };
  }

  test("follows the days that have records, however long the span, and no table is scanned", async () => {
    const days = new Set(archive.map(({ id }) => id.slice(-12, -4))).size;
    const effort = await effortOf(uncounted, { from: "1995", to: "2100" });
    expect(effort).toMatchObject({ found: archive.length, shardQueries: 8 * days });
    expect([...effort.commands].sort()).toEqual(["GetCommand", "QueryCommand"]);
    expect(await effortOf(uncounted, { from: "2022-05", to: "2022-11" })).toMatchObject({ shardQueries: 0 });
  });

  test("of a rare match is that of the match, once it is rolled up", async () => {
    const { latitudeDeg, longitudeDeg } = archive[100];
    const where = { latitude: `${latitudeDeg},${latitudeDeg}`, longitude: `${longitudeDeg},${longitudeDeg}` };
    expect(await effortOf(counted, where)).toMatchObject({ found: 1, shardQueries: 0, summariesRead: 1 });
    const { heightKm } = archive.find(({ layers }) => layers[1]?.located).layers[1];
    const byLayer = await effortOf(counted, { layerHeight: `${heightKm},${heightKm}` });
    expect(byLayer).toMatchObject({ found: 1, shardQueries: 0, summariesRead: 1 });
    expect(await effortOf(counted, { mission: "champ" })).toMatchObject({ found: 0, shardQueries: 0 });
  });
});
