import { expect } from "vitest";
import { dipLatitudeDeg } from "../../lib/queries/dip-latitude.ts";
import { magneticLatitudeDeg } from "../../lib/queries/magnetic.ts";

/** The definitions of docs/queries.md, applied to a plain list of summaries with none of the engine's machinery. */

const startMs = (summary) => Date.parse(summary.startTime);
const validBands = (summary) => summary.absorption?.bands.filter((band) => band.valid) ?? [];
const mainLayer = ({ layers, sporadicE }) => layers.find(({ s4 }) => s4 === sporadicE.s4Max) ?? layers[0];
const sum = (values) => values.reduce((total, value) => total + value, 0);

const RADIANS = Math.PI / 180;
const [sin, cos] = [Math.sin, Math.cos].map((f) => (deg) => f(deg * RADIANS));
const hasBands = (summary) => validBands(summary).length > 0;
const eligibility = ({ sporadicE }) => (sporadicE.eligible ? 2 : Number(sporadicE.fRegion === true));
const isEligible = (summary, query) => eligibility(summary) >= (query.fRegion === "include" ? 1 : 2);
const seasonOf = (month) => "DJF DJF MAM MAM MAM JJA JJA JJA SON SON SON DJF".split(" ")[month - 1];

/** Those that no better cut of the same sounding stands beside. */
export function distinct(summaries, hasData = eligibility) {
  const order = (a, b) => a.markedBad - b.markedBad || hasData(b) - hasData(a) || startMs(a) - startMs(b);
  const pairOf = ({ receiver, transmitter, simulated }) => `${receiver} ${transmitter} ${simulated}`;
  const byPair = Map.groupBy(summaries, pairOf);
  const beats = (a, b) => Math.abs(startMs(a) - startMs(b)) <= 480_000 && order(a, b) < 0;
  return summaries.filter((summary) => !byPair.get(pairOf(summary)).some((other) => beats(other, summary)));
}

function placeOf(summary, query) {
  const layer = mainLayer(summary);
  const { latitudeDeg, longitudeDeg } = query.position === "corrected" && layer?.located ? layer : summary;
  const [magnetic, dip] = [magneticLatitudeDeg, dipLatitudeDeg].map((f) =>
    f(latitudeDeg, longitudeDeg, startMs(summary)),
  );
  return { latitudeDeg, longitudeDeg: longitudeDeg === 180 ? -180 : longitudeDeg, magnetic, dip };
}

/** A range is `[min, max]`, with "" for an open end. */
const inside = (range, value) =>
  !range ||
  (typeof value === "number" && (range[0] === "" || value >= range[0]) && (range[1] === "" || value <= range[1]));

function onArc(arc, value, period) {
  const ahead = (x) => Math.round(1000 * (x - arc[0] + 2 * period)) % (1000 * period);
  return !arc || arc[1] - arc[0] >= period || ahead(value) <= ahead(arc[1]);
}

function isNear(near, { latitudeDeg, longitudeDeg }) {
  if (!near) return true;
  const cosine = sin(near[0]) * sin(latitudeDeg) + cos(near[0]) * cos(latitudeDeg) * cos(near[1] - longitudeDeg);
  return 6371 * Math.acos(Math.min(cosine, 1)) <= near[2];
}

const is = (wanted, value) => wanted === undefined || wanted === "any" || wanted === value;
const among = (list, value) => !list || list.includes(value);

/** The filters that every question takes. A date is a day or a time, in ISO form. */
function passes(summary, query) {
  const place = placeOf(summary, query);
  const month = Number(summary.startTime.slice(5, 7));
  return (
    (!query.from || startMs(summary) >= Date.parse(query.from)) &&
    (!query.to || startMs(summary) < Date.parse(query.to) + (query.to.includes("T") ? 1 : 86_400_000)) &&
    among(query.month, month) &&
    among(query.season, seasonOf(month)) &&
    ["mission", "receiver", "transmitter"].every((name) => among(query[name], summary[name])) &&
    among(query.constellation, { G: "gps", R: "glonass", E: "galileo" }[summary.transmitter[0]]) &&
    ["geometry", "simulated", "markedBad"].every((name) => is(query[name], summary[name])) &&
    inside(query.latitude, place.latitudeDeg) &&
    inside(query.magneticLatitude, place.magnetic) &&
    inside(query.dipLatitude, place.dip) &&
    onArc(query.longitude, place.longitudeDeg, 360) &&
    onArc(query.localTime, summary.localTimeH, 24) &&
    isNear(query.near, place)
  );
}

const counts = (query) => (summary) => passes(summary, { markedBad: false, ...query });

/** With no filter on a layer, a profile needs none. */
function hasLayer(layers, { layerHeight, perigeeHeight, inclination }) {
  const meets = (layer) =>
    inside(layerHeight, layer.heightKm) &&
    inside(perigeeHeight, layer.perigeeHeightKm) &&
    inside(inclination, layer.inclinationDeg);
  return !(layerHeight || perigeeHeight || inclination) || layers.filter(Boolean).some(meets);
}

