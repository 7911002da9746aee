import { UsageError } from "../../model/errors.ts";
import { DEGREE, dot, horizonAt, modulo } from "./earth.ts";
import { Random } from "./random.ts";
import { randomWavySheet, serialOf, sounding } from "./random-scenario.ts";
import type { Scenario, SheetScenario } from "./scenario.ts";
import { stage } from "./simulate.ts";
import { eRegionTruth } from "./truth.ts";

export interface Station {
  latitudeDeg: number;
  longitudeDeg: number;
}

const STATION_YEAR = 2022;
const FARTHEST_KM = 100;
const SHEET_CHANCE = 0.75;
/** A sheet's mean peak density is log-uniform in this range, which spans the usual threshold of foEs. */
const DENSITIES_PER_M3 = [1.5e10, 2.4e11];
/** Iterations that place the sounding. Each moves it by the error of its E-region tangent point. */
const AIMING_STEPS = 3;

function sheetsOf(serial: number): SheetScenario[] {
  const random = new Random(serial, "sheet over a station");
  const [least, most] = DENSITIES_PER_M3;
  const peakDensityPerM3 = least * (most / least) ** random.unit();
  return random.chance(SHEET_CHANCE) ? [{ ...randomWavySheet(random), peakDensityPerM3 }] : [];
}

/**
 * Sounding `index` of a year near a station. Its ray passes the E region within about 100 km of the station, and three
 * in four cross a wavy sheet there. The record ends above the dense air.
 */
export function stationScenario(seed: number, index: number, station: Station): Scenario {
  const serial = serialOf(seed, index);
  const random = new Random(serial, "station");
  const target = placeNear(station, FARTHEST_KM * Math.sqrt(random.unit()), random.between(0, 360));
  const scenario = { ...sounding(serial, serial, STATION_YEAR), ...target, sampleRateHz: 50, bottomKm: 30 };
  const aheadAt = (azimuthDeg: number) => horizonAt(scenario.latitudeDeg, scenario.longitudeDeg, azimuthDeg).ahead;
  const ahead = aheadAt(scenario.azimuthDeg);
  for (let step = 0; step < AIMING_STEPS; step++) {
    const [wanted, reached, ground] = [target, eRegionTruth(scenario, stage(scenario).scene), scenario].map(
      directionOf,
    );
    const [x, y, z] = ground.map((part, axis) => part + wanted[axis] - reached[axis]);
    scenario.latitudeDeg = Math.atan2(z, Math.hypot(x, y)) / DEGREE;
    scenario.longitudeDeg = Math.atan2(y, x) / DEGREE;
    // Near a pole the direction of north changes quickly, so the ray's direction is kept and its azimuth recomputed.
    scenario.azimuthDeg = modulo(Math.atan2(dot(ahead, aheadAt(90)), dot(ahead, aheadAt(0))) / DEGREE, 360);
  }
  return { ...scenario, snr: random.between(650, 950), sheets: sheetsOf(serial) };
}

function directionOf({ latitudeDeg, longitudeDeg }: Station): number[] {
  const [latitude, longitude] = [latitudeDeg * DEGREE, longitudeDeg * DEGREE];
  return [Math.cos(latitude) * Math.cos(longitude), Math.cos(latitude) * Math.sin(longitude), Math.sin(latitude)];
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

export interface IonosondeScenario {
  /** Added to every h′Es. */
  heightBiasKm?: number;
  /** foEs over the plasma frequency of the sheet's mean peak density. For fbEs this ratio is 1. */
  foEsRatio?: number;
  /** Whether foF2 is asked for too. Without it the table has no row at a quiet time, as at GIRO. */
  withFoF2?: boolean;
}

const READING_STEP_MS = 15 * 60_000;
/** Standard deviations from one reading to the next: of h′Es, and of each frequency as a share of it. */
const HEIGHT_NOISE_KM = 1;
const FREQUENCY_NOISE = 0.07;
const PLASMA_FREQUENCY_MHZ_PER_ROOT_DENSITY = 8.98e-6;

/** "SIM" and two digits that differ from seed to seed, so that several stations have several names. */
const codeOf = (seed: number) => `SIM${String(modulo(seed - 1, 100)).padStart(2, "0")}`;

/**
 * What an ionosonde at the station would have read, as a GIRO table: at the quarter hour nearest to each of the first
 * `count` soundings, and at the quarter hours before and after it. Its h′Es is the sheet's mean height, with the bias.
 */
export function ionosondeTable(seed: number, count: number, station: Station, planted: IonosondeScenario = {}): string {
  const { heightBiasKm = 0, foEsRatio = 1.4, withFoF2 = true } = planted;
  const field = (value: number | undefined, decimals: number) =>
    value === undefined ? "   --- __" : `${value.toFixed(decimals).padStart(6)} //`;
  const rows = new Map<number, string | null>();
  // Step 0 is written last, so that a sounding's nearest reading is its own even if another sounding is close in time.
  for (const steps of [-1, 1, 0]) {
    for (let index = 0; index < count; index++) {
      const serial = serialOf(seed, index);
      const [sheet] = sheetsOf(serial);
      const random = new Random(serial, `ionosonde ${steps}`);
      const startMs = Date.parse(sounding(serial, serial, STATION_YEAR).startTime);
      const frequencyMHz = (ratio: number) =>
        sheet &&
        ratio *
          PLASMA_FREQUENCY_MHZ_PER_ROOT_DENSITY *
          Math.sqrt(sheet.peakDensityPerM3) *
          (1 + FREQUENCY_NOISE * random.normal());
      const fields = [
        field(frequencyMHz(foEsRatio), 2),
        field(frequencyMHz(1), 2),
        field(sheet && sheet.heightKm + heightBiasKm + HEIGHT_NOISE_KM * random.normal(), 1),
        ...(withFoF2 ? [field(random.between(4, 8), 2)] : []),
      ];
      const utcMs = (Math.round(startMs / READING_STEP_MS) + steps) * READING_STEP_MS;
      rows.set(utcMs, sheet || withFoF2 ? `${new Date(utcMs).toISOString()}  90 ${fields.join(" ")}` : null);
    }
  }
  const latitude = `${Math.abs(station.latitudeDeg).toFixed(2)} ${station.latitudeDeg < 0 ? "S" : "N"}`;
  const place = `${latitude}    ${modulo(station.longitudeDeg, 360).toFixed(2)} E`;
  return [
    `# Simulated, not measured. Planted: a bias of ${heightBiasKm} km, and foEs ${foEsRatio} times the plasma frequency.`,
    `# Location: GEO ( ${place} ), URSI-Code ${codeOf(seed)}, SIMULATED`,
    `# Time                    CS   foEs QD   fbEs QD   h\`Es QD${withFoF2 ? "   foF2 QD" : ""}`,
    ...[...rows.values()].filter((row) => row !== null).sort(),
  ].join("\n");
}
