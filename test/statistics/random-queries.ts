import { expect } from "vitest";
import { DIMENSION_NAMES, PROFILE_DIMENSIONS } from "../../lib/queries/dimensions.ts";
import { pick } from "../support/summaries.ts";
import {
  expectCells,
  queryString,
  recountAbsorption,
  recountSearch,
  recountSporadicE,
  recountVersions,
  recountWhole,
} from "./recount.ts";

/** Random values of each filter, as the recount reads them. They lie around `s`, a record, so that some match. */
export const FILTER_VALUES = {
  position: (random) => pick(random, ["apparent", "e-region", "corrected"]),
  from: (random, s) => pick(random, [s.startTime, s.startTime.slice(0, 10)]),
  to: (random, s) => pick(random, [s.startTime, s.startTime.slice(0, 10)]),
  month: (random, s) => [Number(s.startTime.slice(5, 7)), pick(random, [1, 6, 7, 12])],
  season: (random) => [pick(random, ["DJF", "JJA"]), pick(random, ["MAM", "JJA", "SON"])],
  localTime: (random, s) => [pick(random, [s.localTimeH, 18, 22]), pick(random, [2, 13.5, 24])],
  universalTime: (random) => [pick(random, [3.5, 22]), pick(random, [2, 13.5])],
  latitude: (random, s) => around(random, s.latitudeDeg, [-60, -25, 0, 35, 90]),
  longitude: (random, s) => [pick(random, [s.longitudeDeg, -30, 150]), pick(random, [-100, 60, 210])],
  magneticLatitude: (random) => around(random, 12.5, [-50, -10, 45]),
  dipLatitude: (random) => around(random, -7.25, [-50, -10, 45]),
  near: (random, s) => [Math.round(s.latitudeDeg), Math.round(s.longitudeDeg), pick(random, [170, 3000, 12_000])],
  mission: (_, s) => [s.mission],
  receiver: (_, s) => [s.receiver, "metopa"],
  transmitter: (_, s) => [s.transmitter, "G02", "R11"],
  constellation: (random) => [pick(random, ["gps", "glonass", "galileo"])],
  geometry: (_, s) => s.geometry,
  driftRatio: (random, s) => around(random, s.sporadicE.driftRatio ?? 0.3, [-2, 0, 1.3]),
  absDriftRatio: (random, s) => around(random, Math.abs(s.sporadicE.driftRatio ?? 0.3), [0, 0.6, 2]),
  covers: (random, s) => pick(random, [s.sporadicE.topKm ?? 111, 112, 120]),
  layer: (random) => pick(random, ["any", "main"]),
  within: (random, s) => [
    pick(random, [`geometry:${s.geometry}`, `day:${s.startTime.slice(0, 10)}`, "driftRatio:none", "season:JJA"]),
  ],
  sigmaPhi: (random, s) => around(random, s.sporadicE.sigmaPhiMaxRad ?? 0.1, [0.05, 2]),
  tec: (random, s) => around(random, s.sporadicE.tecPerturbationMaxTecu ?? 0.1, [0.05, 2]),
  simulated: (random) => pick(random, [true, false, "any"]),
  markedBad: (random) => pick(random, [true, false, "any"]),
  fRegion: (random) => pick(random, ["include", "include", "exclude"]),
  layerHeight: (random, s) => around(random, s.layers[0]?.heightKm ?? 103, [90, 110, 113.5, 121]),
  perigeeHeight: (random, s) => around(random, s.layers.at(-1)?.perigeeHeightKm ?? 99, [90, 110, 113.5]),
  inclination: (random, s) => around(random, s.layers[0]?.inclinationDeg ?? 0.5, [-3, 0, 3]),
  eligible: (random) => random.chance(0.7),
  detected: (random) => random.chance(0.7),
  duplicate: (random) => random.chance(0.3),
  s4: (random, s) => around(random, s.sporadicE.s4Max ?? 0.1, [0.05, 0.6]),
  snrStd: (random, s) => around(random, s.sporadicE.snrStdMax ?? 0.1, [0.03, 0.3]),
  meanY: (random, s) => around(random, s.absorption?.meanY ?? 0.95, [0.92, 0.98]),
};

