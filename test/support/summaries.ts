import type { Band, Layer, Summary } from "../../lib/model/summary.ts";
import { gpsCalendarMs, isoTime, utcMsToGps } from "../../lib/model/time.ts";
import type { Random } from "../../lib/science/simulation/random.ts";

/** Summaries that no file stands behind, for the code that stores, finds and counts them. */

type Fields = Partial<Summary> & { s4?: number | null; snrStd?: number | null; eligible?: boolean };

/** An eligible sounding without a layer, but for `fields`. Its id follows from its names and its start. */
export function madeSummary({ s4 = 0.05, snrStd = s4 && s4 / 2, eligible = true, ...fields }: Fields = {}): Summary {
  const { receiver = "cosmic2e1", transmitter = "G01", startTime = "2023-06-21T12:00:00Z" } = fields;
  const gpsTime = new Date(gpsCalendarMs(utcMsToGps(Date.parse(startTime)))).toISOString();
  return {
    id: `${receiver}-${transmitter}-${gpsTime.slice(0, 16).replace(/\D/g, "")}`,
    source: "made-up",
    mission: "cosmic2",
    receiver,
    transmitter,
    startTime,
    geometry: "setting",
    latitudeDeg: 42,
    longitudeDeg: 12,
    localTimeH: 12.8,
    azimuthDeg: 90,
    simulated: false,
    markedBad: false,
    algorithmVersion: "1",
    softwareVersion: null,
    sourceSha256: null,
    flags: [],
    absorption: null,
    sporadicE: {
      eligible,
      reason: null,
      detected: s4 !== null && s4 >= 0.2,
      fRegion: false,
      s4Max: s4,
      snrStdMax: snrStd,
      sigmaPhiMaxRad: null,
      tecPerturbationMaxTecu: null,
      topKm: null,
      latitudeDeg: null,
      longitudeDeg: null,
      localTimeH: null,
      driftRatio: null,
    },
    layers: [],
    ...fields,
  };
}

/** It is located if it is given a `heightKm`. */
export function madeLayer(fields: Partial<Layer> = {}): Layer {
  const located = fields.heightKm !== undefined;
  return {
    perigeeHeightKm: 100,
    s4: 0.5,
    located,
    reason: located ? null : "turbulent",
    sheet: located ? 1 : null,
    displacementKm: null,
    displacementSigmaKm: null,
    heightKm: null,
    heightSigmaKm: located ? 0.5 : null,
    priorDominated: located ? false : null,
    inclinationDeg: located ? 0 : null,
    latitudeDeg: located ? 42 : null,
    longitudeDeg: located ? 12 : null,
    thicknessKm: null,
    peakDensityPerM3: null,
    peakDensitySigmaPerM3: null,
    plasmaFrequencyMHz: null,
    focusKm: null,
    focusSigmaKm: null,
    focusScaleKm: null,
    estimatesKm: { correlation: null, rmsRatio: null, backPropagation: null },
    ...fields,
  };
}

export function madeBand(heightKm: number, lossDb: number, fields: Partial<Band> = {}): Band {
  const others = { sigmaDb: 0.03, firstOrderLossDb: null, secondSignalLossDb: null, gainCorrectionDb: null };
  return {
    heightKm,
    valid: true,
    reason: null,
    lossDb,
    ...others,
    oxygenLossDb: Math.round(4000 / heightKm) / 1000,
    ...fields,
  };
}

export const pick = <T>(random: Random, choices: readonly T[]) => choices[Math.floor(random.unit() * choices.length)];

const RECEIVERS = ["cosmic2e1", "cosmic2e2", "metopa", "spireS104"];
const MISSIONS = ["cosmic2", "cosmic2", "metop", "spire"];

