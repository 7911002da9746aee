import { describe, expect, it } from "vitest";
import { readIonosonde } from "../../lib/formats/ionosonde/read.ts";

// Every row here is made up.
const station = { name: "station", latitudeDeg: 50, longitudeDeg: 14.6 };
const read = (text, options = {}) => readIonosonde(Buffer.from(text), "table", { station, ...options });
const values = (text, options) =>
  read(text, options).map(({ utcMs, foEsMHz, virtualHeightKm }) => [
    new Date(utcMs).toISOString().slice(0, 16),
    foEsMHz,
    virtualHeightKm,
  ]);

const EXPECTED = [
  ["2023-06-01T18:30", 4.55, 107.5],
  ["2023-06-02T00:15", null, null],
  ["2023-06-21T12:00", 11.125, 99.9],
];

const OLDER = `# Global Ionospheric Radio Observatory
# Location: GEO 33.43S 286.3E, URSI-Code XX001 NOWHERE
#
#Time                     CS   foEs QD   fbEs QD   hEs QD
2023-06-01T18:30:00.000Z  90   4.55 //   3.10 // 107.5 //
2023-06-02T00:15:00.000Z  -1    --- __    ---      ---
2023-06-21T12:00:00.000Z   0 11.125 //    --- __  99.9 U/
`;
const NEWER = `# Requested from 192.0.2.7
# Location: GEO ( 50.0 N    14.6 E ), URSI-Code XX002, ELSEWHERE
# Time                    CS  h\`Es QD   foEs QD
2023-06-01T18:30:00.000Z 999 107.5 //   4.55 //
2023-06-02T00:15:00.000Z  55   --- __    --- __
2023-06-21T12:00:00.000Z 100  99.9 // 11.125 //
`;

