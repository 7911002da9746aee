import { parse } from "csv-parse/sync";
import { beforeAll, expect, test } from "vitest";
import { respond } from "../../lib/delivery/api/respond.ts";
import { parseQuery, withStore } from "../../lib/delivery/api/route.ts";
import { sporadicERoute } from "../../lib/delivery/api/routes/statistics.ts";
import { CellIndex, MOST_CELLS } from "../../lib/queries/statistics/cells.ts";
import { Random } from "../../lib/science/simulation/random.ts";
import { useCatalog } from "../support/catalog.ts";
import { madeBand, madeSummary, mixedArchive, randomSummary, withERegion } from "../support/summaries.ts";
import { memoryStore } from "./memory-store.ts";

const catalog = useCatalog();
let run;
beforeAll(async () => {
  run = await catalog.runWith(mixedArchive(new Random(3, "formats"), 100));
});

const get = (path, query, of = run) => catalog.bench.get(`/v1/statistics/${path}?run=${of.name}&${query}`);
const asText = (cell) => Object.fromEntries(Object.entries(cell).map(([name, value]) => [name, String(value ?? "")]));

test("CSV holds every value of the JSON answer, and names the criterion in each row", async () => {
  const query = "groupBy=latitude,height&latitudeBin=45&threshold=0.3";
  const { headers, body } = await get("sporadic-e", `${query}&format=CSV`);
  expect(headers["content-type"]).toBe("text/csv; charset=utf-8");
  const context = {
    criterion: "s4",
    threshold: 0.3,
    position: "e-region",
    heightKind: "apparent",
    coverage: "require",
    latitudeBin: 45,
    heightBin: 1,
    filters: "markedBad=false",
    fRegion: "exclude",
    algorithmVersions: "1",
    run: run.name,
  };
  const { cells } = await run.sporadicE(query);
  expect(parse(body, { columns: true })).toEqual(
    cells.map(({ bounds, cut, search, detectedSearch, ...cell }) => ({
      ...asText({ ...cell, ...context }),
      asOf: expect.stringMatching(/Z$/),
    })),
  );
  const loss = await get("absorption", "groupBy=season&format=csv");
  expect(parse(loss.body, { columns: true })).toMatchObject((await run.absorption("groupBy=season")).cells.map(asText));
});

test("in CSV a name that reads like a formula stays text, and a negative number a number", async () => {
  const odd = await catalog.runWith([madeSummary({ mission: '=cmd("a,b")', latitudeDeg: -42 })]);
  const [row] = parse((await get("sporadic-e", "groupBy=mission,latitude&format=csv", odd)).body, { columns: true });
  expect(row).toMatchObject({ mission: `'=cmd("a,b")`, latitude: "-45" });
});

test("an empty CSV answer still has its header", async () => {
  expect((await get("sporadic-e", "groupBy=month&from=2030&format=csv")).body).toMatch(
    /^month,profiles,.*,filters,.*\n$/,
  );
});

test("GeoJSON gives each cell a counterclockwise rectangle that ends at the globe's edges", async () => {
  const absorption = { meanY: 0.9, meanLossDb: 0.4, bands: [madeBand(10, 0.4)] };
  const corner = await catalog.runWith([madeSummary({ latitudeDeg: 88, longitudeDeg: 179, s4: 0.4, absorption })]);
  const query = "groupBy=longitude,latitude&latitudeBin=7&longitudeBin=50&format=geojson";
  const { headers, json } = await get("sporadic-e", query, corner);
  expect(headers["content-type"]).toBe("application/geo+json");
  expect(json).toMatchObject({ type: "FeatureCollection", criterion: "s4", features: [{ properties: { rate: 1 } }] });
  const ringOf = ({ features }) => features[0].geometry.coordinates[0].join(" ");
  expect(ringOf(json)).toBe("170,85 180,85 180,90 170,90 170,85");
  const belt = await get("absorption", "groupBy=latitude&format=geojson", corner);
  expect(ringOf(belt.json)).toBe("-180,85 180,85 180,90 -180,90 -180,85");
});

test("times in CSV have one format, and GeoJSON gives the direction under a name that geopandas keeps", async () => {
  const times = ["2023-06-21T12:00:00Z", "2023-06-21T13:00:00.250Z"];
  const { search } = memoryStore(times.map((startTime) => madeSummary({ startTime, geometry: "rising" })));
  const rows = parse((await search("format=csv")).body, { columns: true });
  expect(rows.map(({ startTime }) => startTime)).toEqual(["2023-06-21T12:00:00.000Z", times[1]]);
  const [{ properties }] = JSON.parse((await search("format=geojson")).body).features;
  expect(properties).toMatchObject({ startTime: times[0], geometry: "rising", direction: "rising" });
});

test("a global map in the default bins is sent as it is, within Lambda's limit", async () => {
  const random = new Random(4, "globe");
  const everywhere = Array.from({ length: 36 * 72 }, (_, i) => {
    const [latitudeDeg, longitudeDeg] = [5 * (i % 36) - 87.5, 5 * Math.floor(i / 36) - 177.5];
    return withERegion(random, {
      ...randomSummary(random, Date.UTC(2023, 5, 1) + 600_000 * i),
      latitudeDeg,
      longitudeDeg,
    });
  });
  const route = withStore(sporadicERoute, () => memoryStore(everywhere).store);
  const query = parseQuery(route.query, "groupBy=latitude,longitude&markedBad=any&threshold=0&latitude=-90,90");
  const response = await respond(catalog.bench.services, await route.handle({ params: {}, query }));
  expect([response.statusCode, response.body.length > 3e6]).toEqual([200, true]);
  expect(JSON.stringify(response).length / response.body.length).toBeLessThan(1.125);
});

test("more cells than an answer can hold are refused, with the remedy", () => {
  const keys = Float64Array.from({ length: MOST_CELLS + 1 }, (_, i) => i);
  expect(() => new CellIndex(1e9).assign(keys, new Int32Array(keys.length))).toThrow(/"groupBy".*larger bins/);
});
