import { UsageError } from "../../model/errors.ts";
import { type Column, type Columns, cellOf, sourceOf } from "./columns.ts";
import { statementsOf } from "./notes.ts";
import { agreedValue, type Statement, type Station, stationAt, type TextTable } from "./table.ts";
import { folded, quoted } from "./text.ts";
import { partsOf } from "./values.ts";

const DIRECTIONS = {
  latitude: {
    name: /\blat(itudes?)?\b/,
    positive: "n|north(?:ward)?",
    negative: "s|south(?:ward)?",
    words: "north or south",
  },
  longitude: {
    name: /\blon(g|gitudes?)?\b/,
    positive: "e|east(?:ward)?",
    negative: "w|west(?:ward)?",
    words: "east or west",
  },
};
type Coordinate = keyof typeof DIRECTIONS;

const HARMLESS =
  /wgs\W?84|-?\b(?:0|90|180|360)\b|(?<![a-z])(?:deg(?:rees?)?|dec(?:imal)?|dd|geo(?:graphic|detic)?|station|site|positive|negative|signed|of|the|in|is|are|to|gps|greenwich)(?![a-z])/g;

/** +1 if a text counts degrees north or east, −1 if south or west, and undefined if it says neither. */
function signIn(text: string, coordinate: Coordinate): number | undefined {
  const { positive, negative } = DIRECTIONS[coordinate];
  const word = (names: string) => `(?<![a-z'’])(?:${names})(?![a-z])`;
  const [namesPositive, namesNegative] = [positive, negative].map((names) => new RegExp(word(names)).test(text));
  if (!namesPositive && !namesNegative) return undefined;
  const isMarked = (names: string, mark: string) =>
    new RegExp(`(?:${mark})\\s*(?:to the |for )?${word(names)}|${word(names)}[^,;/]*?(?:${mark})`).test(text);
  // "E/W" only lists the directions, while "E negative, W positive" reverses the sign.
  if (namesPositive && namesNegative) {
    const [positiveIsUp, negativeIsUp] = [positive, negative].map((names) => isMarked(names, "positive|\\+"));
    return negativeIsUp && !positiveIsUp ? -1 : undefined;
  }
  const isNegated =
    /negative|minus/.test(text) ||
    isMarked(namesPositive ? positive : negative, "(?<![a-z\\d])-(?![\\d])|-(?![a-z\\d])");
  return namesPositive === isNegated ? -1 : 1;
}

/** Like `signIn`, for a column's note. Null (not understood) if the note holds any unknown word. */
function signOfLabel(label: string, coordinate: Coordinate): number | null | undefined {
  const { positive, negative } = DIRECTIONS[coordinate];
  const text = folded(label)
    .replaceAll("_", " ")
    .replace(/deg(?=[nsew]\b)/, "deg ");
  const rest = text
    .replace(HARMLESS, "")
    .replace(new RegExp(`(?<![a-z])(?:${positive}|${negative})(?![a-z])`, "g"), "");
  return /[\p{L}\d]/u.test(rest) ? null : signIn(text, coordinate);
}

/**
 * Returns a reader of one coordinate. The hemisphere comes from the cell, a column of hemispheres, the column's name or
 * a title.
 */
