import { type Column, type Columns, cellOf, sameQuantity, sourceOf } from "./columns.ts";
import { sourceOfNote, statementsOf } from "./notes.ts";
import { agreedValue, atLine, type Note, type Statement, type TextTable } from "./table.ts";
import { folded, quoted } from "./text.ts";
import { type DateOrder, dateOrderOf, readTimes, withColons } from "./times.ts";
import { isZoneName, type Zone, zoneOfLabel, zoneOfTitle, zoneOfValue } from "./zones.ts";

export interface TimeOptions {
  /** For dates such as 01/02/2023. */
  dateOrder?: DateOrder;
  /** Minutes east of UTC, for a table that does not state its zone clearly. */
  timeZone?: number;
}

/** The columns that together give a time. `date` is one column, or year, month and day, or year and day of the year. */
interface TimeColumns {
  date: Column[];
  /** The time of day or the hour, then any minute and second. Empty if `date` holds the time of day too. */
  clock: Column[];
}

const CLOCK = /^\d{1,6}([:.,h]\d+)?([:.]\d\d([.,]\d+)?)?\s*([ap]\.?m\.?)?\s*[a-z]{0,4}\s*([-+][\d:]+)?$/i;
const MIDNIGHT = /[T ]0?0:00(:00(\.0+)?)?Z?$/i;
const REMEDY = "Give the table's offset from UTC with --time-zone, as in --time-zone +8 or --time-zone UTC.";

/** The zone that the columns' names give. */
function namedZone({ date, clock }: TimeColumns): Statement | undefined {
  const said = [...date, ...clock].flatMap((column) => {
    const value = zoneOfLabel(column.note);
    return value === undefined ? [] : { value, source: sourceOf(column) };
  });
  const other = said.find(({ value }) => value !== said[0].value);
  return other ? { value: null, source: `${said[0].source} beside ${other.source}` } : said[0];
}

/** Chooses the columns that give the time. Of all possible combinations, it takes the one whose zone is clearest. */
function chooseColumns(columns: Columns): TimeColumns {
  const timed = columns
    .of("time", "day")
    .filter((column) => columns.values(column).some((text) => /^[^+]*\d/.test(text)));
  const isClock = (column: Column) =>
    !/date|datum|yy/.test(column.note) &&
    columns
      .values(column)
      .slice(0, 3)
      .some((text) => CLOCK.test(text.normalize("NFKC")));
  const clocks = timed.filter((column) => column.kind === "time" && isClock(column));
  const dated = timed.filter((column) => !isClock(column));
  const hasClock = (column: Column) =>
    columns.values(column).some((text) => /\d:\d\d|\d{10}|\dT\d/i.test(text.replace(MIDNIGHT, ""))) ||
    (/time/.test(column.note) && MIDNIGHT.test(columns.values(column)[0]));
  const [year, month, day, dayOfYear] = (["year", "month", "day", "dayOfYear"] as const).map(
    (kind) => columns.of(kind)[0],
  );
  const parts = year && month && day ? [[year, month, day]] : year && dayOfYear ? [[year, dayOfYear]] : [];
  const bareDates = dated.filter((column) => !hasClock(column)).map((column) => [column]);

  const choices: TimeColumns[] = dated.filter(hasClock).map((column) => ({ date: [column], clock: [] }));
  for (const date of bareDates.length > 0 ? bareDates : parts) {
    // A date that names no zone is taken to be that of the nearest time of day.
    const distance = ({ index }: Column) => Math.abs(index - date[date.length - 1].index - 0.25);
    const nearest = clocks.toSorted((a, b) => distance(a) - distance(b));
    for (const clock of namedZone({ date, clock: [] }) ? nearest : nearest.slice(0, 1)) {
      const minutes = /:/.test(columns.values(clock)[0]) ? [] : columns.of("minute").slice(0, 1);
      choices.push({ date, clock: [clock, ...minutes, ...columns.of("second").slice(0, minutes.length)] });
    }
  }
  const rank = (choice: TimeColumns) => {
    const zone = namedZone(choice)?.value;
    return (zone === 0 ? 0 : zone === undefined ? 2 : zone === null ? 6 : 4) + Math.sign(choice.clock.length);
  };
  const [best, second] = choices.toSorted((a, b) => rank(a) - rank(b));
  if (second && rank(best) === rank(second) && rank(best) < 4) {
    throw sameQuantity(best.clock[0] ?? best.date[0], second.clock[0] ?? second.date[0]);
  }
  const date = dated[0] ? [dated[0]] : (parts[0] ?? columns.of("time").slice(0, 1));
  if (!best && date.length === 0)
    throw new Error(`it has no column "Time", nor year, month and day. ${columns.listed}`);
  return best ?? { date, clock: [] };
}

