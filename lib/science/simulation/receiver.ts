import type { Signal } from "../../model/occultation.ts";
import { LIGHT_KM_PER_S, wavenumberPerKm } from "./media.ts";
import { Random } from "./random.ts";
import type { Link } from "./ray.ts";
import type { Scenario } from "./scenario.ts";

/** Ripple from reflections off the spacecraft, as a share of the gain's drift. */
const RIPPLE_SHARE = 0.15;

/** Adds the instrument's effects, in place, to a signal that holds the field at the antenna. */
export function receive(signal: Signal, scenario: Scenario, links: readonly Link[]): void {
  if (scenario.rangeSpreading) spreadWithRange(signal, links);
  if (scenario.gainDriftDb) driftGain(signal, scenario, scenario.gainDriftDb);
  if (scenario.clockAllanDeviation) addClockNoise(signal, scenario, scenario.clockAllanDeviation);
  if (scenario.noise) addThermalNoise(signal, scenario);
}

function spreadWithRange({ snr }: Signal, links: readonly Link[]): void {
  const rangesKm = links.map((link) => link.toTransmitterKm + link.toReceiverKm);
  const topRangeKm = Math.min(rangesKm[0], rangesKm[rangesKm.length - 1]);
  for (let i = 0; i < snr.length; i++) snr[i] *= topRangeKm / rangesKm[i];
}

/** A gain that drifts quadratically in time, as the ray moves through the antenna's pattern, plus a slow ripple. */
function driftGain({ snr, frequencyHz }: Signal, scenario: Scenario, driftDb: number): void {
  const random = new Random(scenario.seed, `gain ${frequencyHz}`);
  const anyBow = random.between(-0.5, 0.5);
  const bow = scenario.gainBow ?? anyBow;
  const rippleSamples = random.between(10, 30) * scenario.sampleRateHz;
  const rippleStart = random.unit();
  for (let i = 0; i < snr.length; i++) {
    const descent = (scenario.geometry === "setting" ? i : snr.length - 1 - i) / (snr.length - 1);
    const ripple = (scenario.gainRipple ?? RIPPLE_SHARE) * Math.sin(2 * Math.PI * (i / rippleSamples + rippleStart));
    snr[i] *= 10 ** ((driftDb * (descent + bow * descent * (1 - descent) + ripple)) / 20);
  }
}

/** Clock noise: a random walk of the clock's error, which is the same in metres on both carriers. */
function addClockNoise({ phaseM }: Signal, scenario: Scenario, allanDeviation: number): void {
  const random = new Random(scenario.seed, "clock");
  const stepM = (1000 * LIGHT_KM_PER_S * allanDeviation) / Math.sqrt(scenario.sampleRateHz);
  for (let i = 0, errorM = 0; i < phaseM.length; i++) {
    errorM += stepM * random.normal();
    phaseM[i] += errorM;
  }
}

/** The SNR is stated for 1 Hz, so the noise in each of I and Q has σ = √(f/2) at the sample rate f. */
function addThermalNoise({ snr, phaseM, frequencyHz }: Signal, scenario: Scenario): void {
  const random = new Random(scenario.seed, `noise ${frequencyHz}`);
  const sigma = Math.sqrt(scenario.sampleRateHz / 2);
  const metresPerRad = 1000 / wavenumberPerKm(frequencyHz);
  for (let i = 0; i < snr.length; i++) {
    const inPhase = snr[i] + sigma * random.normal();
    const quadrature = sigma * random.normal();
    snr[i] = Math.sqrt(inPhase * inPhase + quadrature * quadrature);
    phaseM[i] += metresPerRad * Math.atan2(quadrature, inPhase);
  }
}
