import { anyOf, folded } from "./text.ts";

/** Minutes east of UTC. Null if a text may name a zone but is not understood; undefined if it names none. */
export type Zone = number | null | undefined;

/** Hours east of UTC, for the abbreviations that have one meaning and one offset all year. */
const FIXED_ZONES: Record<string, number> = {
  ...{ jst: 9, kst: 9, bjt: 8, awst: 8, acst: 9.5, aest: 10, nzst: 12, sast: 2, hst: -10 },
  ...{ cest: 2, mesz: 2, eest: 3, edt: -4, mdt: -6, pdt: -7 },
};
const FIXED_PLACES: Record<string, number> = { japan: 9, tokyo: 9, korea: 9, beijing: 8, china: 8 };

/** Abbreviations that several zones share, or that people also write for a clock with summer time. */
const UNCLEAR_ZONES =
  "[abcegimnps]st|[acn]dt|[ce]et|mez|oez|msk|a[ce]dt|nzdt|ak[sd]t|br[s]?t|clt|hkt|sgt|pht|pkt|ict|myt|irst|trt|wib|wita";
/** Abbreviations that are also words. In a title they count only in capitals, beside a word for time or in brackets. */
const WORDLIKE_ZONES = /\b(EST|IST|WET|WEST|CAT|EAT|WAT|ART|PET|MET|WIT)\b/g;

const word = (pattern: string, flags = "") => new RegExp(`(?<![a-z])(?:${pattern})(?![a-z])`, flags);
const FIXED = Object.keys(FIXED_ZONES).join("|");
const PLACES = Object.keys(FIXED_PLACES).join("|");
const LOCAL = "lt|slt|mlt|lst|lmt|lct|local(?:[ _-]?time)?";

const UTC = word("utc?|ut1|u\\.t\\.c?|gmt|zulu|universal|greenwich(?: mean)?", "g");
const OFFSET = String.raw`([-+])\s*(\d\d?)(?::?(\d\d)|[.,](\d\d?))?(?![\d/]|[-.]\d|\W?(?:min|sec|days?\b))\s*(?:h(?:ours?|rs?)?(?![a-z]))?`;
const UTC_OFFSET = String.raw`(?<![a-z])(?:utc?|gmt)\s*${OFFSET}`;
/** Dst is also a geomagnetic index. */
const SUMMER_TIME = word("dst(?!.*\\b(?:index|nt)\\b)|daylight|(?:summer|winter) ?time|sommerzeit");
/** Words that indicate an offset from the zone named beside them. */
const SHIFT = word("not|ahead|behind|add|subtract|plus|minus|later|earlier|offset|shift(?:ed)?|since|ending|etc");
/** Words for a local clock, also in the languages of the countries that run most ionosondes. */
const LOCAL_CLOCK = anyOf(
  [word("lt|slt|mlt|lst|lmt|lct|local[ _-]?times?|ortszeit|lokalzeit|(?:heure|h?ora) (?:locale?|legale|oficial)")],
  [
    /標準時|标准时|地方[時时]|(?:日本|現地|北京|当地|本地)[時时]/,
    /местн|московск|мск/,
    new RegExp(folded("표준시|현지")),
  ],
);

/** Words that describe a time without saying which clock it is read from. */
const HARMLESS = word(
  "date|datum|data|fecha|time|times|datetime|timestamp|stamp|epoch|zeit|uhrzeit|h?ora|heure|clock|zone|timezone|" +
    "years?|yr|months?|mo|days?|da|doy|hours?|hrs?|iso|format(?:ted)?|text|string|decimal|dec|fractional|am|pm|" +
    "start|begin(?:ning)?|end|nominal|scheduled|sweep|sounding|ionogram|ionosonde|observation|obs|observed|" +
    "measurement|measured|meas|record(?:ed|ing)?|reading|sample|scan|acquisition|rounded|nearest|approx(?:imate)?|" +
    "tag|valid|exact|precision|resolution|middle|midpoint|centre|center|steps?|intervals?|cadence|every|" +
    "calendar|gregorian|sorted|ascending|standard|coordinated|and|of|the|at|in|as|to|is|are|a|each|all|given|" +
    "[ymdhs](?:[-/.:][ymdhs]+)+|(?:yy|jj|aaaa|mm+|dd+t?|tt|hh|mi|ss+|fff+)+z?|h|t|z",
  "g",
);
/**
 * Numbers that do not affect the zone: standards, ranges, strftime codes and precisions. A signed number of minutes is
 * an offset, and does not match.
 */
