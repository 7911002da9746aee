import { constellationOf } from "../model/identity.ts";
import type { LayerQuantity } from "./columns/layout.ts";
import { type Conditions, requireFlag } from "./conditions.ts";
import { parsePeriod } from "./dates.ts";
import { DIMENSIONS, isBinned, PROFILE_DIMENSIONS } from "./dimensions.ts";
import { FLAG, SEASONS, seasonOf } from "./sounding.ts";
import { parseChoice, parseList, parseMonth, parseNumber, type Range } from "./typed-values.ts";

/**
 * The filter `within` selects one cell of the statistics. Ordinary filters cannot do that: their ranges include both
 * ends, whereas a bin excludes its upper edge, and each quantity has only one filter, which the user may have set.
 */

/** A layer's keys have the names of its filters, so that their meaning does not depend on `position`. */
const LAYER_KEYS = {
  perigeeHeight: "apparentHeight",
  layerHeight: "correctedHeight",
  inclination: "inclination",
} as const;
const KEYS = [...PROFILE_DIMENSIONS, ...(Object.keys(LAYER_KEYS) as (keyof typeof LAYER_KEYS)[])];

type Narrowing = (conditions: Conditions) => void;

/** Parses `low:high` as [low, high), `low:` as a last bin that includes the pole, and `none` as a missing value. */
function parseBin(text: string): Range | null {
  if (text.toLowerCase() === "none") return null;
  const ends = text.split(":");
  if (ends.length !== 2) throw new Error(`Give a bin as low:high or none, not "${text}".`);
  const min = parseNumber(ends[0]);
  if (ends[1] === "") return { min, max: Number.POSITIVE_INFINITY };
  const high = parseNumber(ends[1]);
  if (high <= min) throw new Error(`The bin ${text} is empty. Give the lower edge first.`);
  return { min, max: high - (Math.abs(high) * Number.EPSILON || Number.MIN_VALUE) };
}

function inMonths(accepts: (month: number) => boolean): Narrowing {
  return (conditions) => Object.assign(conditions, { months: conditions.months.filter(accepts) });
}

function ofLayer(quantity: LayerQuantity, range: Range | null): Narrowing {
  return (conditions) => conditions.layer.push([quantity, range]);
}

function parseKey(text: string): Narrowing {
  const [typed, ...rest] = text.split(":");
  const [name, value] = [parseChoice(typed, KEYS), rest.join(":").trim()];
  if (value === "") throw new Error(`Give ${name} a value after a colon, as in latitude:30:35,month:6.`);
  if (name === "perigeeHeight" || name === "layerHeight" || name === "inclination") {
    return ofLayer(LAYER_KEYS[name], parseBin(value));
  }
  if (isBinned(name)) {
    const range = parseBin(value);
    return (conditions) => conditions.ranges.push([DIMENSIONS[name].column(conditions.position), range]);
  }
  switch (name) {
    case "month": {
      const wanted = parseMonth(value);
      return inMonths((month) => month === wanted);
    }
    case "season": {
      const wanted = parseChoice(value, SEASONS);
      return inMonths((month) => seasonOf(month) === wanted);
    }
    case "year":
    case "day": {
      const { startMs, endMs } = parsePeriod(value);
      return (conditions) => {
        conditions.startMs = Math.max(conditions.startMs, startMs);
        conditions.endMs = Math.min(conditions.endMs, endMs);
      };
    }
    case "geometry": {
      const rising = parseChoice(value, ["rising", "setting"]) === "rising";
      return (conditions) => {
        const contradicted = conditions.flagMask & FLAG.rising && Boolean(conditions.flags & FLAG.rising) !== rising;
        if (contradicted) conditions.months = [];
        requireFlag(conditions, FLAG.rising, rising);
      };
    }
    case "constellation":
      return ({ names }) => names.push(["transmitter", (each) => constellationOf(each) === value.toLowerCase()]);
    default:
      return ({ names }) => names.push([name, (each) => each === value.toLowerCase()]);
  }
}

export const parseCell = (text: string) => parseList(text, parseKey);
