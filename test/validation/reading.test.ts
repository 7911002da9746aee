import { describe, expect, it } from "vitest";
import { readIonosonde } from "../../lib/formats/ionosonde/read.ts";

// Every row here is made up.
const station = { name: "station", latitudeDeg: 50, longitudeDeg: 14.6 };
const readFile = (text, options = {}) => readIonosonde(Buffer.from(text), "table", { station, ...options });
const read = (text, options) => readFile(text, options).readings;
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

  it("is read when joined downloads lack their final newline", () => {
    expect(read(OLDER.trimEnd() + NEWER.trimEnd() + OLDER)).toEqual(read(OLDER + NEWER + OLDER));
  });

  it("gives fbEs, also when it has nothing else", () => {
    expect(read(OLDER).map(({ fbEsMHz }) => fbEsMHz)).toEqual([3.1, null, null]);
    expect(read("#Time CS fbEs QD\n2023-06-01T18:30:00.000Z 90 3.1 AA")).toMatchObject([
      { foEsMHz: null, fbEsMHz: 3.1, fbEsBound: "below", quantities: ["fbEs"] },
    ]);
  });

  it("warns that it can hold no quiet time unless foF2 or fmin was asked for", () => {
    const warnings = (name) => readFile(`#Time CS foEs QD ${name} QD\n2023-06-01T18:30:00Z 90 4.5 // 3.1 //`).warnings;
    expect(["fbEs", "foF2", "fmin"].map(warnings)).toEqual([[expect.stringMatching(/no quiet.*foF2 or fmin/)], [], []]);
  });

  it("keeps its place and its letters when a spreadsheet has saved it", () => {
    const saved = NEWER.replace("4.55 //", "4.55 EB").replace(/^(2|# Time).*/gm, (row) =>
      row.replace("# ", "#").replace(/ +/g, ";"),
    );
    expect(read(saved, { station: undefined })[0]).toMatchObject({ station: { name: "XX002" }, foEsBound: "below" });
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

const NICT = `#                       fmin  ,   foEs  ,   h'Es  ,   fbEs  ,   Es1   
XX501,20230602033000:  170    ,  455----, 1075----,  999JA  ,-----    
XX501,20230602091500:  170    ,     ----,     ----,     ----,-----    
#                       fmin  ,   foEs  ,   h'Es  ,   fbEs  ,   Es1   
XX501,20230621210000:     ----, 1112D---,  999----,     ----,-----    `;
const SAO = `yyyy.MM.dd (DDD) HH:mm:ss C-score   foF2  foEs    h\`Es

2023.06.01 (152) 18:30:00      100  3.150 4.550 107.500
2023.06.02 (153) 00:15:00       75  2.875   ---     ---
2023.06.21 (172) 12:00:00        0    --- 11.125 99.900`;
const SWPC = `:Product: Nowhere_iono.txt
:Issued: 2023 Jun 22 0125 UTC
# Units for foF2, MUF(D), foEs & fMUF = MHz
# Units for yF2, D, hmF2, h'F & h' = km
# Units for TEC = 10^16 el/m^2
# Missing data: -1.0,-1,-1.00
#            Real-Time Ionosonde Data
#              Nowhere N50E014
#  UT Date   Time
# YR MO DA  HHMM    foF2 M(D)   D  h' foEs fbEs
#-----------------------------------------------
2023 06 01  1830     3.1 2.95 3000 355  4.5  3.7
2023 06 02  0015    -1.0 -1.00 3000 -1 -1.0 -1.0`;

describe.each([
  [
    "NICT's table",
    NICT,
    [
      { station: { name: "XX501" }, foEsMHz: 4.55, virtualHeightKm: 107.5, fbEsMHz: 9.99, fbEsBound: null },
      { foEsMHz: null, otherValues: true },
      { foEsMHz: 11.12, foEsBound: "above", virtualHeightKm: 99.9, otherValues: false },
    ],
  ],
  [
    "SAO Explorer's text",
    SAO,
    [
      { foEsMHz: 4.55, virtualHeightKm: 107.5, confidence: 100 },
      { foEsMHz: null, confidence: 75 },
      { foEsMHz: 11.125, virtualHeightKm: 99.9 },
    ],
  ],
  [
    "SWPC's list",
    SWPC,
    [
      { foEsMHz: 4.5, fbEsMHz: 3.7, virtualHeightKm: null, otherValues: true },
      { foEsMHz: null, fbEsMHz: null, otherValues: false },
    ],
  ],
])("%s", (name, text, expected) => {
  it("is read in UTC, MHz and km", () => {
    expect(read(text)).toMatchObject(expected.map((row, i) => ({ ...row, utcMs: Date.parse(`${EXPECTED[i][0]}Z`) })));
  });

  const separated = (mark) =>
    name === "NICT's table"
      ? text.replaceAll(",", mark).replace(/ +/g, " ")
      : text.replace(/^(2023|yyyy|# YR).*/gm, (row) => row.replace("# ", "#").replace(/ +/g, mark));
  it.each([
    ["with tabs", separated("\t")],
    ["with semicolons", separated(";")],
    ["with commas", separated(",")],
    ["in capitals", text.toUpperCase()],
    ["in small letters", text.toLowerCase().replaceAll("xx5", "XX5")],
    ["with empty rows, in UTF-16", Buffer.from(`\ufeff\r\n${text.replaceAll("\n", "\r\n \r\n")}`, "utf16le")],
  ])("is the same %s", (_, saved) => {
    expect(read(saved)).toEqual(read(text));
  });

  it("is read twice when joined to itself without a newline", () => {
    expect(read(text + text)).toEqual([...read(text), ...read(text)]);
  });

  it("is refused when it was cut in a row", () => {
    expect(() => read(text.slice(0, -12))).toThrow(/line \d+: .* for \d+ names/);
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
    ["a Chinese code page", Buffer.from(PLAIN.replace("h'Es", "h\xa1\xe4Es"), "latin1")],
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
    ["local times only", csv(ISO, { header: "Time (LT),foEs,hEs" }), /"Time \(LT\)" may change the time zone/],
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
