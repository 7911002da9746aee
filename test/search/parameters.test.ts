import { expect, test } from "vitest";
import { parsePeriod } from "../../lib/queries/dates.ts";
import { useCatalog } from "../support/catalog.ts";

const catalog = useCatalog();

test.each([
  ["2023", "2023-01-01", "2024-01-01"],
  ["2024-2", "2024-02-01", "2024-03-01"],
  ["2023/12", "2023-12-01", "2024-01-01"],
  ["2023-06-21", "2023-06-21", "2023-06-22"],
  ["2023/6/1", "2023-06-01", "2023-06-02"],
  ["20230621", "2023-06-21", "2023-06-22"],
  ["2009.007", "2009-01-07", "2009-01-08"],
  ["2024-366", "2024-12-31", "2025-01-01"],
])("the date %s runs from %s to below %s", (text, start, end) => {
  expect(parsePeriod(text)).toEqual({ startMs: Date.parse(start), endMs: Date.parse(end) });
});

test.each([
  ["2023-06-21T12:30", "2023-06-21T12:30:00Z"],
  ["2023-06-21 9:05:07 UTC", "2023-06-21T09:05:07Z"],
  ["2023-06-21t12:30:00.25z", "2023-06-21T12:30:00.250Z"],
  ["2023-06-21T01:00+02:00", "2023-06-20T23:00:00Z"],
  ["2023-06-21T01:00:00 02:00", "2023-06-20T23:00:00Z"],
  ["2023-06-21T22:00-0530", "2023-06-22T03:30:00Z"],
  ["2023-06-21T24:00", "2023-06-22T00:00:00Z"],
  ["20230621T123000Z", "2023-06-21T12:30:00Z"],
])("the time %s is %s", (text, utc) => {
  expect(parsePeriod(text).startMs).toBe(Date.parse(utc));
});

test.each(["01/02/2023", "23-06-21", "2023-02-29", "2023-13", "2023.366", "2023.5", "2023-06-21T25:00", "June", ""])(
  "%j is refused as a date",
  (text) => {
    expect(() => parsePeriod(text)).toThrow(/not a date/);
  },
);

const SHARED = [
  ["lat=1,2", "lat"],
  ["latitude=1,2&LATITUDE=3,4", "latitude"],
  ["from=01/02/2023", "from"],
  ["from=2023-07&to=2023-06", "from"],
  ["latitude=40", "latitude"],
  ["latitude=50,40", "latitude"],
  ["latitude=0,91", "latitude"],
  ["latitude=0x10,20", "latitude"],
  ["longitude=10,", "longitude"],
  ["longitude=0,361", "longitude"],
  ["localTime=22,25", "localTime"],
  ["month=2023-06", "month"],
  ["dipLatitude=0,91", "dipLatitude"],
  ["near=41.8,12.5", "near"],
  ["near=120,40,170", "near"],
  ["near=40,12,-5", "near"],
  ["month=0", "month"],
  ["season=summer", "season"],
  ["mission=", "mission"],
  ["transmitter=2", "transmitter"],
  ["constellation=navstar", "constellation"],
  ["geometry=up", "geometry"],
  ["markedBad=perhaps", "markedBad"],
];

const at = (path, cases) => [...SHARED, ...cases].map(([query, name]) => [`/v1/${path}?${query}`, name]);

test.each([
  ...at("occultations", [
    ["limit=0", "limit"],
    ["cursor=bm9uZQ", "cursor"],
    ["s4=0.3", "s4"],
    ["groupBy=month", "groupBy"],
  ]),
  ...at("statistics/sporadic-e", [
    ["groupBy=altitude", "groupBy"],
    ["groupBy=month,Month", "groupBy"],
    ["fRegion=true", "fRegion"],
    ["criterion=s2", "criterion"],
    ["threshold=0,2", "threshold"],
    ["threshold=", "threshold"],
    ["threshold=-1", "threshold"],
    ["groupBy=latitude&latitudeBin=0", "latitudeBin"],
    ["position=true", "position"],
    ["format=xml", "format"],
    ["format=geojson&groupBy=month", "groupBy"],
    ["detected=true", "detected"],
  ]),
  ...at("statistics/absorption", [
    ["groupBy=inclination", "groupBy"],
    ["threshold=0.2", "threshold"],
  ]),
])("%s is a 400 that names %s", async (target, name) => {
  const { status, headers, json } = await catalog.bench.get(target);
  expect([status, headers["content-type"]]).toEqual([400, "application/problem+json"]);
  expect(json.detail).toContain(`"${name}"`);
});

test.each(["occultations", "statistics/sporadic-e", "statistics/absorption", "exports"])(
  "/v1/%s of a run that does not exist is a 404, not an empty answer",
  async (path) => {
    const { status, json } = await catalog.bench.get(`/v1/${path}?run=lvie`);
    expect([status, json.detail]).toEqual([404, expect.stringContaining('"lvie"')]);
  },
);
