import { QUANTITIES, type Quantity } from "./table.ts";
import { anyOf, folded } from "./text.ts";

/** What may follow the name of a quantity in folded text (see `folded`): a unit, "QD", a non-letter or the end. */
const END = "(?=[mk]hz|km|q[dl]?|[^a-z]|$)";
export const QUANTITY_NAMES: Record<Quantity, RegExp> = {
  foEs: new RegExp(String.raw`(?<![a-z])f[\s_-]?[o0][\s_-]?e[\s_-]?s${END}`),
  fbEs: new RegExp(String.raw`(?<![a-z])f[\s_-]?b[\s_-]?e[\s_-]?s${END}`),
  "h'Es": new RegExp(
    String.raw`(?<![a-z])(?:h[^a-z\d,;|\t]{0,2}(?:(?:prime|p|v|ʼ|ʹ)[\s_]?)?es|virtual[\s_]?height(?!.*\b(?:f[12]?|e)\b))${END}`,
  ),
};

/** The other characteristics that are scaled from an ionogram, with all but letters and digits taken out. */
export const OTHER_CHARACTERISTIC =
  /^(f[o0xz](f[12]?|e[2a]?|i|p)|f[xt]es|fmin(f|es?)?|f?muf\w*|m(d|3000|3f)\w*|h[mp]?(f[12]?|e[2a]?)|y(f[12]|e)|b[01]|i?tec)(mhz|km)?$/;

/** In MHz or km. */
const FREQUENCY_UNITS = { "mhz|мгц|megahertz|mc/s|mc": 1, "khz|kilohertz|kc/s": 1e-3, "hz|hertz": 1e-6 };
const HEIGHT_UNITS = { "km|kilomet(?:er|re)s?": 1, "met(?:er|re)s?|m": 1e-3 };
const FACTOR = String.raw`(?<![\w.,^/*×-])(tenths?|hundredths?|1/10+|(?:10\^?|1e)-\d|\d*[.,]?\d+)[\s_]*(?:of (?:an? )?)?`;

function factorOf(text = "1"): number {
  if (/^[th]/.test(text)) return text.startsWith("t") ? 0.1 : 0.01;
  // In a name such as "foEs_01MHz" the decimal point is lost, so the factor is unknown.
  if (/^0\d/.test(text)) return Number.NaN;
  if (text.startsWith("1/")) return 1 / Number(text.slice(2));
  return Number(text.replace(/^10\^?-/, "1e-").replace(",", "."));
}

/** Finds a quantity's units in a folded text. Returns the size of each in MHz or km, and the remaining text. */
function takeUnits(text: string, quantity: Quantity) {
  const scales = new Set<number>();
  let rest = text.replaceAll("_", " ");
  for (const [names, size] of Object.entries(quantity === "h'Es" ? HEIGHT_UNITS : FREQUENCY_UNITS)) {
    rest = rest.replace(new RegExp(`(?:${FACTOR})?(?<![a-z])(?:${names})(?![a-z])`, "g"), (_, factor?: string) => {
      scales.add(Number((factorOf(factor) * size).toPrecision(12)));
      return " ";
    });
  }
  return { scales: [...scales], rest };
}

const isPowerOfTen = (scale: number) => /^1e/.test(scale.toExponential());

const NUMBER = String.raw`[-+]?\d+(?:\.\d+)?(?:e[-+]?\d+)?`;
const MISSING = `(?:missing|_?fill|no[ _]?(?:data|value|es|layer|echo)|not? (?:scaled|observed|available)|blanks?|invalid|absent|n/?a)`;
const FILL_PATTERNS = [
  String.raw`(?<![a-z])${MISSING}(?:[\s_]*(?:values?|data|code|flag|is|are|coded|given|shown|marked|written|set|as|by|to|with)\b)*[\s:=]*(${NUMBER}(?:\s*(?:,|or|and)\s*${NUMBER})*)(?![\d:-])`,
  String.raw`(?<![\w.:-])(${NUMBER})\s*(?:=|:|is|if|for|when|where|means|marks|denotes|indicates|stands for)\s*(?:an? )?${MISSING}(?![a-z])`,
].map((pattern) => new RegExp(pattern, "g"));

/** The numbers that a note declares to stand for a missing value, as in "99 = missing". */
export function fillsOf(note: string): number[] {
  const lists = FILL_PATTERNS.flatMap((pattern) => [...folded(note).matchAll(pattern)].map(([, list]) => list));
  return lists.flatMap((list) => list.match(new RegExp(NUMBER, "g")) ?? []).map(Number);
}

const withoutFills = (text: string) => FILL_PATTERNS.reduce((rest, pattern) => rest.replace(pattern, " "), text);