function dateText(cells: string[], date: Column[]): string {
  const parts = date.map((column) => cellOf(cells, column));
  if (date.length === 1 || !parts.some(Boolean)) return parts[0];
  const whole = parts.map((part) => part.replace(/[.,]0+$/, ""));
  if (date.length === 3) return whole.join("-");
  const day = new Date(Date.UTC(Number(whole[0]), 0, Number(whole[1])));
  return day.getUTCFullYear() === Number(whole[0]) ? day.toISOString().slice(0, 10) : whole.join(" day ");
}

/** Each row's date and time of day in one piece. */
function timeTexts({ rows }: TextTable, columns: Columns, { date, clock }: TimeColumns) {
  const [halfOfDay] = columns.holding((text) => /^[ap]\.?m\.?$/i.test(text));
  const pieces = rows.map(({ line, cells }) => {
    const day = dateText(cells, date).normalize("NFKC");
    const [hour = "", ...smaller] = clock.map((column) => cellOf(cells, column).normalize("NFKC"));
    if (clock.length === 0) {
      const [, before = day, after = ""] = /^(.*\d)\s+(\d\d?(?:[.,]\d{1,2}|[.,]\d{5,}|[.,]\d{3})?)$/.exec(day) ?? [];
      return /^\S+[-/.]\S+[-/.]\S+$/.test(before) ? { line, day: before, clock: after } : { line, day, clock: "" };
    }
    const whole = [hour, ...smaller].map((part) => part.replace(/[.,]0+$/, "").padStart(part ? 2 : 0, "0"));
    return {
      line,
      day: hour ? day.replace(MIDNIGHT, "") : day,
      clock: hour && smaller.length > 0 ? whole.join(":") : hour,
    };
  });
  const clocks = withColons(pieces, clock[0] ?? date[0]);
  return pieces.map(({ line, day }, row) => ({
    line,
    text: `${day} ${clocks[row]} ${cellOf(rows[row].cells, halfOfDay)}`.replace(/\s+/g, " ").trim(),
  }));
}

/** The zone that the titles state. A title that only defines local time applies only to a column of local times. */
function titledZone(notes: Note[], columnIsLocal: boolean): (Statement & { text: string })[] {
  const said = statementsOf(notes, (text) => zoneOfTitle(text).zone, 0);
  const defined = notes.flatMap((note) => {
    const value = zoneOfTitle(note.text).localZone;
    return value === undefined ? [] : { ...note, value: columnIsLocal ? value : null, source: sourceOfNote(note) };
  });
  return said.length === 0 || (columnIsLocal && defined.length > 0) ? defined : said;
}

/** The zone in a row's cell of a column of zones or offsets. */
function cellZone(text: string, column: Column): Zone {
  // A difference, such as UT − LT, has an ambiguous sign.
  if (column.kind === "zoneDifference" || /diff|west/.test(column.note)) return null;
  // A plain number under a plain "Offset" or "Zone" could be a height offset or a map zone.
  if (/^(offset|zone)$/.test(column.note) && /^[-+]?\d\d?([.,]\d+)?$/.test(text) && Number.parseFloat(text) !== 0)
    return null;
  if (!/min/.test(column.note) || !/^[-+]?\d+$/.test(text)) return zoneOfValue(text);
  return Math.abs(Number(text)) <= 14 * 60 ? Number(text) : null;
}