/** With as many decimals as the analysis gives. About 40% have a layer, and 30% reach an S4 of 0.2. */
export function randomSummary(random: Random, utcMs: number, bandHeightsKm = [8, 9, 10]): Summary {
  const between = (low: number, high: number, decimals: number) => Number(random.between(low, high).toFixed(decimals));
  const [latitudeDeg, longitudeDeg] = [between(-87, 87, 3), between(-177, 177, 3)];
  const layer = (s4: number) => {
    const perigeeHeightKm = between(85, 115, 2);
    if (random.chance(0.3)) return madeLayer({ s4, perigeeHeightKm });
    return madeLayer({
      s4,
      perigeeHeightKm,
      heightKm: between(perigeeHeightKm, perigeeHeightKm + 10, 2),
      inclinationDeg: between(-4, 4, 2),
      latitudeDeg: between(latitudeDeg - 3, latitudeDeg + 3, 3),
      longitudeDeg: between(longitudeDeg - 3, longitudeDeg + 3, 3),
      peakDensityPerM3: random.chance(0.9) ? 1e9 * between(20, 400, 0) : null,
    });
  };
  const s4 = random.chance(0.3) ? between(0.2, 1.5, 4) : between(0.02, 0.115, 4);
  const layers = s4 >= 0.1 && random.chance(0.97) ? [layer(s4)] : [];
  if (layers.length > 0 && random.chance(0.2)) layers.push(layer(between(0.05, 0.099, 4)));
  const bands = bandHeightsKm.map((km) => madeBand(km, between(0, 8 / km, 3), { valid: random.chance(0.8) }));
  const receiver = pick(random, RECEIVERS);
  const summary = madeSummary({
    receiver,
    mission: MISSIONS[RECEIVERS.indexOf(receiver)],
    transmitter: pick(random, ["G", "R", "E"]) + String(between(1, 30, 0)).padStart(2, "0"),
    startTime: isoTime(utcMs),
    geometry: pick(random, ["rising", "setting"] as const),
    latitudeDeg,
    longitudeDeg,
    localTimeH: between(0, 23.999, 3),
    simulated: random.chance(0.05),
    markedBad: random.chance(0.1),
    eligible: random.chance(0.85),
    s4,
    snrStd: between(0.4 * s4, 0.6 * s4, 4),
    layers,
    absorption: random.chance(0.8)
      ? { meanY: between(0.9, 1, 4), meanLossDb: between(0, 0.4, 3), gainCorrectionDb: 0, bands }
      : null,
  });
  // The last digits of the place are as good as further draws.
  const digits = Math.round(1000 * Math.abs(longitudeDeg));
  summary.azimuthDeg = (digits % 3600) / 10;
  summary.sporadicE.fRegion = !summary.sporadicE.eligible && digits % 3 === 0;
  return summary;
}

/** `summary` as algorithm 3 would give it: with an E-region place, a top, phase indices, a reason and raw foci. */
export function withERegion(random: Random, summary: Summary): Summary {
  const between = (low: number, high: number, decimals: number) => Number(random.between(low, high).toFixed(decimals));
  const { sporadicE, latitudeDeg, longitudeDeg } = summary;
  const strength = sporadicE.s4Max ?? 0;
  const hasPhase = random.chance(0.95);
  const reason = sporadicE.fRegion ? "f-region" : pick(random, ["top-too-low", "gap", "noise"] as const);
  const focus = () => ({
    focusKm: between(-500, 500, 1),
    focusSigmaKm: between(30, 150, 1),
    focusScaleKm: between(1800, 2600, 0),
  });
  return {
    ...summary,
    algorithmVersion: "3",
    sporadicE: {
      ...sporadicE,
      reason: sporadicE.eligible ? null : reason,
      sigmaPhiMaxRad: hasPhase ? between(0, 4 * strength, 4) : null,
      tecPerturbationMaxTecu: hasPhase ? between(0, 3 * strength, 4) : null,
      topKm: pick(random, [110, 112, 150, between(110, 130, 1)]),
      latitudeDeg: between(latitudeDeg - 2, latitudeDeg + 2, 3),
      longitudeDeg: between(longitudeDeg - 2, longitudeDeg + 2, 3),
      localTimeH: between(0, 23.999, 3),
      driftRatio: between(-3, 3, 3),
    },
    layers: summary.layers.map((layer) => (layer.located ? { ...layer, ...focus() } : layer)),
  };
}

/** A `mixedArchive` of which four fifths were analysed by algorithm 3. */
export function upgradedArchive(random: Random, count: number): Summary[] {
  return mixedArchive(random, count).map((summary) => (random.chance(0.8) ? withERegion(random, summary) : summary));
}

/** A few days in each season of two years. Every tenth sounding has a second cut, up to ten minutes later. */
export function mixedArchive(random: Random, count: number): Summary[] {
  const days = ["2022-04-10", "2022-12-31", "2023-01-01", "2023-06-30", "2023-07-01", "2023-10-05"].map(Date.parse);
  const byId = new Map<string, Summary>();
  while (byId.size < count) {
    const startMs = pick(random, days) + 1000 * Math.floor(random.between(0, 86_400));
    const summary = randomSummary(random, startMs);
    byId.set(summary.id, summary);
    if (!random.chance(0.1) || byId.size === count) continue;
    const { id: _, ...values } = randomSummary(random, startMs + Math.round(random.between(60_000, 600_000)));
    const { mission, receiver, transmitter } = summary;
    const cut = madeSummary({ ...values, mission, receiver, transmitter });
    byId.set(cut.id, cut);
  }
  return [...byId.values()];
}
