import { flag } from "../model/flags.ts";
import { type Constellation, constellationOf } from "../model/identity.ts";
import type { Signal } from "../model/occultation.ts";

const L1_HZ = 1575.42e6;

interface UsualCarriers {
  firstHz: number;
  secondHz: number;
  /** Why each frequency is uncertain, where the constellation has more than one. The text goes into a flag. */
  firstDoubt?: string;
  secondDoubt?: string;
}

const CHANNEL = "the satellite's channel may be up to 0.25% away";
const ANY = "the constellation is not known";

const USUAL: Record<Constellation, UsualCarriers> = {
  gps: { firstHz: L1_HZ, secondHz: 1227.6e6 },
  qzss: { firstHz: L1_HZ, secondHz: 1227.6e6 },
  galileo: { firstHz: L1_HZ, secondHz: 1207.14e6, secondDoubt: "it may be E5a" },
  beidou: { firstHz: L1_HZ, secondHz: 1176.45e6, firstDoubt: "it may be B1I", secondDoubt: "it may be B2b or B3" },
  glonass: { firstHz: 1602e6, secondHz: 1246e6, firstDoubt: CHANNEL, secondDoubt: CHANNEL },
  unknown: { firstHz: L1_HZ, secondHz: 1227.6e6, firstDoubt: ANY, secondDoubt: ANY },
};

export const isUpperBand = (frequencyHz: number) => frequencyHz > 1.5e9 && frequencyHz < 1.65e9;
export const isLowerBand = (frequencyHz: number) => frequencyHz > 1.1e9 && frequencyHz < 1.35e9;

export interface Carriers {
  primary: Signal;
  secondary: Signal | null;
  flags: string[];
}

/** Takes each frequency from the file, or else from the constellation, with a flag where that is a guess. */
export function resolveCarriers(transmitter: string, primary: Signal, secondary: Signal | null): Carriers {
  const usual = USUAL[constellationOf(transmitter)];
  const guesses: string[] = [];
  const resolve = (signal: Signal, which: string, usualHz: number, doubt?: string): Signal => {
    // Every carrier is a multiple of 500 Hz; rounding undoes storage in single precision.
    const statedHz = Math.round(signal.frequencyHz / 500) * 500;
    if (isUpperBand(statedHz) || isLowerBand(statedHz)) return { ...signal, frequencyHz: statedHz };
    if (doubt) guesses.push(`${usualHz / 1e6} MHz for the ${which} signal (${doubt})`);
    return { ...signal, frequencyHz: usualHz };
  };
  return {
    primary: resolve(primary, "first", usual.firstHz, usual.firstDoubt),
    secondary: secondary && resolve(secondary, "second", usual.secondHz, usual.secondDoubt),
    flags: guesses.length
      ? [flag("carrier-assumed", `the file gives no frequency; took ${guesses.join(" and ")}`)]
      : [],
  };
}
