import { describe, expect, it } from "vitest";
import { readIonosonde } from "../../lib/formats/ionosonde/read.ts";

// Every row here is made up. In a table, " / " parts the lines.
const station = { name: "station", latitudeDeg: 50, longitudeDeg: 14.6 };
const readFile = (table, options) =>
  readIonosonde(Buffer.from(table.replaceAll(" / ", "\n")), "table", { station, ...options });
const read = (table, options) => readFile(table, options).readings;
const clocks = (table, options) => read(table, options).map(({ utcMs }) => new Date(utcMs).toISOString().slice(8, 16));

const ROW = "2022-01-13 11:00,4.9";
const titled = (title, header = "Time,foEs") => `${title} / ${header} / ${ROW}`;
const named = (name) => `"${name}",foEs / ${ROW}`;

describe("a time zone", () => {
  it.each([
    ...["Clock: JST (UT+9h)", "# times in jst", "All times are Japan Standard Time", "Time zone: +09:00"].map((title) =>
      titled(title),
    ),
    ...[
      "UTC offset = 9",
      "Timestamps +09:00",
      "(+0900)",
      "Times are local (GMT +9)",
      "JST,MHz",
      "Timezone,UTC+9",
      "Kokubunji foEs (JST)",
    ].map((title) => titled(title)),
    ...["Time (JST)", "time_jst", "Time [UTC+9]", "JST", "TimeJST", "Local time (UT+09:00)", "Time (Tokyo)"].map(named),
    titled("LT = UT + 9 h", "Time (LT),foEs"),
    `Time,foEs / JST,MHz / ${ROW}`,
    `Time,foEs / UT+9, / ${ROW} / Time,foEs / ${ROW}`,
    `Time,foEs / ${ROW} / Note: times are JST`,
    `Time,foEs,UTC offset / ${ROW},+9`,
    `Time,foEs,Offset (min) / ${ROW},540`,
    `Time,foEs / +9,MHz / ${ROW}`,
    `Time,foEs,tz / ${ROW},JST`,
    `Time,foEs,System / ${ROW},+09:00`,
    "Time,foEs / 2022-01-13 11:00 JST,4.9",
    "Year,Month,Day,Hour (JST),foEs / 2022,1,13,11,4.9",
    "Date (JST),Time,foEs / 2022-01-13,11:00,4.9",
    "Time (JST)  foEs (MHz) / 2022-01-13 11:00  4.9",
  ])("is applied from: %s", (table) => {
    expect(new Set(clocks(table))).toEqual(new Set(["13T02:00"]));
  });

  it("may differ from row to row, and have half hours", () => {
    expect(clocks(`Time,foEs,UTC offset / ${ROW},-5 / ${ROW},5.5 / ${ROW},UTC`)).toEqual([
      "13T16:00",
      "13T05:30",
      "13T11:00",
    ]);
  });

  it.each([
    ...["Times are local", "Moscow time", "All times in CET", "Times are 9 hours ahead of UTC", "LT = UT + 9"],
    ...["Time: Wuhan", "Clock: UTC+1, with daylight saving", "時刻は日本標準時", "Times are EST", "Zeit in MEZ"],
    ...[
      "Time zone: Europe/Prague",
      "Converted from UTC to JST",
      "135E meridian time",
      "Times are not UTC",
      "Hora local",
    ],
  ])("is refused, with the title named, for: %s", (title) => {
    expect(() => read(titled(title))).toThrow(`the note "${title}" in line 1 may change the time zone`);
    expect(clocks(titled(title), { timeZone: 120 })).toEqual(["13T09:00"]);
  });

  it.each([
    "Time (Wuhan)",
    "time_local",
    "Time (CST)",
    "LT",
    "Time (solar)",
    "Time (北京时间)",
    "Time (UT 9)",
    "Time (IST)",
  ])("is refused, with the column named, for: %s", (name) => {
    expect(() => read(named(name))).toThrow(`the column "${name}" may change the time zone`);
  });

  it.each([
    [titled("All times JST", "Time (UTC),foEs"), /disagree about the time zone/],
    ["Time (JST),foEs / 2022-01-13T11:00Z,4.9", /disagree about the time zone/],
    ["Date (JST),UT,foEs / 2022-01-13,02:00,4.9", /"Date \(JST\)" beside the column "UT"/],
    [`Time,foEs / ${ROW} / # From here on JST / ${ROW}`, /"# From here on JST" in line 3/],
    [`Time,foEs,TZ / ${ROW},CST`, /"CST" in the column "TZ"/],
    [`Time,foEs,UT-LT / ${ROW},9`, /in the column "UT-LT"/],
    [`Time,foEs / 北京时间,MHz / ${ROW}`, /北京时间/],
    [`Time,foEs,Hours from UTC / ${ROW},9`, /"Hours from UTC"/],
    [`Time,foEs,DST / ${ROW},yes`, /the column "DST"/],
    [`Time,foEs,Offset / ${ROW},2`, /"2" in the column "Offset"/],
    [`Time,foEs / Beijing / ${ROW}`, /"Beijing" under the header/],
    [`Time,foEs / local,MHz / ${ROW}`, /"Time \(local\)"/],
    [`Time,foEs,Remarks / ${ROW},local time`, /"local time" in the column "Remarks"/],
  ])("is refused where it is contradicted or unclear: %s", (table, message) => {
    expect(() => read(table)).toThrow(message);
  });

  it("in the table outranks the option, with a warning", () => {
    expect(clocks(named("Time (JST)"), { timeZone: 0 })).toEqual(["13T02:00"]);
    expect(readFile(named("Time (JST)"), { timeZone: 0 }).warnings).toEqual([expect.stringContaining("is not used")]);
  });
});