/**
 * Returns a function that gives a row's offset from UTC in minutes. The order of precedence is: the time's own suffix,
 * the name of its column, a column of zones, a title, and the user's option. Contradictory statements are refused.
 */
function zoneFinder(table: TextTable, columns: Columns, choice: TimeColumns, given?: number) {
  const named = namedZone(choice);
  const holdsZones = (text: string) =>
    isZoneName(text) || /^[-+]\d\d:\d\d$|^(asia|europe|america|australia)\//i.test(text);
  const [zoneColumn] = [
    ...columns.of("zone", "zoneDifference"),
    ...columns
      .of("time")
      .filter((column) => columns.values(column).every((text) => /^\+/.test(text) || holdsZones(text))),
    ...columns.holding(holdsZones),
  ].filter((column) => columns.values(column).length > 0);
  const isSummer = (text: string) => /^(y(es)?|true|1|on)$/i.test(text);
  const summer = columns.all
    .filter((column) => /\bdst\b|daylight|summer/.test(column.note.replaceAll("_", " ")))
    .filter((column) => columns.values(column).length <= 2 && columns.values(column).some(isSummer))
    .map((column) => ({ value: null, source: sourceOf(column) }));
  const titled = titledZone(table.notes, named?.value === null);
  const hasOtherClock = columns.of("time").some((column) => ![...choice.date, ...choice.clock].includes(column));
  const aboutRows = titled.filter(
    ({ value, text }) => value && !hasOtherClock && /\b(clock|times)\b/.test(folded(text)),
  );
  const subject = "the time zone";
  const agree = (statements: Statement[]) => agreedValue(statements, subject, "Correct or remove one of them.") ?? 0;

  return (cells: string[], own?: Statement): number => {
    const stated = named && named.value !== null ? [named] : [];
    if (own) return agree([own, ...(own.value === 0 ? [...stated, ...aboutRows] : [])]);
    if (stated.length > 0) return agree([...stated, ...aboutRows]);
    const text = cellOf(cells, zoneColumn);
    const others = zoneColumn
      ? [{ value: cellZone(text, zoneColumn) ?? null, source: `${quoted(text)} in ${sourceOf(zoneColumn)}` }]
      : [...titled, ...summer];
    // A column of local times takes its offset from a zone stated elsewhere. A mere mention of UTC is no such zone.
    const explained = others.length > 0 && others.every(({ value }) => value || (zoneColumn && value === 0));
    const statements = named && !explained ? [named] : others;
    const unclear =
      statements.length === 0 || statements.some(({ value }) => value === null || value !== statements[0].value);
    return given !== undefined && unclear ? given : (agreedValue(statements, subject, REMEDY) ?? 0);
  };
}

/** Each row's time in UTC, and whether the table's own zone differs from the one in the options. */
export function timesOf(table: TextTable, columns: Columns, options: TimeOptions) {
  const choice = chooseColumns(columns);
  const zoneOf = zoneFinder(table, columns, choice, options.timeZone);
  const notes = [choice.date[0].note, ...table.notes.map(({ text }) => text)];
  const order = choice.date.length > 1 ? "ymd" : (notes.map(dateOrderOf).find(Boolean) ?? options.dateOrder);
  const texts = timeTexts(table, columns, choice);
  let overrulesOption = false;
  const utcMs = readTimes(texts, order).map(({ clockMs, zone }, row) => {
    const { line, cells } = table.rows[row];
    const own = zone === undefined ? undefined : { value: zone, source: `the time ${quoted(texts[row].text)}` };
    const offsetMin = atLine(line, () => zoneOf(cells, own));
    overrulesOption ||= options.timeZone !== undefined && offsetMin !== options.timeZone;
    return clockMs - 60_000 * offsetMin;
  });
  return { utcMs, overrulesOption };
}
