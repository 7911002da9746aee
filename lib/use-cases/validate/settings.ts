/** The settings of a validation and their valid values. The command and the library both parse with these. */
import { FREQUENCIES, type Station, stationAt } from "../../formats/ionosonde/table.ts";
import { DATE_ORDERS } from "../../formats/ionosonde/times.ts";
import { zoneOfValue } from "../../formats/ionosonde/zones.ts";
import { parseChoice, parseList, parseNumber } from "../../queries/typed-values.ts";
import { GROUPINGS } from "./groups.ts";

/** The parameters of the statistics that a validation takes. None of them selects soundings by what they detected. */
export const QUERY_PARAMETERS = [
  ...(["run", "criterion", "threshold", "position", "from", "to", "month", "season", "localTime", "mission"] as const),
  ...(["receiver", "transmitter", "constellation", "geometry", "simulated", "markedBad", "fRegion"] as const),
  ...(["driftRatio", "absDriftRatio"] as const),
] as const;

export const MISSING_RULES = ["skip", "no-layer"] as const;

const between = (least: number, most: number) => (text: string) => parseNumber(text, least, most);
const oneOf =
  <Choice extends string>(choices: readonly Choice[]) =>
  (text: string) =>
    parseChoice(text, choices);

export const SETTING_PARSERS = {
  radiusKm: between(1, 5000),
  windowMin: between(0, 1440),
  against: oneOf(FREQUENCIES),
  foEsMHz: between(0, 40),
  missing: oneOf(MISSING_RULES),
  minConfidence: between(0, 999),
  heightScatterKm: between(0, 100),
  groupBy: (text: string) => (text === "" ? [] : [...new Set(parseList(text, oneOf(GROUPINGS)))]),
  localTimeBin: between(0.1, 24),
  driftRatioBin: between(0.1, 100),
};

function parseStation(text: string): Station {
  const parts = text.split(",");
  if (parts.length !== 2) throw new Error("Give degrees north and east with decimal points, as in 50.0,14.6.");
  return stationAt(parseNumber(parts[0]), parseNumber(parts[1]));
}

/** Returns minutes east of UTC. */
function parseTimeZone(text: string): number {
  const minutes = zoneOfValue(text);
  if (typeof minutes !== "number") throw new Error("Give the hours east of UTC, as in +9, -5, +05:30 or UTC.");
  return minutes;
}

/** For what one table may fail to state about itself. */
export const TABLE_PARSERS = { station: parseStation, timeZone: parseTimeZone, dateOrder: oneOf(DATE_ORDERS) };
