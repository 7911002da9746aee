import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import { searchTable, summaryTable } from "../../cli/support/summaries.ts";
import { problemFor } from "../../lib/delivery/api/problems.ts";
import { rowsOf } from "../../lib/delivery/tables/summaries.ts";
import { searchAnswerSchema } from "../../lib/queries/answers.ts";
import { conditionsOf } from "../../lib/queries/filters.ts";
import { Random } from "../../lib/science/simulation/random.ts";
import { memoryStore } from "../statistics/memory-store.ts";
import { madeLayer, madeSummary, upgradedArchive } from "../support/summaries.ts";

const archive = upgradedArchive(new Random(5, "judged"), 120);
const run = memoryStore(archive, { parameters: { s4Threshold: 0.5 } });

test("a search judges with its run's threshold, and repeats its question", async () => {
  const answer = searchAnswerSchema.parse(await run.search("detected=true&latitude=−45,"));
  expect(answer).toMatchObject({ run: "live", criterion: "s4", threshold: 0.5, position: "apparent" });
  expect(answer.filters).toEqual({ detected: "true", latitude: "−45," });
  expect(answer.items).toHaveLength(archive.filter((s) => s.sporadicE.s4Max >= 0.5 && s.latitudeDeg >= -45).length);
});

test.each(["", "threshold=1.2", "criterion=tec", "criterion=snr-std&fRegion=include"])(
  "the filters eligible and detected agree with the columns of those names under '%s'",
  async (question) => {
    const rowsFor = async (filter) =>
      parse((await run.search(`${question}&${filter}&limit=200&format=csv`)).body, { columns: true });
    const all = await rowsFor("");
    for (const [name, value] of ["eligible", "detected"].flatMap((name) => [
      [name, "true"],
      [name, "false"],
    ])) {
      const ids = (await rowsFor(`${name}=${value}`)).map(({ id }) => id);
      expect(ids.length).toBeGreaterThan(0);
      expect(ids).toEqual(all.filter((row) => row[name] === value).map(({ id }) => id));
    }
  },
);

const layers = [
  madeLayer({ s4: 0.7, perigeeHeightKm: 60, heightKm: 105, latitudeDeg: 50 }),
  madeLayer({ s4: 0.3, perigeeHeightKm: 97, heightKm: 97.5, latitudeDeg: 43 }),
  madeLayer({ s4: 0.2, perigeeHeightKm: 90, heightKm: 96, latitudeDeg: 39 }),
];
const layered = madeSummary({ s4: 0.3, layers });

test.each([
  ["", 1, 42],
  ["layerHeight=90,110", 1, 42],
  ["layerHeight=100,110", 0, 42],
  ["position=corrected", 1, 43],
  ["position=corrected&perigeeHeight=,95", 0, 50],
  ["position=corrected&perigeeHeight=,95&latitude=40,45", 0, 43],
])(
  "under '%s' the row describes layer %i at latitude %d, in the answer, the CSV and the table",
  async (query, layer, latitudeDeg) => {
    const { search } = memoryStore([layered]);
    const { s4, heightKm } = layers[layer];
    const answer = await search(query);
    expect(answer.matches).toMatchObject([{ layer, latitudeDeg }]);
    const [row] = parse((await search(`${query}&format=csv`)).body, { columns: true, cast: true });
    expect(row).toMatchObject({ layerS4: s4, layerHeightKm: heightKm, latitudeDeg });
    expect(searchTable(rowsOf(answer))).toMatch(
      new RegExp(`${latitudeDeg}.00 .* ${s4.toFixed(2)} +${heightKm.toFixed(1)} ±`),
    );
  },
);

test("a table without a search shows the main layer, and never says no of an ineligible record", () => {
  expect(summaryTable([layered])).toMatch(/0\.30 +97\.5 ±/);
  const short = madeSummary({ eligible: false });
  expect(summaryTable([{ ...short, sporadicE: { ...short.sporadicE, reason: "top-too-low" } }])).toMatch(
    /not eligible .* top-too-low/,
  );
});

test.each([
  ["latitude", "−45,−30", "-45,-30"],
  ["latitude", "45.0°S, 30°N", "-45,30"],
  ["longitude", "75°W,10 E", "-75,10"],
  ["localTime", "22:00,2:30", "22,2.5"],
  ["universalTime", "6 h,24:00", "6,24"],
  ["layerHeight", "100 km,110km", "100,110"],
  ["near", "12°S,75°W,170 km", "-12,-75,170"],
])("%s takes %s for %s", (name, printed, plain) => {
  expect(conditionsOf({ [name]: printed })).toEqual(conditionsOf({ [name]: plain }));
});

test.each([
  ["latitude=45°E,50&localTime=22:60,2", ["localTime", "latitude"]],
  ["latitude=-45°S,0", ["latitude"]],
  ["localTime=24:30,2", ["localTime"]],
  ["cell=7", ["cell"]],
  ["threshold=1&threshold=2", ["threshold"]],
  ["from=2024&to=2023", ["from"]],
  ["within=latitude:35:30", ["within"]],
  ["cursor=x", ["cursor"]],
])("the refusal of %s names %j", async (query, parameters) => {
  const { statusCode, body } = await run.search(query).catch(problemFor);
  expect(statusCode).toBe(400);
  expect(JSON.parse(body).errors).toEqual(
    parameters.map((parameter) => ({ parameter, detail: expect.not.stringContaining("Parameter") })),
  );
});
