import { z } from "zod";
import { runParameter } from "../delivery/api/route.ts";
import { UsageError } from "../model/errors.ts";
import { CONSTELLATIONS, constellationOf, identify } from "../model/identity.ts";
import { POSITIONS, type Position, SEASONS } from "../statistics/answers.ts";
import { FLAG } from "../statistics/sounding.ts";
import { parsePeriod } from "./dates.ts";
import {
  parseChoice,
  parseCircularRange,
  parseList,
  parseNumber,
  parseRange,
  parseSwitch,
  type Range,
  typed,
} from "./typed-values.ts";

const NOWHERE = { x: Float64Array.of(0), y: Float64Array.of(0), z: Float64Array.of(0) };

/** A name as typed, and as a file that spells it so would be stored: C001 is cosmic1c1, and g2 is G02. */
function spellings(kind: "mission" | "receiver" | "transmitter", name: string): string[] {
  if (kind === "transmitter" && /^\d+$/.test(name)) {
    throw new Error(`Every constellation has a number ${name}. Put its letter first, as in G02.`);
  }
  const places = { receiverPositionKm: NOWHERE, transmitterPositionKm: NOWHERE };
  const stored = identify({ receiver: "", transmitter: "", [kind]: name, startGpsS: 0, ...places })[kind];
  return [name, name.replace(/[-_ ]/g, ""), stored].map((spelling) => spelling.toLowerCase());
}

const names = (kind: "mission" | "receiver" | "transmitter", example: string) =>
  typed(`One or more, such as ${example}`, (text) => parseList(text, (name) => spellings(kind, name)).flat());

function parseMonth(text: string): number {
  if (!/^\d\d?$/.test(text)) throw new Error(`"${text}" is not a month's number. For a span of dates use from and to.`);
  return parseNumber(text, 1, 12);
}

/** What search and both statistics take. */
export const filterParameters = {
  run: runParameter,
  from: typed("Start, in UTC: a year, month, day or time", parsePeriod),
  to: typed("End, included: 2023-06 reaches to the end of June", parsePeriod),
  month: typed("A list of calendar months of any year, such as 6,7,8", (text) => parseList(text, parseMonth)),
  season: typed(`One or more of ${SEASONS.join(", ")}`, (text) => parseList(text, (s) => parseChoice(s, SEASONS))),
  mission: names("mission", "cosmic1,cosmic2"),
  receiver: names("receiver", "cosmic1c1"),
  transmitter: names("transmitter", "G02"),
  constellation: typed(`One or more of ${CONSTELLATIONS.join(", ")}`, (text) =>
    parseList(text, (name) => parseChoice(name, CONSTELLATIONS)),
  ),
  geometry: typed("rising or setting", (text) => parseChoice(text, ["rising", "setting"])),
  latitude: typed("min,max in degrees", (text) => parseRange(text, -90, 90)),
  longitude: typed("west,east in degrees, -180 to 360; it wraps", (text) => parseCircularRange(text, -180, 360)),
  magneticLatitude: typed("min,max in degrees, about the centred dipole", (text) => parseRange(text, -90, 90)),
  localTime: typed("first,last in hours of mean solar time; it wraps", (text) => parseCircularRange(text, 0, 24)),
  simulated: typed("true, false or any (the default)", parseSwitch),
  markedBad: typed("true, false or any; the default is false in statistics and any in a search", parseSwitch),
};

export const layerParameters = {
  position: typed("apparent (the default), or corrected for the layer's displacement", (text) =>
    parseChoice(text, POSITIONS),
  ),
  layerHeight: typed("min,max of a layer's true height in km", parseRange),
  perigeeHeight: typed("min,max of a layer's apparent height in km", parseRange),
  inclination: typed("min,max of a layer's signed inclination in degrees", parseRange),
};

const filterSchema = z.object({ ...filterParameters, position: layerParameters.position });

export type RangeName = `${Position}.${"latitude" | "longitude" | "magneticLatitude"}` | "localTime" | "s4" | "snrStd";

/** The profiles that a request means, in terms that a summary and a snapshot can both be tested on. */
export interface Selection {
  startMs: number;
  /** The first that is left out. */
  endMs: number;
  /** 1 to 12. */
  months: number[];
  /** A profile's flags, masked by `flagMask`, equal `flags`. */
  flagMask: number;
  flags: number;
  ranges: [RangeName, Range][];
  /** Tests of lower-case names. */
  names: ["mission" | "receiver" | "transmitter", (name: string) => boolean][];
}

export const seasonOf = (month: number) => SEASONS[Math.floor(month / 3) % 4];

export function selectionOf(
  query: z.output<typeof filterSchema>,
  switches: Partial<Record<keyof typeof FLAG, boolean | "any">>,
): Selection {
  const { from, to, position = "apparent", constellation } = query;
  const selection: Selection = {
    startMs: from?.startMs ?? Number.NEGATIVE_INFINITY,
    endMs: to?.endMs ?? Number.POSITIVE_INFINITY,
    months: Array.from({ length: 12 }, (_, i) => i + 1).filter(
      (month) => (query.month?.includes(month) ?? true) && (query.season?.includes(seasonOf(month)) ?? true),
    ),
    flagMask: 0,
    flags: 0,
    ranges: query.localTime ? [["localTime", query.localTime]] : [],
    names: constellation ? [["transmitter", (name) => constellation.includes(constellationOf(name))]] : [],
  };
  if (selection.startMs >= selection.endMs) throw new UsageError('Parameter "from" is later than parameter "to".');

  const rising = query.geometry && query.geometry === "rising";
  for (const [name, wanted] of Object.entries({ simulated: query.simulated, rising, ...switches })) {
    if (typeof wanted !== "boolean") continue;
    selection.flagMask |= FLAG[name as keyof typeof FLAG];
    if (wanted) selection.flags |= FLAG[name as keyof typeof FLAG];
  }
  for (const name of ["latitude", "longitude", "magneticLatitude"] as const) {
    if (query[name]) selection.ranges.push([`${position}.${name}`, query[name]]);
  }
  for (const kind of ["mission", "receiver", "transmitter"] as const) {
    const wanted = query[kind];
    if (wanted) selection.names.push([kind, (name) => wanted.includes(name)]);
  }
  return selection;
}
