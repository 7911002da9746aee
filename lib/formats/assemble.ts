import { flag, flagCode, OSCILLATOR_PHASE } from "../model/flags.ts";
import { identify } from "../model/identity.ts";
import type { Occultation, Signal, Vectors } from "../model/occultation.ts";
import { tabulate } from "../science/signal/tabulate.ts";
import { resolveCarriers } from "./carriers.ts";
import { checkOnePass } from "./joined.ts";
import type { Sounding } from "./layouts/layout.ts";
import { mergeRates } from "./mixed-rates.ts";
import { type Dataset, textAttribute } from "./netcdf/dataset.ts";
import { singleStep } from "./netcdf/values.ts";
import { orbitFromPositions } from "./orbits/interpolate.ts";
import { coarse } from "./refusals.ts";

/** The coarsest acceptable resolution of the stored phase: about the phase noise of a strong signal. */
const COARSEST_PHASE_M = 0.002;

/**
 * Cuts off the padding that fills each record of a file to the longest one. Padding is not damage, and gets no flag.
 */
function withoutPadding(sounding: Sounding): Sounding {
  const { timeS, primary, receiverKm } = sounding;
  let length = timeS.length;
  const isBlank = (i: number) => !timeS[i] && !primary.phaseM[i] && !receiverKm.x[i];
  while (length > 0 && isBlank(length - 1)) length--;
  if (length === timeS.length) return sounding;

  const cut = (values: Float64Array) => values.subarray(0, length);
  const cutVectors = ({ x, y, z }: Vectors) => ({ x: cut(x), y: cut(y), z: cut(z) });
  const cutSignal = (signal: Signal) => ({ ...signal, phaseM: cut(signal.phaseM), snr: cut(signal.snr) });
  return {
    ...sounding,
    timeS: cut(timeS),
    primary: cutSignal(primary),
    secondary: sounding.secondary && cutSignal(sounding.secondary),
    receiverKm: cutVectors(receiverKm),
    transmitterKm: cutVectors(sounding.transmitterKm),
  };
}

/**
 * Whether the file's attributes call the data simulated. "Simulated, not measured" does, and "measured, not simulated"
 * does not. A sentence about the NCO phase counts only if that phase is the one that was read.
 */
function saysSimulated(dataset: Dataset, flags: string[]): boolean {
  const isOscillator = flags.some((text) => flagCode(text) === OSCILLATOR_PHASE);
  return ["comment", "title", "source"]
    .flatMap((name) => textAttribute(dataset, name).split(". "))
    .filter((sentence) => isOscillator || !/^(the )?NCO phases?\b/i.test(sentence))
    .some((sentence) => /(?<!\b(not|non|never)[- ](an? )?)\b(simulated|synthetic)\b/i.test(sentence));
}

/**
 * Refuses a phase stored in single precision with a large offset. It is resolved only to centimetres, and that rounding
 * noise would read as atmospheric structure.
 */
function checkPhasePrecision(phaseM: Float64Array): void {
  const probesM = tabulate(16, (k) => phaseM[(k * phaseM.length) >> 4]).filter(Number.isFinite);
  const stepM = singleStep(Math.min(...probesM.map(Math.abs)));
  if (
    stepM > COARSEST_PHASE_M &&
    new Set(probesM).size > 1 &&
    probesM.every((valueM) => Math.fround(valueM) === valueM)
  )
    throw coarse(`the phase is stored in steps of ${Number(stepM.toPrecision(2))} m`);
}

/** The steps that all layouts share: identity, carrier frequencies, removal of padding and merging of sample rates. */
export function assemble(sounding: Sounding, dataset: Dataset): Occultation {
  checkOnePass(sounding.timeS, sounding.receiverKm, sounding.transmitterKm);
  checkPhasePrecision(sounding.primary.phaseM);
  const identity = identify({
    ...sounding.names,
    startGpsS: sounding.startGpsS,
    receiverPositionKm: sounding.receiverKm,
    transmitterPositionKm: sounding.transmitterKm,
  });
  // Some files write zeros for a signal that was never tracked.
  const secondary = sounding.secondary?.phaseM.some((valueM) => Math.abs(valueM) > 0) ? sounding.secondary : null;
  const carriers = resolveCarriers(identity.transmitter, sounding.primary, secondary);
  const flags = [...sounding.flags, ...carriers.flags];
  if (identity.transmitter.startsWith("U")) {
    flags.push(flag("transmitter-unknown", "the file does not name the transmitter, so its position stands in the id"));
  }
  const merged = mergeRates(withoutPadding({ ...sounding, ...carriers, flags }));
  const { timeS, receiverKm, transmitterKm } = merged;
  return {
    ...identity,
    layout: merged.layout,
    startGpsS: merged.startGpsS,
    timeS,
    primary: merged.primary,
    secondary: merged.secondary,
    markedBad: merged.markedBad,
    flags: merged.flags,
    receiverOrbit: orbitFromPositions({ timeS, positionKm: receiverKm }),
    transmitterOrbit: orbitFromPositions({ timeS, positionKm: transmitterKm }),
    simulated: identity.mission === "simulated" || saysSimulated(dataset, flags),
  };
}
