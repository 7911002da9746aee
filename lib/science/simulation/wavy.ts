import { harshScenario } from "./harsh.ts";
import { onOrbit } from "./inclination.ts";
import { type ScenarioOverrides, tilted } from "./random-scenario.ts";
import type { Scenario, Tilt } from "./scenario.ts";

export interface WavyOptions {
  /** RMS slope of the sheet along any one direction. Unless given, each record draws its own from 0.6-2.4°. */
  slopeDeg?: number;
  /** A mean slope under the waves. */
  tiltDeg?: Tilt;
  /** Of the receiver's orbit. Unless given, soundings cover the globe and all azimuths evenly. */
  inclinationDeg?: number;
}

/** A sounding through one sheet that is corrugated and patchy in both horizontal directions. */
export function wavyScenario(seed: number, options: WavyOptions = {}, overrides?: ScenarioOverrides): Scenario {
  const { slopeDeg, tiltDeg, inclinationDeg } = options;
  const scenario = onOrbit(harshScenario("wavy-sheet", seed, overrides), inclinationDeg);
  const sheets = scenario.sheets
    ?.map((sheet) => ({ ...sheet, slopeDeg: slopeDeg ?? sheet.slopeDeg }))
    .map((sheet) => (tiltDeg ? tilted(sheet, tiltDeg, scenario.azimuthDeg) : sheet));
  return { ...scenario, sheets };
}