describe("a GIRO table", () => {
  it.each([
    ["older", OLDER, { name: "XX001", latitudeDeg: -33.43, longitudeDeg: -73.7 }, [90, null, 0]],
    ["newer", NEWER, { name: "XX002", latitudeDeg: 50, longitudeDeg: 14.6 }, [999, 55, 100]],
  ])("is read with the %s header, by the names of its columns", (_, text, place, scores) => {
    expect(values(text)).toEqual(EXPECTED);
    expect(read(text)).toMatchObject(scores.map((confidence) => ({ station: place, confidence, simulated: false })));
  });

  it("keeps each station's rows apart when downloads are joined", () => {
    expect(read(OLDER + NEWER).map((reading) => reading.station.name.at(-1))).toEqual([..."111222"]);
  });

  it("takes a value with the letter D or E as a bound, and such a height as unknown", () => {
    const text = NEWER.replace("107.5 //   4.55 //", "107.5 EG   4.55 EB").replace("11.125 //", "11.125 D/");
    expect(read(text).map(({ foEsBound, virtualHeightKm }) => [foEsBound, virtualHeightKm])).toEqual([
      ["below", null],
      [null, null],
      ["above", 99.9],
    ]);
  });

  it("is refused when it was cut in a row", () => {
    expect(() => read(NEWER.slice(0, -9))).toThrow(/table: line 6: .*cut short/);
  });

  it("is refused when it has only a status, without repeating the address in it", () => {
    const refusal = () => read("# Location: GEO ( 50.0 N 14.6 E )\n# STATUS: no data for 192.0.2.7\n");
    expect(refusal).toThrow(/^table: it holds no readings. Line 2 gives GIRO's reason.$/);
  });
});

const csv = (times, { header = "Time,foEs,h'Es", mark = ",", blank = "" } = {}) =>
  [header, ...EXPECTED.map(([, ...numbers], i) => [times[i], ...numbers.map((x) => x ?? blank)].join(mark))].join("\n");
const ISO = EXPECTED.map(([time]) => time);
const PLAIN = csv(ISO);

describe("a CSV", () => {
  it.each([
    ["semicolons and decimal commas", PLAIN.replaceAll(",", ";").replaceAll(".", ",")],
    ["quoted decimal commas", PLAIN.replace(/(\d+)\.(\d+)/g, '"$1,$2"')],
    ["titles and empty rows", `Readings of foEs, h'Es\nSaved 2024,,\n\n${PLAIN.replaceAll("\n", "\r\n,,\r\n\r\n")}`],
    ["other letter case, units and a prime", csv(ISO, { header: "\ufeffTIME (UTC),FOES [MHz],H′ES (KM)" })],
    ["a row of units and a repeated header", `${PLAIN.replace("\n", "\nUTC,MHz,km\n")}\nTime,foEs,h'Es`],
    ["tabs in UTF-16", Buffer.from(`\ufeff${PLAIN.replaceAll(",", "\t")}`, "utf16le")],
    ["a Windows code page", Buffer.from(PLAIN.replace("h'Es", "h´Es"), "latin1")],
    ...["---", "NaN", "-999", "9999", "#N/A"].map((blank) => [`${blank} for a blank`, csv(ISO, { blank })]),
    ["the day first", csv(["01/06/2023 18:30", "02/06/2023 0:15", "21/06/2023 12:00"])],
    ["the month first", csv(["6/1/2023 6:30 PM", "6/2/2023 12:15:00 AM", "6/21/2023 12:00 PM"])],
    ["dates with full stops", csv(["1.6.2023 18:30", "02. 06. 2023 00:15", "2023.06.21 (172) 12:00:00"])],
    ["named months", csv(["01-Jun-23 18:30", '"Friday, June 2nd, 2023 00:15"', "21 JUNE 2023 12:00 UTC"])],
    ["offsets and no separators", csv(["2023-06-02T03:30+09:00", "2023-06-01 19:15:00-0500", "20230621T120000Z"])],
    [
      "a column each for date and time",
      csv(
        ISO.map((t) => t.replace("T", " 00:00:00,")),
        { header: "Date,UT,foEs,hEs" },
      ),
    ],
    [
      "a column for each part",
      csv(
        ISO.map((t) => t.replace(/\D0?/g, ",")),
        { header: "Year,Month,Day,Hour,Min,foEs,hEs" },
      ),
    ],
    [
      "local time beside UTC",
      csv(
        ISO.map((t) => `2000-01-01 00:00,${t}`),
        { header: "Time (JST),Time (UT),foEs,hEs" },
      ),
    ],
  ])("with %s gives the same readings", (_, text) => {
    expect(values(text)).toEqual(EXPECTED);
  });

  const OPEN = csv(["01/06/2023 18:30", "02/06/2023 00:15", "03/06/2023 12:00"]);

  it.each([
    ["dates that could be either way round", OPEN, /line 2: .* 2023-06-01 or 2023-01-06. .*--date-order dmy or mdy/],
    ["years of two digits", csv(["01/06/23 18:30", "02/06/23 00:15", "21/06/23 12:00"]), /--date-order dmy or ymd/],
    ["dates both ways round", csv(["13/06/2023 18:30", "06/14/2023 00:15", ISO[2]]), /line 3: .*dates above it/],
    ["a day that does not exist", csv(["2023-02-30 18:30", ...ISO.slice(1)]), /line 2: .*is not a date/],
    ["no time of day", csv(ISO.map((time) => time.slice(0, 10))), /has no time of day/],
    ["a spreadsheet's day numbers", csv([45078.77, 45079.01, 45098.5]), /Format the column as a date/],
    ["local times only", csv(ISO, { header: "Time (LT),foEs,hEs" }), /no column "Time" in UTC/],
    ["bare decimal commas", PLAIN.replaceAll(".", ","), /line 2: .*decimal commas/],
    ["foEs in tenths of a MHz", PLAIN.replace("4.55", "45.5"), /line 2: foEs "45.5" .* MHz/],
    ["words for a number", `Title\n\n${PLAIN.replace("99.9", "high")}`, /line 6: h'Es "high" is not a number/],
    ["two columns of foEs", csv(ISO, { header: "Time,foEs,foEs (MHz)" }), /hold the same quantity/],
    [
      "two stations",
      csv(
        ISO.map((t, i) => `S${i},${t}`),
        { header: "Station,Time,foEs,hEs" },
      ),
      /several stations/,
    ],
    ["the bytes of a workbook", "PK\x03\x04", /Save the sheet as CSV/],
  ])("with %s is refused with the cause", (_, text, message) => {
    expect(() => read(text)).toThrow(message);
  });

  it("is read in the order of day and month that the user names", () => {
    expect(["dmy", "mdy"].map((dateOrder) => values(OPEN, { dateOrder })[0][0])).toEqual([
      "2023-06-01T18:30",
      "2023-01-06T18:30",
    ]);
  });

  it("needs a station, unless it has the columns for one", () => {
    expect(() => read(PLAIN, { station: undefined })).toThrow(/--station LAT,LON/);
    const placed = csv(
      ISO.map((time, i) => `S${i},${i},350,${time}`),
      { header: "Station,Lat,Lon,Time,foEs,hEs" },
    );
    expect(read(placed)[2].station).toEqual({ name: "S2", latitudeDeg: 2, longitudeDeg: -10 });
  });
});
