import { DEGREE, solarTimeH } from "./earth.ts";
import { onOrbit } from "./inclination.ts";
import { Random } from "./random.ts";
import { randomLayer, randomWavySheet, serialOf, sounding, tilted } from "./random-scenario.ts";
import { type Scenario, type SheetScenario, type Tilt, tiltAlongAndAcross } from "./scenario.ts";

const POPULATION_YEAR = 2023;
/** Added to every layer's density, so that the weakest thin layers, whose S4 is barely above 0.2, clearly exceed it. */
const EXTRA_DENSITY_PER_M3 = 2e10;
const SECOND_SHEET_CHANCE = 0.3;

/** Optional properties of a population, in addition to its climatology. */
export interface Planted {
  /** Mean slope of the layers, rising toward the east and the north. */
  tiltDeg?: Tilt;
  /** Of the receivers' orbits. Unless given, soundings cover the globe and all azimuths evenly. */
  inclinationDeg?: number;
  /** Puts wavy sheets in place of the smooth layers. Some soundings then cross two, and many show several fades. */
  sheets?: boolean;
  /** Replaces the climatology: 5% of the soundings within this dip latitude hold a layer, and 60% of the others. */
  dipGap?: { halfWidthDeg: number; dipLatitudeDeg(latitudeDeg: number, longitudeDeg: number, utcMs: number): number };
}

function chanceBeside({ halfWidthDeg, dipLatitudeDeg }: NonNullable<Planted["dipGap"]>, sounding: Scenario): number {
  const dipDeg = dipLatitudeDeg(sounding.latitudeDeg, sounding.longitudeDeg, Date.parse(sounding.startTime));
  return Math.abs(dipDeg) < halfWidthDeg ? 0.05 : 0.6;
}

/**
 * The probability that a sounding of the population has a layer. The floor is 2%. The peak is 95%, at 40° of latitude
 * in the summer hemisphere, at 10 and 22 h local time. The excess over the floor falls to 25% of its peak in winter,
 * and to 60% at 4 and 16 h.
 */
export function plantedProbability(where: { latitudeDeg: number; localTimeH: number; startTime: string }): number {
  const start = new Date(where.startTime);
  const sinceJuneSolstice = (start.getTime() - Date.UTC(start.getUTCFullYear(), 5, 21)) / (365.25 * 86_400_000);
  const summer = (1 + Math.sign(where.latitudeDeg) * Math.cos(2 * Math.PI * sinceJuneSolstice)) / 2;
  const belt = Math.exp(-0.5 * ((Math.abs(where.latitudeDeg) - 40) / 14) ** 2);
  const tide = 0.8 + 0.2 * Math.cos((2 * Math.PI * (where.localTimeH - 10)) / 12);
  return 0.02 + 0.93 * belt * (0.25 + 0.75 * summer) * tide;
}

/**
 * Sounding `index` of a year of 50 Hz records spread evenly over the globe. Layers follow `plantedProbability`, lie at
 * 100 ± 3 km with displacements of 0 ± 160 km, and all exceed an S4 of 0.2 above a perigee height of 80 km.
 */
export function populationScenario(seed: number, index: number, planted: Planted = {}): Scenario {
  const { tiltDeg: tilt = { east: 0, north: 0 }, dipGap, inclinationDeg } = planted;
  const serial = serialOf(seed, index);
  const base = onOrbit(sounding(serial, serial, POPULATION_YEAR), inclinationDeg);
  const random = new Random(serial, "population");
  const scenario = {
    ...base,
    sampleRateHz: 50,
    snr: random.between(650, 950),
    lossAt10KmDb: random.between(0.3, 0.48),
  };
  const localTimeH = solarTimeH(Date.parse(base.startTime), base.longitudeDeg);
  const chance = dipGap ? chanceBeside(dipGap, base) : plantedProbability({ ...base, localTimeH });
  if (!random.chance(chance)) return scenario;
  const boundedNormal = (sigma: number) => {
    for (;;) {
      const value = random.normal();
      if (Math.abs(value) < 2.3) return sigma * value;
    }
  };
  const layerClass = random.chance(0.7) ? "thin" : "strong";
  const { tiltDeg, crossTiltDeg } = tiltAlongAndAcross(tilt, base.azimuthDeg);
  const heightKm = 100 + boundedNormal(3);
  if (planted.sheets) {
    return { ...scenario, sheets: sheetsFrom(heightKm, random).map((sheet) => tilted(sheet, tilt, base.azimuthDeg)) };
  }
  const layer = randomLayer(random, layerClass, heightKm, boundedNormal(160) + (6371 + heightKm) * tiltDeg * DEGREE);
  const peakDensityPerM3 = layer.peakDensityPerM3 + EXTRA_DENSITY_PER_M3;
  return { ...scenario, layers: [{ ...layer, peakDensityPerM3, ...(planted.tiltDeg && { crossTiltDeg }) }] };
}

/** A wavy sheet at this height, at times with a second 6-14 km above. Nearly all are dense enough to be detected. */
function sheetsFrom(heightKm: number, random: Random): SheetScenario[] {
  const heightsKm = random.chance(SECOND_SHEET_CHANCE) ? [heightKm, heightKm + random.between(6, 14)] : [heightKm];
  return heightsKm.map((km) => ({
    ...randomWavySheet(random),
    heightKm: km,
    peakDensityPerM3: random.between(8e10, 2e11),
  }));
}