const HARMLESS_NUMBERS = anyOf(
  [/iso\W?8601|rfc\W?3339/, /(?:12|24)\W?h(?:ours?|rs?)?(?![a-z])/, /\b0?[01]-(?:12|2[34]|31|59|36[56])\b/, /%[a-z]/],
  [
    /±\s*0+(?::00)?(?!\d)/,
    /(?<![-+\d]\s*)\d+\W?(?:min(?:ute)?s?|s|sec(?:ond)?s?)\b/,
    /\b(?:minute|second)s? (?:precision|resolution)/,
  ],
);

function minutesOf([, sign, hours, minutes, decimals]: string[]): number | null {
  // 5.5 and 5.75 are decimal hours, while 5.30 and 5.45 are hours and minutes.
  const extra = minutes ?? (["30", "45"].includes(decimals) ? decimals : 60 * Number(`0.${decimals ?? 0}`));
  const total = 60 * Number(hours) + Number(extra);
  return total <= 14 * 60 && total % 15 === 0 ? (sign === "-" ? -total : total) + 0 : null;
}

/** Finds the known zones in a folded text. Returns their offsets, and the remaining text. */
function takeZones(text: string, patterns: { offset: string; names: string }) {
  const zones = new Set<number | null>();
  const take = (zone: number | null) => {
    zones.add(zone);
    return " ";
  };
  const rest = text
    .replace(new RegExp(patterns.offset, "g"), (...match) => take(minutesOf(match)))
    .replace(word(patterns.names, "g"), (name) => take(60 * (FIXED_ZONES[name] ?? FIXED_PLACES[name])))
    .replace(UTC, () => take(0));
  return { zones: [...zones], rest };
}

/**
 * The zone in a short text about time: a column's name, its unit, a cell or an option. An unknown word could name a
 * place, so it makes the result null unless the text also names a zone.
 */
export function zoneOfLabel(label: string): Zone {
  const text = folded(label.replace(/(?<=[a-z]{3})(?=[A-Z])/g, " ")).replace(HARMLESS_NUMBERS, " ");
  const spaced = text.replace(/(?<=date|time|hour)(?=utc?\b|gmt\b)|(?<=\butc?|\bgmt)(?=date|time)/g, " ");
  const offset = String.raw`(?:(?<![a-z])(?:utc?|gmt)\s*)?${OFFSET}`;
  const { zones, rest } = takeZones(spaced, { offset, names: `${FIXED}|${PLACES}` });
  if (zones.length > 1 || SUMMER_TIME.test(rest) || SHIFT.test(rest) || /\d/.test(rest)) return null;
  const namesAnother = word(`${LOCAL}|solar|${UNCLEAR_ZONES}`).test(rest);
  if (zones.length === 1) return zones[0] === 0 && namesAnother && !/[-+]\s*0/.test(text) ? null : zones[0];
  return namesAnother || /\p{L}/u.test(rest.replace(HARMLESS, "")) ? null : undefined;
}

/** Whether a text is nothing but the name of a clock, such as UT, LT, JST or UTC+9. */
export const isZoneName = (text: string) =>
  new RegExp(`^(?:utc?|gmt|${LOCAL}|${FIXED}|${UNCLEAR_ZONES}|${UTC_OFFSET})$`).test(folded(text));

/** A zone given on its own, where a bare number is hours east of UTC. */
export function zoneOfValue(text: string): Zone {
  return /^z$/i.test(text) ? 0 : zoneOfLabel(text.trim().replace(/^(?=\d)/, "+"));
}