function coordinateReader({ notes }: TextTable, columns: Columns, column: Column, coordinate: Coordinate) {
  const { name, positive, negative, words } = DIRECTIONS[coordinate];
  const statement = (label: string, source: string): Statement[] => {
    const value = signOfLabel(label, coordinate);
    return value === undefined ? [] : [{ value, source }];
  };
  const ofTitle = (title: string) => {
    const clauses = folded(title)
      // A place, such as "105.3 W", says nothing about the column's sign convention.
      .replace(/[\d.]+\s*(°|deg\w*)?\s*([nsew]|north|south|east|west)\b|\be\.g\./g, "")
      .split(/[;,]/)
      .filter((clause) => name.test(clause) || /positive|negative/.test(clause));
    return signIn(clauses.join(" "), coordinate);
  };
  const stated = [...statement(column.note, sourceOf(column)), ...statementsOf(notes, ofTitle, 1)];
  const isHemisphere = (text: string) => /^([ns]?\W?[ew]|[ns]|north|south|east|west)$/i.test(text);
  // Of "NW", the latitude's letter is N and the longitude's is W.
  const ownLetter = (text: string) =>
    new RegExp(`[${positive[0]}${negative[0]}]`, "i").exec(text.length > 3 ? text[0] : text)?.[0] ?? "";
  const hemispheres = columns.holding(isHemisphere, coordinate).find((each) => columns.values(each).every(ownLetter));
  // A title such as "Boulder, 105.3 W" gives the hemisphere of that same number.
  const titledNegative = notes.flatMap(({ text }) =>
    [...folded(text).matchAll(new RegExp(`([\\d.]+)\\s*°?\\s*(?:${negative})\\b`, "g"))].map(([, degrees]) =>
      Number(degrees),
    ),
  );
  const remedy = `Give signed degrees, positive to the ${words.split(" ")[0]}.`;
  return (cells: string[]): number => {
    const text = cellOf(cells, column).replace("º", "°");
    const parts = partsOf(coordinate, text.replace(/^([NSEW])\s*(.+)/i, "$2$1"));
    if (!parts) throw new Error(`the row has no ${coordinate}.`);
    const marks =
      `${parts.suffix} ${ownLetter(cellOf(cells, hemispheres))}`.trim() ||
      (titledNegative.includes(parts.number) ? negative[0] : "");
    const own = marks ? statement(marks, `the ${coordinate} ${quoted(text)}`) : [];
    const sign =
      agreedValue(own.length > 0 ? own : stated, `the sign (${words}) or unit of the ${coordinate}`, remedy) ?? 1;
    if (sign < 0 && parts.number < 0) {
      throw new Error(`the ${coordinate} ${quoted(text)} has both a minus sign and a hemisphere. ${remedy}`);
    }
    const degrees = sign * parts.number;
    return degrees < -180 ? Number((degrees + 360).toFixed(6)) : degrees;
  };
}

/** Names that differ only in letter case, spacing or Unicode form are one station's. */
export const nameKey = (name: string) => name.normalize("NFKC").toLowerCase().replace(/\s+/g, " ");

/** The stations that a table names, in a column or in titles such as "Station: Rome" and SWPC's "Boulder N40W105". */
function namesIn({ notes }: TextTable, columns: Columns, column?: Column): string[] {
  const titled = (pattern: RegExp) => notes.flatMap(({ text }) => pattern.exec(text)?.[1].trim() ?? []);
  const distinct = (names: string[]) =>
    names.filter((name, i) => names.findIndex((each) => nameKey(each) === nameKey(name)) === i);
  const inTitles = [/^\W*station\s*[:=]\s*([^,;\t]+)/i, /\b([NS]\d\d ?[EW]\d{2,3})\b/i].map((pattern) =>
    distinct(titled(pattern)),
  );
  return column ? distinct(columns.values(column)) : (inTitles.find((names) => names.length > 1) ?? []);
}

/** Returns a function that gives a row's station. A place in the table takes precedence over the user's. */
export function stationFinder(table: TextTable, columns: Columns, given?: Station) {
  const { station } = table;
  if (station) return { stationOf: () => station, usesGiven: false };
  const [named] = columns.of("station");
  const [latitude, longitude] = (["latitude", "longitude"] as const).map((coordinate) => {
    const numeric = columns
      .of(coordinate)
      .filter((column) => columns.values(column).some((text) => /\p{N}/u.test(text)));
    const column =
      numeric.find(({ note }) => signOfLabel(note, coordinate) !== null) ?? (given ? undefined : numeric[0]);
    return column && coordinateReader(table, columns, column, coordinate);
  });
  if (latitude && longitude) {
    const stationOf = (cells: string[]) => stationAt(latitude(cells), longitude(cells), cellOf(cells, named));
    return { stationOf, usesGiven: false };
  }
  if (!given) throw new UsageError("it does not say where the station is. Give --station LAT,LON.");
  const [name, another] = namesIn(table, columns, named);
  if (another) {
    const remedy = "Give each its own file and --station, or add the columns Latitude and Longitude.";
    throw new Error(`it names several stations, such as ${name} and ${another}, and --station is one. ${remedy}`);
  }
  const placed = stationAt(given.latitudeDeg, given.longitudeDeg, name ?? given.name);
  return { stationOf: () => placed, usesGiven: true };
}
