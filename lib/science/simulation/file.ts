import { type ClassicAttributes, type ClassicVariable, writeClassic } from "../../formats/write/classic.ts";
import type { Occultation, Signal, Vectors } from "../../model/occultation.ts";
import { gpsCalendarMs } from "../../model/time.ts";
import { L1_HZ, L2_HZ, LIGHT_KM_PER_S } from "./media.ts";
import type { Scenario } from "./scenario.ts";
import { simulate, stage, toOrbit } from "./simulate.ts";
import type { Truth } from "./truth.ts";

const FILL = -999;
/** Seconds of 1 Hz orbit before and after the record, for the reader's interpolation. */
const ORBIT_MARGIN_S = 4;

/** The scenario as a CDAAC atmPhs or conPhs file, marked as simulated. */
export function simulateFile(scenario: Scenario): { name: string; bytes: Uint8Array; truth: Truth } {
  const { occultation, truth } = simulate(scenario);
  const attributes = globalAttributes(occultation, scenario);
  const orbits = scenario.layout === "atmPhs" ? fullRateOrbits(occultation) : lowRateOrbits(occultation, scenario);
  const variables = [
    series("time", "s", occultation.timeS),
    ...signalVariables(occultation.primary, "caL1Snr", "exL1"),
    ...signalVariables(occultation.secondary ?? absentSignal(occultation.timeS.length), "pL2Snr", "exL2"),
    ...orbits,
  ];
  const dimensions = Object.fromEntries(variables.map(({ dimensions, data }) => [dimensions[0], data.length]));
  const bytes = writeClassic({ dimensions, attributes, variables });
  return { name: `${scenario.layout}_${attributes.fileStamp}_0000.0000_nc`, bytes, truth };
}

function series(name: string, units: string, data: Float64Array | Float32Array, dimension = "time"): ClassicVariable {
  const single = data instanceof Float32Array;
  const attributes = { _FillValue: single ? Float32Array.of(FILL) : FILL, units };
  return { name, type: single ? "float" : "double", dimensions: [dimension], data, attributes };
}

function signalVariables({ snr, phaseM }: Signal, snrName: string, phaseName: string): ClassicVariable[] {
  const tenths = new Float32Array(snr.length);
  for (let i = 0; i < snr.length; i++) tenths[i] = snr[i] === FILL ? FILL : 10 * snr[i];
  return [series(snrName, "0.1 V/V", tenths), series(phaseName, "m", phaseM)];
}

function absentSignal(count: number): Signal {
  const fill = new Float64Array(count).fill(FILL);
  return { frequencyHz: L2_HZ, phaseM: fill, snr: fill };
}

function vectorVariables(suffix: string, units: string, vectors: Vectors, dimension?: string): ClassicVariable[] {
  return (["x", "y", "z"] as const).map((axis) => series(axis + suffix, units, vectors[axis], dimension));
}

function fullRateOrbits({ receiverOrbit, transmitterOrbit }: Occultation): ClassicVariable[] {
  return [
    ...vectorVariables("Leo", "km", receiverOrbit.positionKm),
    ...vectorVariables("dLeo", "km/s", receiverOrbit.velocityKmPerS),
    ...vectorVariables("Gps", "km", transmitterOrbit.positionKm),
    ...vectorVariables("dGps", "km/s", transmitterOrbit.velocityKmPerS),
  ];
}

function lowRateOrbits({ startGpsS, timeS }: Occultation, scenario: Scenario): ClassicVariable[] {
  const { scene, sampling } = stage(scenario);
  const count = Math.ceil(timeS[timeS.length - 1]) + 2 * ORBIT_MARGIN_S + 1;
  const links = Array.from({ length: count }, (_, i) => scene.linkAt(sampling.firstS + i - ORBIT_MARGIN_S));
  const received = Float64Array.from(links, (_, i) => startGpsS + i - ORBIT_MARGIN_S);
  const sent = received.map((gpsS, i) => gpsS - (links[i].toTransmitterKm + links[i].toReceiverKm) / LIGHT_KM_PER_S);
  return [
    series("orbtime", "GPS seconds", received, "orbtime"),
    series("txmitLR", "GPS seconds", sent, "orbtime"),
    ...vectorVariables("LeoLR", "km", toOrbit(links.map((link) => link.receiver)).positionKm, "orbtime"),
    ...vectorVariables("GnssLR", "km", toOrbit(links.map((link) => link.transmitter)).positionKm, "orbtime"),
  ];
}

function globalAttributes({ startGpsS, timeS }: Occultation, scenario: Scenario) {
  const start = new Date(gpsCalendarMs(startGpsS));
  const year = start.getUTCFullYear();
  const dayOfYear = Math.floor((start.getTime() - Date.UTC(year, 0, 0)) / 86_400_000);
  const clock = start.toISOString().slice(11, 16).replace(":", ".");
  return {
    ...(scenario.layout === "conPhs" && { occfreq1: L1_HZ, occfreq2: L2_HZ, conId: "G" }),
    year: Int32Array.of(year),
    month: Int32Array.of(start.getUTCMonth() + 1),
    day: Int32Array.of(start.getUTCDate()),
    hour: Int32Array.of(start.getUTCHours()),
    minute: Int32Array.of(start.getUTCMinutes()),
    second: start.getUTCSeconds() + start.getUTCMilliseconds() / 1000,
    startTime: startGpsS,
    stopTime: startGpsS + timeS[timeS.length - 1],
    fileStamp: [scenario.receiver, year, String(dayOfYear).padStart(3, "0"), clock, scenario.transmitter].join("."),
    occsatId: Int32Array.of(Number(scenario.transmitter.slice(1))),
    setting: Int32Array.of(scenario.geometry === "setting" ? 1 : 0),
    bad: "0",
    comment: "Simulated, not measured.",
  } satisfies ClassicAttributes;
}
