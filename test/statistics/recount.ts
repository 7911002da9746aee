import { expect } from "vitest";
import { dipLatitudeDeg } from "../../lib/queries/dip-latitude.ts";
import { magneticLatitudeDeg } from "../../lib/queries/magnetic.ts";

/** The definitions of docs/api.md, applied to a plain list of summaries with none of the snapshots' machinery. */

const startMs = (summary) => Date.parse(summary.startTime);
const validBands = (summary) => summary.absorption?.bands.filter((band) => band.valid) ?? [];
const mainLayer = ({ layers, sporadicE }) => layers.find(({ s4 }) => s4 === sporadicE.s4Max) ?? layers[0];
const sum = (values) => values.reduce((total, value) => total + value, 0);

/** Those that no better cut of the same sounding stands beside. */
export function distinct(summaries, hasData = (summary) => summary.sporadicE.eligible) {
  const order = (a, b) => a.markedBad - b.markedBad || hasData(b) - hasData(a) || startMs(a) - startMs(b);
  const same = (a, b) =>
    a.receiver === b.receiver &&
    a.transmitter === b.transmitter &&
    a.simulated === b.simulated &&
    Math.abs(startMs(a) - startMs(b)) <= 480_000;
  return summaries.filter((summary) => !summaries.some((other) => same(summary, other) && order(other, summary) < 0));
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
  const { latitudeDeg, longitudeDeg } = corrected && layer?.located ? layer : summary;
  const month = Number(summary.startTime.slice(5, 7));
  const magnetic = magneticLatitudeDeg(latitudeDeg, longitudeDeg, startMs(summary));
  return {
    latitude: edge(latitudeDeg, query.latitudeBin ?? 5, -90),
    longitude: edge(longitudeDeg, query.longitudeBin ?? 5, -180),
    magneticLatitude: edge(magnetic, query.magneticLatitudeBin ?? 5, -90),
    dipLatitude: edge(dipLatitudeDeg(latitudeDeg, longitudeDeg, startMs(summary)), query.dipLatitudeBin ?? 5, -90),
    localTime: edge(summary.localTimeH, query.localTimeBin ?? 1),
    month,
    season: "DJF DJF MAM MAM MAM JJA JJA JJA SON SON SON DJF".split(" ")[month - 1],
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
  };
}

/** `keep` stands for the filters of the query. */
export function recountSporadicE(summaries, query, keep = (summary) => !summary.markedBad) {
  const { groupBy = [], criterion = "s4", threshold = 0.2 } = query;
  const ofLayer = groupBy.filter((name) => name === "height" || name === "inclination");
  const ofProfile = groupBy.filter((name) => !ofLayer.includes(name));
  const counted = distinct(summaries).filter(keep);
  const cells = ofProfile.length > 0 ? grouped(counted, ofProfile, query) : [[{}, counted]];
  return cells.flatMap(([keys, profiles]) => {
    const eligible = profiles.filter(({ sporadicE }) => sporadicE.eligible);
    const hits = eligible.filter(({ sporadicE }) => sporadicE[criterion === "s4" ? "s4Max" : "snrStdMax"] >= threshold);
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

export function recountAbsorption(summaries, query, keep = (summary) => !summary.markedBad) {
  const counted = distinct(summaries, (summary) => validBands(summary).length > 0).filter(keep);
  return grouped(counted, query.groupBy ?? [], query).flatMap(([keys, profiles]) => {
    const bands = profiles.flatMap((summary) => validBands(summary).map((band) => ({ ...band, summary })));
    return [...Map.groupBy(bands, (band) => band.heightKm)].map(([height, alike]) => {
      const [lossMeanDb, lossStdDb] = moments(alike.map((band) => band.lossDb));
      const [oxygenLossDb] = moments(alike.map((band) => band.oxygenLossDb));
      const simulated = alike.filter((band) => band.summary.simulated).length;
      return { ...keys, height, count: alike.length, simulated, lossMeanDb, lossStdDb, oxygenLossDb };
    });
  });
}

export const queryString = (query) => new URLSearchParams(query).toString();

/** The same cells in any order, with sums allowed the rounding of another order of adding. */
export function expectCells(answer, expected) {
  const byKey = (cells) => Object.fromEntries(cells.map((cell) => [answer.groupBy.map((name) => cell[name]), cell]));
  const actual = byKey(answer.cells);
  const near = (value, other) => other !== null && Math.abs(value - other) <= 1e-9 * Math.max(1, Math.abs(value));
  const snapped = Object.entries(byKey(expected)).map(([key, cell]) => {
    const values = Object.entries(cell).map(([name, value]) => {
      const found = actual[key]?.[name];
      return [name, typeof value === "number" && near(value, found) ? found : value];
    });
    return [key, Object.fromEntries(values)];
  });
  expect(answer.cells).toHaveLength(expected.length);
  expect(actual).toMatchObject(Object.fromEntries(snapped));
}