/** A range with `value` as one end, or between two round ones. The other end may be open. */
function around(random, value, round) {
  const ends = [random.chance(0.5) ? value : pick(random, round), pick(random, round)].sort((a, b) => a - b);
  if (random.chance(0.3)) ends[pick(random, [0, 1])] = "";
  return ends;
}

const OF_SEARCH = ["eligible", "detected", "duplicate", "s4", "snrStd", "sigmaPhi", "tec", "meanY", "layer", "within"];
const OF_LAYERS = ["position", "fRegion", "covers", "layerHeight", "perigeeHeight", "inclination"];
const BINS = {
  localTime: [1, 2.5, 6],
  height: [1, 2.5, 20],
  inclination: [0.3, 1, 5],
  dayOfYear: [1, 10],
  universalTime: [1, 2.5],
  driftRatio: [0.3, 2],
  absDriftRatio: [0.65, 1],
};

function some(random, names, most) {
  return [...new Set(Array.from({ length: Math.floor(random.between(0, most + 1)) }, () => pick(random, names)))];
}

function filters(random, summaries, except) {
  const near = pick(random, summaries);
  const names = Object.keys(FILTER_VALUES).filter((name) => !except.includes(name));
  const chosen = some(random, names, 3);
  for (const name of ["position", "fRegion"]) if (names.includes(name) && random.chance(0.3)) chosen.push(name);
  return Object.fromEntries(chosen.map((name) => [name, FILTER_VALUES[name](random, near)]));
}

function grouping(random, dimensions) {
  const byHeight = dimensions.includes("height") && random.chance(0.3) ? ["height"] : [];
  const groupBy = [...new Set([...some(random, dimensions, 3), ...byHeight])];
  const binned = groupBy.filter((name) => name in BINS || /itude$/.test(name));
  const bins = binned.map((name) => [`${name}Bin`, pick(random, BINS[name] ?? [5, 22.5, 30, 90])]);
  return { groupBy, ...Object.fromEntries(bins) };
}

/** One query of each kind, with filters that suit `summaries`. `queryString` makes each the text of a request. */
export function randomQueries(random, summaries) {
  const detection = {
    criterion: pick(random, ["s4", "s4", "snr-std", "sigma-phi", "tec"]),
    threshold: pick(random, [0.05, 0.2, 0.5]),
  };
  return {
    search: { ...filters(random, summaries, []), ...detection, limit: pick(random, [40, 1000]) },
    sporadicE: {
      ...filters(random, summaries, OF_SEARCH),
      ...grouping(random, DIMENSION_NAMES),
      ...detection,
      ...(random.chance(0.2) && { heightKind: pick(random, ["apparent", "corrected"]) }),
    },
    absorption: {
      ...filters(random, summaries, [...OF_SEARCH, ...OF_LAYERS]),
      ...grouping(random, PROFILE_DIMENSIONS),
      ...(random.chance(0.3) && { height: [9, ""] }),
    },
  };
}

export async function allPages(run, text) {
  const pages = [await run.search(text)];
  while (pages.at(-1).nextCursor) pages.push(await run.search(`${text}&cursor=${pages.at(-1).nextCursor}`));
  return pages.flatMap(({ items }) => items);
}

/**
 * Asks each of `runs` the `queries`, and holds its answers against a recount of `summaries`: the copies that count.
 * A run has `search`, `sporadicE` and `absorption`, each from the text of a query to its JSON answer.
 */
export async function expectRecount(runs, summaries, queries) {
  const ids = (records) => records.map(({ id }) => id);
  const found = ids(recountSearch(summaries, queries.search));
  const cells = {
    sporadicE: recountSporadicE(summaries, queries.sporadicE),
    absorption: recountAbsorption(summaries, queries.absorption),
  };
  for (const run of runs) {
    expect(ids(await allPages(run, queryString(queries.search))), queryString(queries.search)).toEqual(found);
    for (const kind of ["sporadicE", "absorption"]) {
      const text = queryString(queries[kind]);
      const answer = await run[kind](text);
      expectCells(answer, cells[kind], `${kind}: ${text}`);
      expect(answer.algorithmVersions, text).toEqual(recountVersions(summaries, queries[kind], kind));
      if (kind === "absorption") continue;
      const { totals, tilt, reasons, fallbacks } = answer;
      expect({ totals, tilt, reasons, fallbacks }, text).toEqual(recountWhole(summaries, queries[kind]));
    }
  }
}
