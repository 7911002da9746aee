import { UsageError } from "../../model/errors.ts";
import { bubblesOf, LAYOUTS, type Scenario } from "./scenario.ts";

export const STEEPEST_WAVES_DEG = 4;
/** Farther from the perigee than this, the rays that touch a sheet pass through the dense air. */
export const SHEET_REACH_KM = 950;

type Limit = [name: string, value: number, min: number, max: number];

/** Refuses what the forward model cannot represent, which would otherwise give a plausible but wrong record. */
export function checkScenario(scenario: Scenario): void {
  const { receiver, transmitter, startTime } = scenario;
  if (!/^SIM[1-9]$/.test(receiver)) refuse("receiver", receiver, "one of SIM1 to SIM9");
  if (!/^G(0[1-9]|[12]\d|3[0-2])$/.test(transmitter)) refuse("transmitter", transmitter, "one of G01 to G32");
  if (!Number.isSafeInteger(scenario.seed)) refuse("seed", scenario.seed, "a whole number");
  checkChoice("geometry", scenario.geometry, ["rising", "setting"]);
  checkChoice("layout", scenario.layout, LAYOUTS);
  if (!startTime.endsWith("Z") || !(Date.parse(startTime) >= Date.UTC(1981, 0))) {
    refuse("startTime", startTime, "a UTC time from 1981 on, such as 2021-06-21T12:00:00Z");
  }
  for (const limit of limits(scenario)) checkRange(...limit);
}

export function checkRange(...[name, value, min, max]: Limit): void {
  if (!(typeof value === "number" && value >= min && value <= max)) refuse(name, value, `from ${min} to ${max}`);
}

export function checkChoice(name: string, value: string, choices: readonly string[]): void {
  if (!choices.includes(value)) refuse(name, value, `one of ${choices.join(", ")}`);
}

function refuse(name: string, value: string | number, expected: string): never {
  throw new UsageError(`Cannot simulate ${name} = ${value}: it must be ${expected}.`);
}

function limits(scenario: Scenario): Limit[] {
  const { atmosphere } = scenario;
  return [
    ["latitudeDeg", scenario.latitudeDeg, -90, 90],
    ["longitudeDeg", scenario.longitudeDeg, -360, 360],
    ["azimuthDeg", scenario.azimuthDeg, -360, 360],
    ["receiverHeightKm", scenario.receiverHeightKm, 400, 1500],
    ["receiverYawDeg", scenario.receiverYawDeg, -60, 60],
    ["transmitterYawDeg", scenario.transmitterYawDeg, -360, 360],
    ["sampleRateHz", scenario.sampleRateHz, 1, 1000],
    ["bottomKm", scenario.bottomKm, 0, 199],
    ["topKm", scenario.topKm, scenario.bottomKm + 1, 200],
    ["snr", scenario.snr, 1, 1e5],
    ["secondSnrRatio", scenario.secondSnrRatio, 0, 10],
    ["lossAt10KmDb", scenario.lossAt10KmDb, 0, 5],
    ["lossScaleHeightKm", scenario.lossScaleHeightKm, 2, 20],
    ["surfaceRefractivity", atmosphere.surfaceRefractivity, 0, 400],
    ["scaleHeightKm", atmosphere.scaleHeightKm, 5, 10],
    ["wavelengthKm", atmosphere.wavelengthKm, 2, 20],
    // A steeper wave would fold the rays, which geometric optics cannot follow.
    ["waveAmplitude", atmosphere.waveAmplitude, 0, 0.5 * (atmosphere.wavelengthKm / 63) ** 1.5],
    ["clockAllanDeviation", scenario.clockAllanDeviation ?? 0, 0, 1e-9],
    ["gainDriftDb", scenario.gainDriftDb ?? 0, -10, 10],
    ["gainRipple", scenario.gainRipple ?? 0, 0, 1],
    ["gainBow", scenario.gainBow ?? 0, -2, 2],
    ...(scenario.lostCycles ?? []).map((cycles): Limit => ["lostCycles", cycles, -3, 3]),
    ...(scenario.sheets ?? []).flatMap((sheet): Limit[] => [
      ["sheet.heightKm", sheet.heightKm, 85, 140],
      ["sheet.lengthKm", sheet.lengthKm, 100, 1900],
      ["sheet.centreKm", sheet.centreKm, sheet.lengthKm / 2 - SHEET_REACH_KM, SHEET_REACH_KM - sheet.lengthKm / 2],
      ["sheet.thicknessKm", sheet.thicknessKm, 0.5, 10],
      ["sheet.peakDensityPerM3", sheet.peakDensityPerM3, 0, 1e12],
      ["sheet.corrugationKm", sheet.corrugationKm, 0, 3],
      ["sheet.patchiness", sheet.patchiness, 0, 2],
      ["sheet.tiltDeg", sheet.tiltDeg ?? 0, -3, 3],
      ["sheet.crossTiltDeg", sheet.crossTiltDeg ?? 0, -3, 3],
      ["sheet.slopeDeg", sheet.slopeDeg ?? 0, 0, STEEPEST_WAVES_DEG],
    ]),
    ...limitsOf(scenario.ionosphere, (ionosphere) => [
      ["eDensityPerM3", ionosphere.eDensityPerM3, 0, 3e11],
      ["fDensityPerM3", ionosphere.fDensityPerM3, 0, 5e12],
    ]),
    ...bubblesOf(scenario).flatMap((bubble): Limit[] => [
      ["scintillation.displacementKm", bubble.displacementKm, -1800, 3000],
      ["scintillation.depthKm", bubble.depthKm, 5, 160],
      ["scintillation.perigeeHeightKm", bubble.perigeeHeightKm, 25 + bubble.depthKm / 2, 150],
      ["scintillation.phaseRad", bubble.phaseRad, 0, 10],
    ]),
    ...limitsOf(scenario.multipath, (multipath) => [
      ["multipath.topKm", multipath.topKm, 2, 12],
      ["multipath.bendingRad", multipath.bendingRad, 0, 1.5e-3],
    ]),
    ...scenario.layers.flatMap((layer): Limit[] => [
      ["perigeeHeightKm", layer.perigeeHeightKm, 45, 150],
      ["displacementKm", layer.displacementKm, -1000, 1000],
      ["thicknessKm", layer.thicknessKm, 0.3, 10],
      ["peakDensityPerM3", layer.peakDensityPerM3, 0, 1e12],
      ["patchiness", layer.patchiness ?? 0, 0, 2],
      ["crossTiltDeg", layer.crossTiltDeg ?? 0, -3, 3],
      ["windKmPerS", layer.windKmPerS ?? 0, -0.5, 0.5],
      ["turbulence", layer.turbulence ?? 0, 0, 1],
    ]),
  ];
}

function limitsOf<Part>(part: Part | undefined, list: (part: Part) => Limit[]): Limit[] {
  return part === undefined ? [] : list(part);
}
