import { UsageError } from "../../model/errors.ts";
import { DEGREE, modulo } from "./earth.ts";
import { Random } from "./random.ts";
import { randomSheet, serialOf, sounding } from "./random-scenario.ts";
import type { Scenario } from "./scenario.ts";

export interface Station {
  latitudeDeg: number;
  longitudeDeg: number;
}

const STATION_YEAR = 2022;
const FARTHEST_KM = 100;
const SHEET_CHANCE = 0.6;
const READING_STEP_MS = 15 * 60_000;
const HEIGHT_NOISE_KM = 1;

/** Sounding `index` of a year near a station. Six in ten cross a level rough sheet. They end above the dense air. */
export function stationScenario(seed: number, index: number, station: Station): Scenario {
  const serial = serialOf(seed, index);
  const random = new Random(serial, "station");
  return {
    ...sounding(serial, serial, STATION_YEAR),
    ...placeNear(station, FARTHEST_KM * Math.sqrt(random.unit()), random.between(0, 360)),
    sampleRateHz: 50,
    snr: random.between(650, 950),
    bottomKm: 30,
    sheets: random.chance(SHEET_CHANCE) ? [randomSheet(random)] : [],
  };
}

function placeNear({ latitudeDeg, longitudeDeg }: Station, distanceKm: number, bearingDeg: number): Station {
  if (!(Math.abs(latitudeDeg) <= 90 && Math.abs(longitudeDeg) <= 360)) {
    throw new UsageError(`A station cannot lie at latitude ${latitudeDeg} and longitude ${longitudeDeg}.`);
  }
  const [from, arc, bearing] = [latitudeDeg * DEGREE, distanceKm / 6371, bearingDeg * DEGREE];
  const north = Math.sin(arc) * Math.cos(bearing);
  const turn = Math.atan2(Math.sin(arc) * Math.sin(bearing), Math.cos(from) * Math.cos(arc) - Math.sin(from) * north);
  return {
    latitudeDeg: Math.asin(Math.sin(from) * Math.cos(arc) + Math.cos(from) * north) / DEGREE,
    longitudeDeg: modulo(longitudeDeg + turn / DEGREE + 180, 360) - 180,
  };
}

/**
 * What an ionosonde at the station would have read at the quarter hour nearest to each of the first `count` soundings,
 * as a GIRO table. Its h′Es is the sheet's mean height, plus the bias and 1 km of noise.
 */
export function ionosondeTable(seed: number, count: number, station: Station, { heightBiasKm = 0 } = {}): string {
  const rows = new Map<string, string>();
  for (let index = 0; index < count; index++) {
    const { startTime, sheets: [sheet] = [], seed: serial } = stationScenario(seed, index, station);
    const random = new Random(serial, "ionosonde");
    const time = new Date(Math.round(Date.parse(startTime) / READING_STEP_MS) * READING_STEP_MS).toISOString();
    const reading = (foEsMHz: number, heightKm: number) =>
      `${foEsMHz.toFixed(2).padStart(5)} // ${heightKm.toFixed(1).padStart(6)} //`;
    if (sheet) {
      const foEsMHz = 8.98e-6 * Math.sqrt(sheet.peakDensityPerM3) * random.between(1.2, 1.6);
      rows.set(time, reading(foEsMHz, sheet.heightKm + heightBiasKm + HEIGHT_NOISE_KM * random.normal()));
    } else if (!rows.has(time)) {
      rows.set(
        time,
        random.chance(0.25) ? "  --- __    --- __" : reading(random.between(1.5, 2.8), random.between(100, 125)),
      );
    }
  }
  const latitude = `${Math.abs(station.latitudeDeg).toFixed(2)} ${station.latitudeDeg < 0 ? "S" : "N"}`;
  return [
    `# Simulated, not measured. The heights have a planted bias of ${heightBiasKm} km.`,
    `# Location: GEO ( ${latitude}    ${modulo(station.longitudeDeg, 360).toFixed(2)} E ), URSI-Code SIM00, SIMULATED`,
    "# Time                    CS  foEs QD   h`Es QD",
    ...[...rows].map(([time, values]) => `${time}  90 ${values}`).sort(),
    "",
  ].join("\n");
}