describe("a harmless note", () => {
  const TITLES = [
    ...["Real-time foEs time series, West station", "Exported 2024-03-01 10:15 CET", "Times in UT (LT = UT + 9 h)"],
    ...[
      "Sweep 1-30 MHz in 0.1 MHz steps",
      "Station altitude 100 m",
      "Time resolution: 15 min",
      "Beijing ionosonde, 2022",
    ],
    ...[
      "foF2 in 0.1 MHz",
      "Time: 2022-01-01 to 2022-12-31",
      "Frequencies in MHz, heights in km",
      "Time, foEs",
      "sep=,",
    ],
    ...["Das ist die Station", "Scaled by ARTIST 5", "Universal Time", "Time is the start of the sweep", "TEST LIST"],
    ...[
      "Location: 50.0 N, 14.6 E",
      "Year,2022",
      "UTC - 5 min values",
      "Last update: 2024-03-01 10:00 CET",
      "Times are UT, not local time",
      "Storm, Dst -120 nT",
      "Date and time of each sounding",
      "Hourly values of foEs",
    ],
  ];
  it.each([
    ...TITLES.map((title) => titled(title)),
    ...[
      "Time (ISO-8601)",
      "Time (yyyy-mm-dd hh:mm)",
      "Time (start of sweep)",
      "Time (24h)",
      "timestamp_utc",
      "DateTimeUTC",
    ].map(named),
    ...[
      "Time (UTC+0)",
      "Time (UT, Rome station)",
      "Observation time",
      "Time (rounded to 15 min)",
      "Date/Time",
      "UTCTime",
    ].map(named),
    ...["foEs (manual)", "foEs_MHz", "foEs [MHz] (ARTIST-5)", "foEs (O-mode)", "foEs (MHz ±0.05)", "foEsMHz"].map(
      (name) => `Time,${name} / ${ROW}`,
    ),
    titled("Local time is JST", "Time (UTC),foEs"),
    `Time (UTC),foEs,UTC offset / ${ROW},9`,
    `Time,foEs,foEs error,foEs (model),Es type,Quality / ${ROW},0.1,3,D,good`,
    `Time,foEs,foF2,QD / ${ROW},3.1,EB`,
    ...["scaleF2", "Scale height (km)", "Unit ID"].map((name) => `Time,foEs,${name} / ${ROW},45`),
    `Time,foEs,Integration time,Remarks / ${ROW},30,"two / lines"`,
    `Time,foEs / UTC,MHz / ${ROW} / Exported on 2024-03-01`,
    "Year,DOY,UT,foEs / 2022,13,11,4.9",
    "YYYY,MM,DD,HH,MM,foEs / 2022,1,13,11,0,4.9",
    "Date (MM.DD.YYYY),Time,foEs / 01.13.2022,11:00,4.9",
    "Date,Time,AM/PM,foEs / 2022-01-13,11:00,AM,4.9",
  ])("is read: %s", (table) => {
    expect(read(table)).toMatchObject([{ utcMs: Date.parse("2022-01-13T11:00Z"), foEsMHz: 4.9, foEsBound: null }]);
  });
});

