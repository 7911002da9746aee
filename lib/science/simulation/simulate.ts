import type { Occultation, Orbit, Signal, Vectors } from "../../model/occultation.ts";
import { gpsCalendarMs, utcMsToGps } from "../../model/time.ts";
import { checkScenario } from "./check-scenario.ts";
import type { Point } from "./earth.ts";
import type { State } from "./kepler.ts";
import { L1_HZ, L2_HZ, lossDb, wavenumberPerKm } from "./media.ts";
import { multipathModulation } from "./multipath.ts";
import { plasmaOf, type Sampling } from "./plasma.ts";
import { type Ray, traceRays } from "./ray.ts";
import { receive } from "./receiver.ts";
import type { Scenario } from "./scenario.ts";
import { Scene } from "./scene.ts";
import type { Modulation } from "./screens.ts";
import { Sheet } from "./sheet.ts";
import { type SampleTruth, type Truth, truthOf } from "./truth.ts";

/** The record that a receiver would make of this scenario. The same scenario always gives the same record. */
export function simulate(scenario: Scenario): { occultation: Occultation; truth: Truth; samples: SampleTruth } {
  const { scene, sampling } = stage(scenario);
  const timeS = new Float64Array(sampling.count).map((_, i) => i / sampling.rateHz);
  const links = Array.from({ length: sampling.count }, (_, i) => scene.linkAt(sampling.firstS + timeS[i]));
  const sheets = Sheet.allOf(scenario, scene);
  const plasma = plasmaOf(scenario, scene, sheets, sampling);
  const firstRays = traceRays(links, scene.media[0]);

  const signalOn = (carrier: number, frequencyHz: number, snr: number): Signal => {
    const medium = scene.media[carrier];
    const rays = medium === scene.media[0] ? firstRays : traceRays(links, medium);
    const signal = smoothSignal(scenario, scene, rays, frequencyHz, snr);
    modulate(signal, plasma?.modulations[carrier]);
    modulate(signal, multipathModulation(scenario, rays, medium, scene.radiusKm, frequencyHz));
    receive(signal, scenario, links);
    return signal;
  };

  const startGpsS = utcMsToGps(Date.parse(scenario.startTime));
  const receiver = scenario.receiver.toLowerCase();
  const minute = new Date(gpsCalendarMs(startGpsS)).toISOString().slice(0, 16).replace(/\D/g, "");
  const id = `${receiver}-${scenario.transmitter}-${minute}`;
  const occultation: Occultation = {
    id,
    mission: "simulated",
    receiver,
    transmitter: scenario.transmitter,
    layout: `cdaac-${scenario.layout.toLowerCase()}`,
    startGpsS,
    timeS,
    primary: signalOn(0, L1_HZ, scenario.snr),
    secondary: scenario.secondSnrRatio > 0 ? signalOn(1, L2_HZ, scenario.snr * scenario.secondSnrRatio) : null,
    receiverOrbit: toOrbit(links.map((link) => link.receiver)),
    transmitterOrbit: toOrbit(links.map((link) => link.transmitter)),
    simulated: true,
    markedBad: false,
    flags: [],
  };
  const samples = {
    perigeeHeightKm: timeS.map((_, i) => firstRays[i].perigeeKm - scene.radiusKm),
    contentTecu: plasma?.contentTecu ?? new Float64Array(sampling.count),
  };
  return { occultation, truth: truthOf(id, scenario, scene, sheets, sampling), samples };
}

/** Places the orbits so that the record starts at the scenario's time and grazes at its place. */
export function stage(scenario: Scenario): { scene: Scene; sampling: Sampling } {
  checkScenario(scenario);
  const startMs = Date.parse(scenario.startTime);
  // The Earth's rotation only turns the scene as a whole, so a scene at the wrong time has the right durations.
  const draft = new Scene(scenario, startMs);
  const ends = [scenario.topKm, scenario.bottomKm].map((heightKm) => draft.timeAtPerigee(heightKm));
  const firstS = Math.min(...ends);
  const count = Math.ceil((Math.max(...ends) - firstS) * scenario.sampleRateHz) + 1;
  const scene = new Scene(scenario, startMs - 1000 * firstS);
  return { scene, sampling: { firstS, rateHz: scenario.sampleRateHz, count } };
}

function smoothSignal(scenario: Scenario, scene: Scene, rays: Ray[], frequencyHz: number, freeSnr: number): Signal {
  const phaseM = new Float64Array(rays.length);
  const snr = new Float64Array(rays.length);
  for (let i = 0; i < rays.length; i++) {
    const { excessPathKm, attenuation, perigeeKm } = rays[i];
    phaseM[i] = 1000 * excessPathKm;
    snr[i] =
      freeSnr * Math.sqrt(attenuation) * Math.exp((-lossDb(scenario, perigeeKm - scene.radiusKm) * Math.LN10) / 20);
  }
  return { frequencyHz, phaseM, snr };
}

function modulate({ frequencyHz, phaseM, snr }: Signal, modulation: Modulation | null | undefined): void {
  if (!modulation) return;
  const metresPerRad = 1000 / wavenumberPerKm(frequencyHz);
  for (let i = 0; i < snr.length; i++) {
    snr[i] *= modulation.amplitude[i];
    phaseM[i] += metresPerRad * modulation.phaseRad[i];
  }
}

export function toOrbit(states: readonly State[]): Orbit {
  return {
    positionKm: toVectors(states.map((state) => state.positionKm)),
    velocityKmPerS: toVectors(states.map((state) => state.velocityKmPerS)),
  };
}

function toVectors(points: readonly Point[]): Vectors {
  const [x, y, z] = [0, 1, 2].map((axis) => {
    const values = new Float64Array(points.length);
    for (let i = 0; i < points.length; i++) values[i] = points[i][axis];
    return values;
  });
  return { x, y, z };
}