/** In the order of a listing. */
export function recountSearch(summaries, query) {
  const counted = new Set(distinct(summaries));
  const place = ({ id }) => id.slice(-12) + id.toLowerCase();
  const matches = (s) =>
    passes(s, query) &&
    is(query.eligible, isEligible(s, query)) &&
    is(query.detected, s.sporadicE.detected) &&
    is(query.duplicate, !counted.has(s)) &&
    inside(query.s4, s.sporadicE.s4Max) &&
    inside(query.snrStd, s.sporadicE.snrStdMax) &&
    inside(query.meanY, s.absorption?.meanY) &&
    hasLayer(s.layers, query);
  return summaries.filter(matches).sort((a, b) => (place(a) < place(b) ? -1 : 1));
}

export function recountVersions(summaries, query, kind = "sporadicE") {
  const counted = kind === "sporadicE" ? distinct(summaries) : distinct(summaries, hasBands).filter(hasBands);
  const groups = Map.groupBy(counted.filter(counts(query)), ({ algorithmVersion }) => algorithmVersion);
  return Object.fromEntries([...groups].map(([version, members]) => [version, members.length]));
}

function moments(all) {
  const values = all.filter((value) => typeof value === "number");
  const mean = values.length > 0 ? sum(values) / values.length : null;
  const std = values.length > 1 ? Math.sqrt(sum(values.map((x) => (x - mean) ** 2)) / (values.length - 1)) : null;
  return [mean, std];
}

/** In whole thousandths, which is exact for the values and bin sizes of these tests. */
function edge(value, size, origin = 0) {
  if (value === null || value === undefined) return null;
  const [x, step] = [value - origin, size].map((number) => Math.round(1000 * number));
  return (1000 * origin + Math.floor(x / step) * step) / 1000;
}

function keysOf(summary, query) {
  const layer = mainLayer(summary);
  const corrected = query.position === "corrected";
  const { latitudeDeg, longitudeDeg, magnetic, dip } = placeOf(summary, query);
  const month = Number(summary.startTime.slice(5, 7));
  return {
    latitude: edge(latitudeDeg, query.latitudeBin ?? 5, -90),
    longitude: edge(longitudeDeg, query.longitudeBin ?? 5, -180),
    magneticLatitude: edge(magnetic, query.magneticLatitudeBin ?? 5, -90),
    dipLatitude: edge(dip, query.dipLatitudeBin ?? 5, -90),
    localTime: edge(summary.localTimeH, query.localTimeBin ?? 1),
    month,
    season: seasonOf(month),
    year: Number(summary.startTime.slice(0, 4)),
    mission: summary.mission,
    height: edge(corrected ? layer?.heightKm : layer?.perigeeHeightKm, query.heightBin ?? 1),
    inclination: edge(layer?.inclinationDeg, query.inclinationBin ?? 1),
  };
}

function grouped(summaries, names, query) {
  const keyOf = (summary) => {
    const keys = keysOf(summary, query);
    return JSON.stringify(Object.fromEntries(names.map((name) => [name, keys[name]])));
  };
  return [...Map.groupBy(summaries, keyOf)].map(([key, members]) => [JSON.parse(key), members]);
}

function bearingDeg(from, to) {
  const turn = to.longitudeDeg - from.longitudeDeg;
  const north = cos(from.latitudeDeg) * sin(to.latitudeDeg) - sin(from.latitudeDeg) * cos(to.latitudeDeg) * cos(turn);
  return Math.atan2(sin(turn) * cos(to.latitudeDeg), north) / RADIANS;
}

/** By projections, where the engine solves the normal equations. */
function tilt(detections) {
  const rays = detections
    .filter((summary) => mainLayer(summary)?.located && typeof summary.azimuthDeg === "number")
    .map((summary) => {
      const layer = mainLayer(summary);
      const moved = layer.longitudeDeg !== summary.longitudeDeg;
      const turn = moved ? bearingDeg(layer, summary) + 180 - bearingDeg(summary, layer) : 0;
      return { azimuthDeg: Math.round(10 * (summary.azimuthDeg + turn)) / 10, y: layer.inclinationDeg };
    });
  const n = rays.length;
  const alignment = Math.hypot(...[sin, cos].map((f) => sum(rays.map((ray) => f(2 * ray.azimuthDeg))) / n));
  if (n < 3 || alignment > cos(20)) return { tiltCount: n, tiltEastDeg: null, tiltNorthDeg: null };
  const [east, north] = [sin, cos].map((f) => rays.map((ray) => f(ray.azimuthDeg)));
  const y = rays.map((ray) => ray.y);
  const dot = (a, b) => sum(a.map((x, i) => x * b[i]));
  const apartFrom = (a, b, share = dot(a, b) / dot(b, b)) => a.map((x, i) => x - share * b[i]);
  const [onlyEast, onlyNorth] = [apartFrom(east, north), apartFrom(north, east)];
  const residuals = apartFrom(apartFrom(y, north), onlyEast);
  const errorOf = (only) => Math.sqrt(dot(residuals, residuals) / (n - 2) / dot(only, only));
  return {
    tiltCount: n,
    tiltEastDeg: dot(y, onlyEast) / dot(onlyEast, onlyEast),
    tiltNorthDeg: dot(y, onlyNorth) / dot(onlyNorth, onlyNorth),
    tiltEastStandardErrorDeg: errorOf(onlyEast),
    tiltNorthStandardErrorDeg: errorOf(onlyNorth),
    tiltCorrelation: dot(onlyEast, onlyNorth) / Math.sqrt(dot(onlyEast, onlyEast) * dot(onlyNorth, onlyNorth)),
  };
}