/** "LT = UT + 9 h" defines local time, and does not say that the table uses it. */
const DEFINITION = new RegExp(`(?<![a-z])(?:${LOCAL}|${FIXED}|${UNCLEAR_ZONES})\\s*(?:=|is)\\s*${UTC_OFFSET}`);
/** The time at which the file was made, which says nothing about the zone of its rows. */
const TIME_OF_EXPORT = new RegExp(
  String.raw`\b(?:creat|issu|export|generat|sav|download|updat|print|retriev|modifi|access|request)(?:ed|e|ion)?\b` +
    String.raw`[^;]*?\d:?\d\d(?::\d\d)?(?![\d-])\s*(?:[ap]m)?\s*(?:[a-z]{1,4}\b)?(?:\s*[-+]\d[\d:]*)?`,
);
/** "Time zone: …" or "Times are …", up to the end of the clause. After the first kind, a bare number is an offset. */
const LABELLED = new RegExp(
  String.raw`(?<![a-z]|\bno )(?:(time[ _-]?zone|tz|(?:utc?|gmt|time)[ _]offset)\b[\s:=,;|"]*|` +
    String.raw`(?:clock|times?(?:stamps?)?|time (?:system|scale|standard|base|reference))\s*(?::|=|\(|(?:is|are|in)\b))` +
    String.raw`([^;,]*?)(?=\.\s|[;,]|$)`,
  "g",
);
/** +09:00, -05:00 or +0900, but not the end of a range such as 00:00-06:00. */
const BARE_OFFSET = /(?:\+|(?<!\d\s*)-)(?:[01]\d:[034][05]|0\d[034][05])(?![\d:])/g;
/** What may stand before "time" without naming a zone. */
const BEFORE_TIME = word(
  "real|near|download|over|with|by|for|vs|versus|against|per|no|same|one|first|last|this|that|integration|processing|export|creation|run|day|night|quiet|storm|es|foes|fbes",
);

export interface TitleZone {
  zone: Zone;
  /** The offset of local time, if the title defines it. */
  localZone: Zone;
}

/** Whether what remains of a title, after the zones that are understood, names a clock such as "Moscow time". */
function namesPlace(rest: string): boolean {
  const phrase =
    /(\p{L}+) (?:standard |mean )?time\b(?![ -](?:series|step|res|int|span|range|period|zone|offset|format))/gu;
  return [...rest.matchAll(phrase)].some(
    ([, before]) => before.replace(HARMLESS, "") !== "" && !BEFORE_TIME.test(before),
  );
}

/** A title in folded form, without the phrases that look like the rows' zone and are not. */
function relevantText(title: string): string {
  const aboutTime = /\b(times?|clock|zone|hours?)\b|\([A-Z]{3,4}\)|^\W*\w+\W*$/i.test(title);
  return folded(title.replace(WORDLIKE_ZONES, (name) => (aboutTime ? "LT" : name)))
    .replace(/\b(est|ist)\b(?=\s+\p{L})/gu, "")
    .replace(/\bnot (in )?(local( time)?|lt)\b/, "")
    .replace(TIME_OF_EXPORT, " ");
}

/** The zone in a line of free text. Only the usual phrases for naming a zone are recognised. */
export function zoneOfTitle(title: string): TitleZone {
  const whole = relevantText(title);
  const definition = DEFINITION.exec(whole);
  const text = whole.replace(DEFINITION, " ");
  const names = `${FIXED}|(?:${PLACES})(?= (?:standard |local )?time)`;
  const { zones, rest } = takeZones(text, { offset: UTC_OFFSET, names });
  const labelled = [...text.matchAll(LABELLED)].map(([, takesNumber, label]) =>
    takesNumber
      ? zoneOfValue(label.replace(/^is\b/, ""))
      : zoneOfLabel(label.replace(/(?<![-+\d:])\d[\d:./t-]{4,}z?/g, "")),
  );
  const bare = rest.match(BARE_OFFSET)?.map(zoneOfValue) ?? [];
  // In "UTC offset: 9", the word UTC names no zone and the word offset shifts none.
  const givesOffset = /offset/.test(text) && labelled.length > 0;
  const found = new Set([...(givesOffset ? [] : zones), ...bare, ...labelled.filter((zone) => zone !== null)]);
  found.delete(undefined);
  const [zone] = found;

  const isShifted = !givesOffset && SHIFT.test(rest) && /\d\s*(?:h|hours?|hrs?)\b/.test(rest);
  const namesLocal =
    rest.search(LOCAL_CLOCK) >= 0 || word(UNCLEAR_ZONES).test(rest) || /\d\s*°?\s*[ew](?:mt| time)\b/.test(rest);
  // An offset defines a local time named beside it, as in "local time (UTC+9)". A mention of UTC alone does not.
  const isUnexplained =
    !zone && (namesLocal || labelled.includes(null) || namesPlace(rest) || /\bnot (in )?(utc?|gmt)\b/.test(text));
  const isUnclear = found.size > 1 || SUMMER_TIME.test(rest) || isShifted || isUnexplained;
  return { zone: isUnclear ? null : zone, localZone: definition ? minutesOf(definition) : undefined };
}