describe("a time of day as a number", () => {
  const table = (name, ...times) => [`Date;${name};foEs`, ...times.map((time) => `2022-01-13;${time};4.9`)].join(" / ");

  it.each([
    [table("UT (decimal hours)", "2.25", "20.50"), ["02:15", "20:30"]],
    [table("Hour", "2,25", "20"), ["02:15", "20:00"]],
    [table("UT", "2.25", "20.75"), ["02:15", "20:45"]],
    [table("UT (hh.mm)", "2.25", "20.5"), ["02:25", "20:50"]],
    [table("UT", "02.15", "20.30"), ["02:15", "20:30"]],
    [table("UT", "15", "215", "2030"), ["00:15", "02:15", "20:30"]],
    [table("HHMM", "15"), ["00:15"]],
  ])("is read by its name or its values: %s", (text, expected) => {
    expect(clocks(text).map((clock) => clock.slice(3))).toEqual(expected);
  });

  it.each([table("UT", "2.25", "20.50"), table("Time", "0.09375"), "Time,foEs / 2022-01-13 2.25,4.9"])(
    "is refused where it could be read in two ways: %s",
    (text) => {
      expect(() => read(text)).toThrow(/line 2: .* is ambiguous: decimal hours/);
    },
  );

  it("is refused in seconds or minutes", () => {
    for (const name of ["UT (s)", "UT (min)", "UT (seconds of day)"])
      expect(() => read(table(name, "1200"))).toThrow(name);
  });
});

describe("a unit", () => {
  it.each([
    "Time,foEs (0.1 MHz),h'Es (km) / T,38,105",
    "Time,foEs_kHz,h'Es [m] / T,3800,105000",
    "Time,foEs [100 kHz],hEs (0.1km) / T,38,1050",
    "Time,foEs (tenths of MHz),h'Es / T,38,105",
    "Time,foEs,h'Es / UT,0.01 MHz,km / T,380,105",
    "foEs in units of 0.1 MHz; heights in 0.1 km / Time,foEs,h'Es / T,38,1050",
    "Time,foEs,Unit,h'Es,Unit / T,3800,kHz,105,km",
    "Time,foEs,h'Es / T,3800 kHz,105 km",
    ",0.1 MHz,km / Time,foEs,h'Es / T,38,105",
  ])("is applied from: %s", (table) => {
    expect(read(table.replace("/ T,", "/ 2022-01-13 11:00,"))).toMatchObject([{ foEsMHz: 3.8, virtualHeightKm: 105 }]);
  });

  it.each([
    ...[
      "foEs x10",
      "foEs (dMHz)",
      "foEs_01MHz",
      "foEs (MHz*10)",
      "log foEs",
      "foEs (median)",
      "foEs/10",
      "foEs (x-mode)",
      "foEs (Zehntel)",
      "foEs (km)",
    ].map((name) => [`Time,${name}`, name]),
    ...["Values multiplied by 10", "Monthly medians", "foEs in MHz/10", "scale: 0.1", "Subtract 0.7 MHz from foEs"].map(
      (title) => [`${title} / Time,foEs`, title],
    ),
    ["foEs in 0.1 MHz / Time,foEs (MHz)", "disagree"],
  ])("is refused, with the note named, for: %s", (head, words) => {
    expect(() => read(`${head} / 2022-01-13 11:00,38`)).toThrow(words);
  });

  it("is doubted when a whole column is ten times too large", () => {
    const rows = [21, 25, 38, 30, 19].map((value, hour) => `2022-01-13 0${hour}:00,${value}`);
    expect(() => read(["Time,foEs", ...rows].join(" / "))).toThrow(/median of 25 MHz, so its unit is in doubt/);
  });

  it.each(["Missing value: 9.9 / Time,foEs", "9.9 = no data / Time,foEs", "Time,foEs (9.9 if missing)"])(
    "leaves out the fill value of: %s",
    (head) => {
      expect(read(`${head} / 2022-01-13 11:00,9.9 / ${ROW}`).map(({ foEsMHz }) => foEsMHz)).toEqual([null, 4.9]);
    },
  );
});

