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
const INDEX = { s4: "s4Max", "snr-std": "snrStdMax", "sigma-phi": "sigmaPhiMaxRad", tec: "tecPerturbationMaxTecu" };
const indexOf = (summary, { criterion = "s4" }) => summary.sporadicE[INDEX[criterion]];
const isDetected = (summary, query) =>
  inside([query.threshold ?? { "sigma-phi": 1, tec: 0.4 }[query.criterion] ?? 0.2, ""], indexOf(summary, query));
const reaches = ({ sporadicE: { topKm } }, km) => km === undefined || topKm === null || topKm >= km;
const absDrift = ({ sporadicE: { driftRatio } }) => (driftRatio === null ? null : Math.abs(driftRatio));
const utHours = (summary) => (startMs(summary) % 86_400_000) / 3_600_000;
const constellationOf = (summary) => ({ G: "gps", R: "glonass", E: "galileo" })[summary.transmitter[0]];
const inERegion = (query) => ({ position: "e-region", ...query });

function reasonOf(summary, query, topKm = undefined) {
  const { reason, fRegion } = summary.sporadicE;
  if (eligibility(summary) < (query.fRegion === "include" ? 1 : 2)) return reason ?? (fRegion ? "f-region" : "unknown");
  if (["sigma-phi", "tec"].includes(query.criterion) && indexOf(summary, query) === null) return "no-index";
  return reaches(summary, topKm) ? null : "height-not-covered";
}

const isEligible = (summary, query, topKm = undefined) => reasonOf(summary, query, topKm) === null;

/** The top that the ranges of height ask for, within the bin of height that starts at `edgeKm` if there is one. */
function neededTop({ layerHeight, perigeeHeight, heightBin = 1 }, edgeKm = null) {
  const ends = (side) => [layerHeight?.[side], perigeeHeight?.[side]].filter((km) => typeof km === "number");
  const bin = edgeKm === null ? [] : [edgeKm + heightBin];
  if (ends(1).length > 0) return Math.min(...ends(1), ...bin);
  return ends(0).length + bin.length > 0 ? Math.max(...ends(0), ...bin) : undefined;
}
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
  const { position = "apparent" } = query;
  const tangent = position !== "apparent" && summary.sporadicE.latitudeDeg !== null ? summary.sporadicE : summary;
  const { latitudeDeg, longitudeDeg } = position === "corrected" && layer?.located ? layer : tangent;
  const shiftH = tangent === summary ? 0 : (longitudeDeg - tangent.longitudeDeg) / 15;
  const localTimeH = ((Math.round(1000 * (tangent.localTimeH + shiftH)) + 48_000) % 24_000) / 1000;
  const [magnetic, dip] = [magneticLatitudeDeg, dipLatitudeDeg].map((f) =>
    f(latitudeDeg, longitudeDeg, startMs(summary)),
  );
  return { latitudeDeg, longitudeDeg: longitudeDeg === 180 ? -180 : longitudeDeg, magnetic, dip, localTimeH };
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
    among(query.constellation, constellationOf(summary)) &&
    ["geometry", "simulated", "markedBad"].every((name) => is(query[name], summary[name])) &&
    inside(query.latitude, place.latitudeDeg) &&
    inside(query.magneticLatitude, place.magnetic) &&
    inside(query.dipLatitude, place.dip) &&
    onArc(query.longitude, place.longitudeDeg, 360) &&
    onArc(query.localTime, place.localTimeH, 24) &&
    (!query.universalTime ||
      (utHours(summary) - query.universalTime[0] + 24) % 24 <=
        (query.universalTime[1] - query.universalTime[0] + 24) % 24) &&
    inside(query.driftRatio, summary.sporadicE.driftRatio) &&
    inside(query.absDriftRatio, absDrift(summary)) &&
    reaches(summary, query.covers) &&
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