function layerValues(detections, query) {
  const layers = detections.map(mainLayer).filter(Boolean);
  const of = (name) => layers.map((layer) => layer[name]);
  const [heightMeanKm, heightStdKm] = moments(of(query.position === "corrected" ? "heightKm" : "perigeeHeightKm"));
  const [inclinationMeanDeg, inclinationStdDeg] = moments(of("inclinationDeg"));
  const [absInclinationMeanDeg] = moments(of("inclinationDeg").map((deg) => deg && Math.abs(deg)));
  const [s4Mean, s4Std] = moments(of("s4"));
  const [densityMeanPerM3, densityStdPerM3] = moments(of("peakDensityPerM3"));
  return {
    located: layers.filter((layer) => layer.located).length,
    ...{ heightMeanKm, heightStdKm, inclinationMeanDeg, inclinationStdDeg, absInclinationMeanDeg },
    ...{ s4Mean, s4Std, densityMeanPerM3, densityStdPerM3 },
    ...tilt(detections),
  };
}

/** `keep` stands for the filters of the query. */
export function recountSporadicE(summaries, query, keep = counts(query)) {
  const { groupBy = [], criterion = "s4", threshold = 0.2 } = query;
  const ofLayer = groupBy.filter((name) => name === "height" || name === "inclination");
  const ofProfile = groupBy.filter((name) => !ofLayer.includes(name));
  const counted = distinct(summaries).filter(keep);
  const cells = ofProfile.length > 0 ? grouped(counted, ofProfile, query) : [[{}, counted]];
  return cells.flatMap(([keys, profiles]) => {
    const eligible = profiles.filter((summary) => isEligible(summary, query));
    const index = criterion === "s4" ? "s4Max" : "snrStdMax";
    const hits = eligible.filter((s) => inside([threshold, ""], s.sporadicE[index]) && hasLayer([mainLayer(s)], query));
    const none = [Object.fromEntries(ofLayer.map((name) => [name, null])), []];
    return (hits.length > 0 ? grouped(hits, ofLayer, query) : [none]).map(([layerKeys, detections]) => ({
      ...keys,
      ...layerKeys,
      profiles: profiles.length,
      eligible: eligible.length,
      simulated: eligible.filter(({ simulated }) => simulated).length,
      detected: detections.length,
      rate: eligible.length > 0 ? detections.length / eligible.length : null,
      ...layerValues(detections, query),
    }));
  });
}

export function recountAbsorption(summaries, query, keep = counts(query)) {
  const counted = distinct(summaries, hasBands).filter(keep);
  return grouped(counted, query.groupBy ?? [], query).flatMap(([keys, profiles]) => {
    const bands = profiles.flatMap((summary) => validBands(summary).map((band) => ({ ...band, summary })));
    const wanted = bands.filter((band) => inside(query.height, band.heightKm));
    return [...Map.groupBy(wanted, (band) => band.heightKm)].map(([height, alike]) => {
      const [lossMeanDb, lossStdDb] = moments(alike.map((band) => band.lossDb));
      const [oxygenLossDb] = moments(alike.map((band) => band.oxygenLossDb));
      const simulated = alike.filter((band) => band.summary.simulated).length;
      return { ...keys, height, count: alike.length, simulated, lossMeanDb, lossStdDb, oxygenLossDb };
    });
  });
}

export const queryString = (query) => new URLSearchParams(query).toString();

/** The same cells in any order, with sums allowed the rounding of another order of adding. */
export function expectCells(answer, expected, message = undefined) {
  const byKey = (cells) => Object.fromEntries(cells.map((cell) => [answer.groupBy.map((name) => cell[name]), cell]));
  const actual = byKey(answer.cells);
  const near = (value, other) => other !== null && Math.abs(value - other) <= 1e-8 * Math.max(1, Math.abs(value));
  const snapped = Object.entries(byKey(expected)).map(([key, cell]) => {
    const values = Object.entries(cell).map(([name, value]) => {
      const found = actual[key]?.[name];
      return [name, typeof value === "number" && near(value, found) ? found : value];
    });
    return [key, Object.fromEntries(values)];
  });
  expect(answer.cells, message).toHaveLength(expected.length);
  expect(actual, message).toMatchObject(Object.fromEntries(snapped));
}
