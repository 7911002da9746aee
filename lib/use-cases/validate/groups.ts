import { SEASONS, seasonOf } from "../../queries/sounding.ts";
import { compareDetections, type Detection } from "./detection.ts";
import { compareHeights, type Heights } from "./heights.ts";
import { type Pair, type Rules, stationKeyOf } from "./pairing.ts";

export const GROUPINGS = ["station", "season", "localTime", "driftRatio"] as const;
export type Grouping = (typeof GROUPINGS)[number];

/** The lower edges of the classes of |driftRatio|. The error of a height depends on the drift's size, not on its side. */
export const DRIFT_CLASSES = [0, 0.6, 1.3];

export interface GroupSettings {
  groupBy: Grouping[];
  /** In hours. */
  localTimeBin: number;
  /** Equal bins of |driftRatio|, in place of `DRIFT_CLASSES`. */
  driftRatioBin: number | null;
}

/** The pairs that share a value of each grouping. A binned value is its bin's lower edge. */
export interface Group {
  station?: string;
  season?: (typeof SEASONS)[number];
  localTime?: number;
  /** Of |driftRatio|. Null for records that lack it. */
  driftRatio?: number | null;
  pairs: number;
  detection: Detection;
  heights: Heights;
}

const lowerEdge = (value: number, bin: number) => Number((bin * Math.floor(value / bin + 1e-9)).toFixed(6));

/** Gives a station's name, with its place if another station has the same name. */
function stationLabeller(pairs: Pair[]) {
  const names = [...new Map(pairs.map((pair) => [stationKeyOf(pair), pair.station])).values()];
  return (pair: Pair) =>
    names.indexOf(pair.station) === names.lastIndexOf(pair.station)
      ? pair.station
      : `${pair.station} (${pair.stationLatitudeDeg}, ${pair.stationLongitudeDeg})`;
}

export function groupsOf(pairs: Pair[], settings: GroupSettings & Pick<Rules, "criterion" | "threshold">): Group[] {
  const { groupBy, localTimeBin, driftRatioBin, criterion, threshold } = settings;
  if (groupBy.length === 0) return [];
  const driftClass = (size: number) =>
    driftRatioBin ? lowerEdge(size, driftRatioBin) : DRIFT_CLASSES.findLast((edge) => size >= edge);
  const keyOf = {
    station: stationLabeller(pairs),
    season: ({ startTime }: Pair) => seasonOf(Number(startTime.slice(5, 7))),
    localTime: ({ localTimeH }: Pair) => lowerEdge(localTimeH, localTimeBin),
    driftRatio: ({ driftRatio }: Pair) => (driftRatio === null ? null : driftClass(Math.abs(driftRatio))),
  };
  const members = new Map<string, Pair[]>();
  for (const pair of pairs) {
    const key = JSON.stringify(Object.fromEntries(groupBy.map((name) => [name, keyOf[name](pair)])));
    const own = members.get(key) ?? [];
    own.push(pair);
    members.set(key, own);
  }
  const groups = [...members].map(
    ([key, own]): Group => ({
      ...JSON.parse(key),
      pairs: own.length,
      detection: compareDetections(own, criterion, threshold),
      heights: compareHeights(own),
    }),
  );
  const order = (name: Grouping, a: Group, b: Group) => {
    if (name === "station") return (a.station ?? "").localeCompare(b.station ?? "", "en");
    const rank = (group: Group) =>
      name === "season" ? SEASONS.indexOf(group.season ?? "DJF") : (group[name] ?? Number.MAX_VALUE);
    return rank(a) - rank(b);
  };
  return groups.sort((a, b) => groupBy.map((name) => order(name, a, b)).find(Boolean) ?? 0);
}