/** For keys of the profile, in bins of the default size. */
function isWithin(summary, query) {
  const keys = keysOf(summary, query);
  return query.within.map((text) => text.split(":")).every(([name, key]) => String(keys[name] ?? "none") === key);
}

/** In the order of a listing. */
export function recountSearch(summaries, query) {
  const counted = new Set(distinct(summaries));
  const place = ({ id }) => id.slice(-12) + id.toLowerCase();
  const matches = (s) =>
    passes(s, query) &&
    is(query.eligible, isEligible(s, query)) &&
    is(query.detected, isDetected(s, query)) &&
    is(query.duplicate, !counted.has(s)) &&
    inside(query.s4, s.sporadicE.s4Max) &&
    inside(query.snrStd, s.sporadicE.snrStdMax) &&
    inside(query.sigmaPhi, s.sporadicE.sigmaPhiMaxRad) &&
    inside(query.tec, s.sporadicE.tecPerturbationMaxTecu) &&
    (!query.within || isWithin(s, query)) &&
    inside(query.meanY, s.absorption?.meanY) &&
    hasLayer(query.layer === "main" ? [mainLayer(s)] : s.layers, query);
  return summaries.filter(matches).sort((a, b) => (place(a) < place(b) ? -1 : 1));
}

export function recountVersions(summaries, query, kind = "sporadicE") {
  const counted = kind === "sporadicE" ? distinct(summaries) : distinct(summaries, hasBands).filter(hasBands);
  const groups = Map.groupBy(
    counted.filter(counts(kind === "sporadicE" ? inERegion(query) : query)),
    ({ algorithmVersion }) => algorithmVersion,
  );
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

const heightField = ({ position, heightKind = position }) =>
  heightKind === "corrected" ? "heightKm" : "perigeeHeightKm";

function keysOf(summary, query) {
  const layer = mainLayer(summary);
  const { latitudeDeg, longitudeDeg, magnetic, dip, localTimeH } = placeOf(summary, query);
  const month = Number(summary.startTime.slice(5, 7));
  return {
    latitude: edge(latitudeDeg, query.latitudeBin ?? 5, -90),
    longitude: edge(longitudeDeg, query.longitudeBin ?? 5, -180),
    magneticLatitude: edge(magnetic, query.magneticLatitudeBin ?? 5, -90),
    dipLatitude: edge(dip, query.dipLatitudeBin ?? 5, -90),
    localTime: edge(localTimeH, query.localTimeBin ?? 1),
    month,
    season: seasonOf(month),
    year: Number(summary.startTime.slice(0, 4)),
    day: summary.startTime.slice(0, 10),
    dayOfYear: edge(
      1 + (Date.parse(summary.startTime.slice(0, 10)) - Date.parse(summary.startTime.slice(0, 4))) / 86_400_000,
      query.dayOfYearBin ?? 1,
      1,
    ),
    universalTime: Math.floor(utHours(summary) / (query.universalTimeBin ?? 1)) * (query.universalTimeBin ?? 1),
    mission: summary.mission,
    receiver: summary.receiver.toLowerCase(),
    constellation: constellationOf(summary),
    geometry: summary.geometry,
    driftRatio: edge(summary.sporadicE.driftRatio, query.driftRatioBin ?? 0.5),
    absDriftRatio: edge(absDrift(summary), query.absDriftRatioBin ?? 0.5),
    height: edge(layer?.[heightField(query)], query.heightBin ?? 1),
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

const hasFocus = (summary) => mainLayer(summary)?.located && mainLayer(summary).focusKm !== null;
const leverKm = (summary) => 10 * Math.round((2 * mainLayer(summary).focusScaleKm * summary.sporadicE.driftRatio) / 10);

function slopeOf(summary) {
  const layer = mainLayer(summary);
  const moved = layer.longitudeDeg !== summary.longitudeDeg;
  const rayDeg = summary.azimuthDeg + (moved ? bearingDeg(layer, summary) + 180 - bearingDeg(summary, layer) : 0);
  if (!hasFocus(summary)) return { azimuthDeg: Math.round(10 * rayDeg) / 10, y: layer.inclinationDeg };
  // The coefficients of E and N in the focus.
  const east = 6471 * sin(rayDeg) - leverKm(summary) * cos(rayDeg);
  const north = 6471 * cos(rayDeg) + leverKm(summary) * sin(rayDeg);
  const azimuthDeg = Math.round((10 * Math.atan2(east, north)) / RADIANS) / 10;
  return { azimuthDeg, y: layer.focusKm / Math.hypot(east, north) / RADIANS };
}

/** By projections, where the engine solves the normal equations. */
function fitted(rays, tiltBasis) {
  const n = rays.length;
  const alignment = Math.hypot(...[sin, cos].map((f) => sum(rays.map((ray) => f(2 * ray.azimuthDeg))) / n));
  if (n < 3 || alignment > cos(20)) return null;
  const [east, north] = [sin, cos].map((f) => rays.map((ray) => f(ray.azimuthDeg)));
  const y = rays.map((ray) => ray.y);
  const dot = (a, b) => sum(a.map((x, i) => x * b[i]));
  const apartFrom = (a, b, share = dot(a, b) / dot(b, b)) => a.map((x, i) => x - share * b[i]);
  const [onlyEast, onlyNorth] = [apartFrom(east, north), apartFrom(north, east)];
  const residuals = apartFrom(apartFrom(y, north), onlyEast);
  const errorOf = (only) => {
    const classical = dot(residuals, residuals) / dot(only, only);
    const robust = (n * sum(only.map((x, i) => (x * residuals[i]) ** 2))) / dot(only, only) ** 2;
    return Math.sqrt(Math.max(classical, tiltBasis === "focus" ? robust : 0) / (n - 2));
  };
  return {
    tiltCount: n,
    tiltEastDeg: dot(y, onlyEast) / dot(onlyEast, onlyEast),
    tiltNorthDeg: dot(y, onlyNorth) / dot(onlyNorth, onlyNorth),
    tiltEastStandardErrorDeg: errorOf(onlyEast),
    tiltNorthStandardErrorDeg: errorOf(onlyNorth),
    tiltCorrelation: dot(onlyEast, onlyNorth) / Math.sqrt(dot(onlyEast, onlyEast) * dot(onlyNorth, onlyNorth)),
    tiltBasis,
  };
}

function tilt(detections) {
  const seen = detections.filter((summary) => mainLayer(summary)?.located && typeof summary.azimuthDeg === "number");
  const [foci, older] = [seen.filter(hasFocus), seen.filter((s) => !hasFocus(s))].map((list) => list.map(slopeOf));
  const none = { tiltCount: foci.length || older.length, tiltEastDeg: null, tiltNorthDeg: null, tiltBasis: null };
  return fitted(foci, "focus") ?? fitted(older, "inclination") ?? none;
}

function layerValues(detections, query) {
  const layers = detections.map(mainLayer).filter(Boolean);
  const of = (name) => layers.map((layer) => layer[name]);
  const [heightMeanKm, heightStdKm] = moments(of(heightField(query)));
  const [inclinationMeanDeg, inclinationStdDeg] = moments(of("inclinationDeg"));
  const [absInclinationMeanDeg] = moments(of("inclinationDeg").map((deg) => deg && Math.abs(deg)));
  const [s4Mean, s4Std] = moments(of("s4"));
  const [densityMeanPerM3, densityStdPerM3] = moments(of("peakDensityPerM3"));
  const ofRecord = (name) => moments(detections.map(({ sporadicE }) => sporadicE[name]));
  const [[sigmaPhiMeanRad, sigmaPhiStdRad], [tecMeanTecu, tecStdTecu]] = [
    "sigmaPhiMaxRad",
    "tecPerturbationMaxTecu",
  ].map(ofRecord);
  const focused = detections.filter(hasFocus);
  const [focusMeanKm, focusStdKm] = moments(focused.map((summary) => mainLayer(summary).focusKm));
  const rms = (read) => (focused.length > 0 ? Math.hypot(...focused.map(read)) / Math.sqrt(focused.length) : null);
  return {
    ...{
      sigmaPhiMeanRad,
      sigmaPhiStdRad,
      tecMeanTecu,
      tecStdTecu,
      focusCount: focused.length,
      focusMeanKm,
      focusStdKm,
    },
    focusSigmaRmsKm: rms((summary) => mainLayer(summary).focusSigmaKm),
    focusLeverRmsKm: rms(leverKm),
    densityCount: of("peakDensityPerM3").filter((density) => density !== null).length,
    located: layers.filter((layer) => layer.located).length,
    ...{ heightMeanKm, heightStdKm, inclinationMeanDeg, inclinationStdDeg, absInclinationMeanDeg },
    ...{ s4Mean, s4Std, densityMeanPerM3, densityStdPerM3 },
    ...tilt(detections),
  };
}

/** `keep` stands for the filters of the query. */
export function recountSporadicE(summaries, asked, keep = counts(inERegion(asked))) {
  const query = inERegion(asked);
  const { groupBy = [] } = query;
  const ofLayer = groupBy.filter((name) => name === "height" || name === "inclination");
  const ofProfile = groupBy.filter((name) => !ofLayer.includes(name));
  const counted = distinct(summaries).filter(keep);
  const cells = ofProfile.length > 0 ? grouped(counted, ofProfile, query) : [[{}, counted]];
  const inOwnBin = (s) => neededTop(query, groupBy.includes("height") ? keysOf(s, query).height : null);
  const isHit = (s) => isDetected(s, query) && hasLayer([mainLayer(s)], query) && isEligible(s, query, inOwnBin(s));
  return cells.flatMap(([keys, profiles]) => {
    const hits = profiles.filter(isHit);
    const none = [Object.fromEntries(ofLayer.map((name) => [name, null])), []];
    return (hits.length > 0 ? grouped(hits, ofLayer, query) : [none]).map(([layerKeys, detections]) => {
      const eligible = profiles.filter((summary) => isEligible(summary, query, neededTop(query, layerKeys.height)));
      return {
        ...keys,
        ...layerKeys,
        profiles: profiles.length,
        eligible: eligible.length,
        simulated: eligible.filter(({ simulated }) => simulated).length,
        detected: detections.length,
        rate: eligible.length > 0 ? detections.length / eligible.length : null,
        ...layerValues(detections, query),
      };
    });
  });
}

/** What an answer says of the whole selection, whatever its grouping. */
export function recountWhole(summaries, asked) {
  const query = inERegion(asked);
  const counted = distinct(summaries).filter(counts(query));
  const { null: eligible = [], ...ineligible } = Object.groupBy(counted, (s) => reasonOf(s, query, neededTop(query)));
  const asksHeights = query.groupBy?.includes("height") || (neededTop(query) ?? query.covers) !== undefined;
  const lacking = (list, name) => list.filter(({ sporadicE }) => sporadicE[name] === null).length;
  const [{ profiles, detected, located, simulated, tiltCount, tiltEastDeg }] = recountSporadicE(summaries, {
    ...query,
    groupBy: [],
  });
  return {
    totals: { profiles, eligible: eligible.length, detected, located, simulated },
    tilt: expect.objectContaining({ tiltCount, tiltEastDeg: tiltEastDeg && expect.closeTo(tiltEastDeg, 8) }),
    reasons: Object.fromEntries(Object.entries(ineligible).map(([reason, members]) => [reason, members.length])),
    fallbacks: {
      position: query.position === "apparent" ? 0 : lacking(counted, "latitudeDeg"),
      topKm: asksHeights ? lacking(eligible, "topKm") : 0,
    },
  };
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