/** Numbers that describe the instrument, the software or a precision, and scale nothing. */
const HARMLESS_NUMBERS = anyOf(
  [/(?:±|\+\/?-|(?:resolution|accuracy|precision|nearest|rounded to|steps? of)\W*)\s*[\d.,]+\s*(?:[mk]hz|km)?/],
  [/[\d.,]+\s*(?:[mk]hz|km)\s*(?:steps?|resolution|accuracy|precision)/, /\d+\W?min(?:ute)?s?\b/],
  [/(?:artist|autoscala|version|\bv|uag|ursi(?: code)?)\W?[\d.]+/],
);
/** Numbers, other units, and words that make a column something other than the scaled value itself. */
const ANOTHER_QUANTITY = anyOf(
  [/[\d%δ<>]|hz|гц|赫/, /\b(?:km|[cd]m|mi|miles?|ft|feet|rad|db|tenths?|hundredths?|tenfold|times|percent)\b/],
  [/\b(?:log|ln|sqrt|squared?|median|mean|average|avg|std|sd|sigma|err(?:or)?|unc(?:ertainty)?|count|ratio)\b/],
  [/\b(?:delta|diff(?:erence)?|dev(?:iation)?|anomaly|residual|normali[sz]ed|minus|plus|offset|limit|bound)\b/],
  [/\b(?:predicted|model(?:l?ed)?|forecast|true|type|x|extraordinary|fxes|ftes)\b/],
);

/**
 * The size in MHz or km of the unit that a column's note gives. Null for a note that could change the values and is not
 * understood; undefined for a harmless one.
 */
export function scaleOfLabel(label: string, quantity: Quantity): number | null | undefined {
  const { scales, rest } = takeUnits(withoutFills(folded(label)).replace(HARMLESS_NUMBERS, " "), quantity);
  return scales.length > 1 || !scales.every(isPowerOfTen) || rest.search(ANOTHER_QUANTITY) >= 0 ? null : scales[0];
}

/** A clause with one of these words gives a property of the instrument or the site. */
const ABOUT_THE_STATION =
  /\b(?:sweep|swept|steps?|resolution|accura\w+|precision|rounded|nearest|bandwidth|altitude|elevation|antenna|sea level|asl|station height|threshold|range)\b|±|\d\s*\w*\s*(?:to|-)\s*\d+\s*[mk]/;
const RESCALED = anyOf(
  [
    /(?<![a-z\d])[x×*]\s*(?:10+|0[.,]0*1)(?![\d^])/,
    /(?:^|\s|es)\s*[x/]\s*10+\b/,
    /\b10+\s*[x×*]/,
    /\b(?:multipl|divid)\w+/,
  ],
  [/\bscal\w+[ _](?:factor|by (?:a factor|\d))/, /\b(?:scale|factor|units?)(?: of|\s*[:=])\s*(?:0[.,]0*1|10+)\b/],
  [/\btimes (?:10+|ten)\b/, /\b(?:10+|ten) times/, /\b(?:tenths|hundredths)\b/],
  [/\bmedians?\b/, /\b(?:monthly|daily) (?:mean|average)/, /\blog10|logarithm/],
);
const CORRECTED = /\b(?:add|subtract|offset|too (?:high|low)|extraordinary|x[ -](?:mode|trace|component)|miles|feet)\b/;

const namesAnother = (text: string) =>
  text.split(/[^a-z\d'`]+/).some((name) => OTHER_CHARACTERISTIC.test(name.replace(/\W/g, "")));

/** Like `scaleOfLabel`, for a line of free text. Only a unit other than MHz or km, or a correction, counts there. */
export function scaleOfTitle(title: string, quantity: Quantity): number | null | undefined {
  const text = withoutFills(folded(title));
  const names = (part: string, name: Quantity) =>
    QUANTITY_NAMES[name].test(part) || (name === "h'Es" ? /height/ : /frequenc/).test(part);
  const namesAny = (part: string) => namesAnother(part) || QUANTITIES.some((name) => names(part, name));
  if (namesAny(text) && !names(text, quantity)) return undefined;
  const found = new Set<number | null>();
  for (const clause of text.replace(HARMLESS_NUMBERS, " ").split(/[;|\t]|,(?!\d)|(?<!\d),|\.\s/)) {
    if (ABOUT_THE_STATION.test(clause)) continue;
    const { scales, rest } = takeUnits(clause, quantity);
    const isOwn = names(clause, quantity);
    // A bare length, such as "100 m", is more often the station's altitude than a unit.
    const isUnit = quantity !== "h'Es" || isOwn || /unit/.test(clause) || /^\W*0[.,]\d+\s*km\W*$/.test(clause);
    const smaller = isUnit ? scales.filter((scale) => scale < 1 && isPowerOfTen(scale)) : [];
    const unitless = takeUnits(rest, quantity === "h'Es" ? "foEs" : "h'Es").rest;
    if (unitless.search(RESCALED) >= 0 || (isOwn && CORRECTED.test(rest))) found.add(null);
    else if (smaller.length > 0) found.add(scales.length === 1 && (isOwn || !namesAny(clause)) ? smaller[0] : null);
  }
  return found.size > 1 ? null : [...found][0];
}
