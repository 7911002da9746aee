import { UsageError } from "../../model/errors.ts";
import { isoTime } from "../../model/time.ts";
import { checkChoice, SHEET_REACH_KM } from "./check-scenario.ts";
import { DEGREE, modulo } from "./earth.ts";
import { Random } from "./random.ts";
import {
  LAYER_CLASSES,
  type LayerClass,
  type LayerScenario,
  type Scenario,
  type SheetScenario,
  type Tilt,
  tiltAlongAndAcross,
} from "./scenario.ts";

const RECEIVERS = 9;
const PAIRS = RECEIVERS * 32;
const SLOT_MS = 20 * 60_000;
/** The number of slots. A slot is one pair of satellites in one 20-minute interval of the year. */
const SLOTS = PAIRS * 365 * 72;
/**
 * Coprime to SLOTS, so that no slot repeats. It is near 0.618·SLOTS (the golden section), so that consecutive serial
 * numbers cover the year evenly.
 */
const SLOT_STRIDE = 4_677_677;

type Range = [low: number, high: number];

const LAYER_RANGES: Record<Exclude<LayerClass, "none">, { thicknessKm: Range; peakDensityPerM3: Range }> = {
  moderate: { thicknessKm: [1.8, 2.6], peakDensityPerM3: [5e10, 8e10] },
  thin: { thicknessKm: [1.1, 1.5], peakDensityPerM3: [4e10, 7e10] },
  strong: { thicknessKm: [0.8, 1.2], peakDensityPerM3: [1.3e11, 2.1e11] },
};

export type ScenarioOverrides = Partial<Scenario> & { class?: LayerClass };

/**
 * A sounding somewhere in 2021, with at most one smooth layer. Unless `class` is given, seeds 0, 1, 2 and 3 give the
 * classes moderate, thin, strong and none, and so on in turn. Seeds less than 7 million apart give distinct ids.
 */
export function randomScenario(seed: number, { class: layerClass, ...overrides }: ScenarioOverrides = {}): Scenario {
  const base = sounding(seed, seed, 2021);
  const chosen = layerClass ?? LAYER_CLASSES[modulo(seed, LAYER_CLASSES.length)];
  checkChoice("class", chosen, LAYER_CLASSES);
  const random = new Random(seed, "layer");
  const layers =
    chosen === "none" ? [] : [randomLayer(random, chosen, random.between(100, 118), random.between(-550, 550))];
  const given = Object.entries(overrides).filter(([, value]) => value !== undefined);
  return { ...base, layers, ...Object.fromEntries(given) };
}

export function randomLayer(
  random: Random,
  layerClass: Exclude<LayerClass, "none">,
  heightKm: number,
  displacementKm: number,
): LayerScenario {
  return {
    perigeeHeightKm: Math.sqrt((6371 + heightKm) ** 2 - displacementKm ** 2) - 6371,
    displacementKm,
    thicknessKm: random.between(...LAYER_RANGES[layerClass].thicknessKm),
    peakDensityPerM3: random.between(...LAYER_RANGES[layerClass].peakDensityPerM3),
  };
}

/** A sheet whose ridges and clouds vary along the ray only. */
export function randomSheet(random: Random): SheetScenario {
  const lengthKm = random.between(500, 1400);
  return {
    heightKm: random.between(98, 116),
    centreKm: random.between(-1, 1) * Math.min(500, 900 - lengthKm / 2),
    lengthKm,
    thicknessKm: random.between(0.9, 2),
    peakDensityPerM3: random.between(7e10, 2.1e11),
    corrugationKm: random.between(0.5, 2),
    patchiness: random.between(0.3, 0.8),
  };
}

/** A sheet that is corrugated and patchy in both horizontal directions, with an RMS slope of 0.6-2.4°. */
export function randomWavySheet(random: Random): SheetScenario {
  const logUniform = (low: number, high: number) => low * (high / low) ** random.unit();
  return {
    ...randomSheet(random),
    corrugationKm: 0,
    slopeDeg: logUniform(0.6, 2.4),
    peakDensityPerM3: logUniform(2.5e10, 1.4e11),
  };
}

/**
 * Gives a sheet a mean slope, resolved along and across a ray of this azimuth. The sheet is also moved along the ray by
 * r·δ, to where the ray is tangent to it; r is the radius and δ the slope along the ray. A real sheet is as likely to
 * lie there as anywhere else, whereas sheets that were always centred on the perigee would favour small displacements.
 */
export function tilted(sheet: SheetScenario, tilt: Tilt, azimuthDeg: number): SheetScenario {
  const slopes = tiltAlongAndAcross(tilt, azimuthDeg);
  const movedKm = sheet.centreKm + (6371 + sheet.heightKm) * slopes.tiltDeg * DEGREE;
  const limitKm = SHEET_REACH_KM - 1;
  const [nearKm, farKm] = [
    Math.max(movedKm - sheet.lengthKm / 2, -limitKm),
    Math.min(movedKm + sheet.lengthKm / 2, limitKm),
  ];
  return { ...sheet, ...slopes, centreKm: (nearKm + farKm) / 2, lengthKm: farKm - nearKm };
}

/**
 * The serial number of a sounding in a series. Series of up to 100,003 soundings share no id if their seeds are less
 * than 75 apart.
 */
export function serialOf(seed: number, index: number): number {
  if (!Number.isSafeInteger(seed) || !Number.isSafeInteger(index)) {
    throw new UsageError(`A population's seed and index must be whole numbers, not ${seed} and ${index}.`);
  }
  return (seed % 2 ** 32) * 100_003 + index;
}

/** A sounding with no layer, anywhere on the globe. Its serial number decides the satellites and the time. */
export function sounding(seed: number, serial: number, year: number): Scenario {
  if (!Number.isSafeInteger(seed)) throw new UsageError(`A seed must be a whole number, not ${seed}.`);
  const random = new Random(seed, `sounding ${year}`);
  const slot = (modulo(serial, SLOTS) * SLOT_STRIDE) % SLOTS;
  const pair = slot % PAIRS;
  const startMs = Date.UTC(year, 0) + Math.floor(slot / PAIRS) * SLOT_MS + 1000 * Math.floor(random.between(0, 480));
  const sampleRateHz = random.chance(1 / 3) ? 100 : 50;
  return {
    seed,
    receiver: `SIM${1 + (pair % RECEIVERS)}`,
    transmitter: `G${String(1 + Math.floor(pair / RECEIVERS)).padStart(2, "0")}`,
    startTime: isoTime(startMs),
    latitudeDeg: Math.asin(random.between(-1, 1)) / DEGREE,
    longitudeDeg: random.between(-180, 180),
    azimuthDeg: random.between(0, 360),
    geometry: random.chance(0.5) ? "rising" : "setting",
    receiverHeightKm: random.between(500, 830),
    receiverYawDeg: random.between(-45, 45),
    transmitterYawDeg: random.between(0, 360),
    sampleRateHz,
    topKm: 135,
    bottomKm: 2,
    snr: sampleRateHz === 100 ? random.between(1100, 1700) : random.between(650, 950),
    secondSnrRatio: 0.4,
    noise: true,
    atmosphere: {
      surfaceRefractivity: random.between(280, 340),
      scaleHeightKm: random.between(6.6, 7.6),
      waveAmplitude: random.between(0, 0.002),
      wavelengthKm: random.between(3, 8),
    },
    lossAt10KmDb: random.chance(0.25) ? 0 : random.between(0.25, 0.65),
    lossScaleHeightKm: random.between(4, 5.5),
    layers: [],
    layout: "atmPhs",
  };
}
