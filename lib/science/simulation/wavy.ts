import { harshScenario } from "./harsh.ts";
import { onOrbit } from "./inclination.ts";
import type { ScenarioOverrides } from "./random-scenario.ts";
import { type Scenario, type Tilt, tiltAlongAndAcross } from "./scenario.ts";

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
  const planted = {
    ...(slopeDeg !== undefined && { slopeDeg }),
    ...(tiltDeg && tiltAlongAndAcross(tiltDeg, scenario.azimuthDeg)),
  };
  return { ...scenario, sheets: scenario.sheets?.map((sheet) => ({ ...sheet, ...planted })) };
}