describe("a qualifier", () => {
  const bounds = (header, cells) => {
    const [{ foEsBound, virtualHeightKm }] = read(`Time,${header} / 2022-01-13 11:00,${cells}`);
    return [foEsBound, virtualHeightKm];
  };

  it.each([
    ["foEs,h'Es,foEs_QD", "3.4,105,EB"],
    ["Q_foEs,foEs,h'Es", "e,3.4,105"],
    ["foEs,Qualifying letter,Descriptive letter,h'Es", "3.4,E,D,105"],
    ["foEs,QD,h'Es,QD.1", "3.4,EB,105,//"],
    ["QD,h'Es,QD,foEs", "//,105,EB,3.4"],
    ["foEs flag,foEs,h'Es", "upper limit,3.4,105"],
    ["foEs,,h'Es", "3.4,EB,105"],
    ["foEs,foEs.1,h'Es", "3.4,EB,105"],
    ["foEs,URSI,h'Es", "3.4,EB,105"],
    ["foEs,h'Es", "3.4 EB,105"],
    ["foEs,h'Es", "≤3.4,105"],
    ["FF,QD,foEs,QD,zhalfNm,QD,h'Es,QD", "0.3,D/,3.4,EB,210,E/,105,//"],
  ])("bounds foEs alone under %s", (header, cells) => {
    expect(bounds(header, cells)).toEqual(["below", 105]);
  });

  it.each([
    ["foEs,h'Es,QD", "3.4,105,EB", /qualifier "EB" .* may belong to foEs or to another/],
    ["foEs,QD,h'Es,Error,QD", "3.4,//,105,2,EB", /qualifier "EB" .* may belong to/],
    ["foEs,foEs_qual", "3.4,7", /qualifier "7" in the column "foEs_qual" is not understood/],
    ["foEs,Comment", "3.4,less than fmin", /"less than fmin" in the column "Comment"/],
  ])("is refused under %s", (header, cells, message) => {
    expect(() => bounds(header, cells)).toThrow(message);
  });
});

describe("a station", () => {
  const placeOf = (header, cells) => read(`${header},Time,foEs / ${cells},${ROW}`, { station: undefined })[0].station;

  it.each([
    ["Latitude (deg S),Longitude (deg W)", "12,76.9"],
    ["lat_S,lon_W", "12,76.9"],
    ["Lat (°N),Lon [°E 0-360]", "-12,283.1"],
    ["Lat (N/S),Lon (positive west)", "-12,76.9"],
    ["Lat,Lon (negative west)", "-12,-76.9"],
    ["Lat,Lon", "12°S,W 76.9"],
    ["South latitude,West longitude", "12,76.9"],
    ["Lat,Lon,Hemisphere", "12,76.9,SW"],
    ["Jicamarca 12.0 S 76.9 W / Lat,Lon", "12,76.9"],
    ["Lat (+N -S),Lon (W positive; E negative)", "-12,76.9"],
    ["Lat (-S),Lon (east-positive)", "-12,-76.9"],
    ["The station's latitude is 12 S; west longitudes are negative / Lat,Lon", "-12,-76.9"],
    ["Lat,NS,Lon,EW", "12,S,76.9,W"],
    ["Longitudes are positive west / Lat,Lon", "-12,76.9"],
  ])("gets its hemisphere from %s", (header, cells) => {
    expect(placeOf(header, cells)).toMatchObject({ latitudeDeg: -12, longitudeDeg: -76.9 });
  });

  it.each([
    ["Lat,Lon (deg W)", "40,-105.3", /both a minus sign and a hemisphere/],
    ["Lat (rad),Lon (rad)", "0.7,1.8", /"Lat \(rad\)" may change the sign/],
    ["Lat,Lon (Oeste)", "40,105.3", /"Lon \(Oeste\)" may change the sign/],
  ])("is refused under %s", (header, cells, message) => {
    expect(() => placeOf(header, cells)).toThrow(message);
  });

  it("is one station under two Unicode forms of its name", () => {
    const names = read(`Station,Time,foEs / Valle\u0301e,${ROW} / Vall\u00e9e,${ROW}`).map(
      ({ station }) => station.name,
    );
    expect(names).toEqual(["Vall\u00e9e", "Vall\u00e9e"]);
  });

  it("is not given to two stations that titles name", () => {
    expect(() => read(`${titled("Station: A")} / ${titled("Station: B")}`)).toThrow(
      /several stations, such as A and B/,
    );
  });
});

it("reads joined tables each by its own header", () => {
  const joined = `Time,foEs,fbEs / ${ROW},3Time,foEs,fbEs / ${ROW},3 / Time,fbEs,foEs (0.1 MHz) / 2022-01-13 11:00,3,49`;
  expect(read(joined)).toMatchObject(Array(3).fill({ foEsMHz: 4.9, fbEsMHz: 3 }));
});
