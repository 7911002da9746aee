import type { Parameters } from "../../../model/parameters.ts";
import { median } from "../../signal/statistics.ts";
import { BAND } from "../calibration.ts";

/** A band that has passed the tests that look at it alone. */
export interface Candidate {
  heightKm: number;
  lossDb: number;
  /** The part of its uncertainty that its neighbours do not share. */
  randomDb: number;
  /** Gives the shape of the loss between bands, never its size. */
  oxygenDb: number;
}

const EMPTY_SPACE: Candidate = { heightKm: Infinity, lossDb: 0, randomDb: 0, oxygenDb: 0 };

/** Least-squares ratio of loss to oxygen loss, drawn toward 1 while the bands say little. */
function oxygenRatio(above: Candidate[]): { ratio: number; sigma: number } {
  let weight = 1;
  let sum = 1;
  for (const { lossDb, oxygenDb, randomDb } of above) {
    weight += (oxygenDb / randomDb) ** 2;
    sum += (oxygenDb * lossDb) / randomDb ** 2;
  }
  return { ratio: sum / weight, sigma: 1 / Math.sqrt(weight) };
}

/** How far a band's loss lies from the course of those above it, and how far it may. */
function departure(band: Candidate, above: Candidate[]): { missDb: number; allowedDb: number } {
  const anchor = above.at(-1) ?? EMPTY_SPACE;
  const { ratio, sigma } = oxygenRatio(above);
  const oxygenRiseDb = band.oxygenDb - anchor.oxygenDb;
  return {
    missDb: band.lossDb - anchor.lossDb - ratio * oxygenRiseDb,
    allowedDb:
      BAND.stepSigmas * Math.sqrt(band.randomDb ** 2 + anchor.randomDb ** 2) +
      (BAND.slopeTolerance * Math.abs(ratio) + BAND.stepSigmas * sigma) * oxygenRiseDb,
  };
}

/**
 * How much of each band's loss may be a change of gain, for bands that run from the top down.
 *
 * A ray sums the absorption of all the air above its perigee, so true loss starts from nothing and grows smoothly.
 * Loss where the air is transparent, a sudden step, and any mismatch across bands that were left out are therefore
 * the instrument's. They hold for all bands below, until the loss returns to its former course.
 */
export function gainOffsetsDb(bands: Candidate[], { transparentKm }: Parameters): number[] {
  const transparent = bands.filter((band) => band.heightKm >= transparentKm);
  const startDb = median(transparent.map((band) => band.lossDb - band.oxygenDb)) || 0;
  const levelled: Candidate[] = [];
  let stepsDb = 0;

  return bands.map(({ heightKm, lossDb, randomDb, oxygenDb }, k) => {
    const band = { heightKm, lossDb: lossDb - startDb, randomDb, oxygenDb };
    // A step inside the band above makes that band uncertain, so the one before it is asked too.
    const near = departure(band, levelled.slice(-BAND.slopeBands));
    const far = k > 1 ? departure(band, levelled.slice(-BAND.slopeBands - 1, -1)) : near;
    const { missDb, allowedDb } = far.allowedDb < near.allowedDb ? far : near;
    const adjoins = k > 0 ? bands[k - 1].heightKm - heightKm === 1 : transparent.length > 0;

    if (!adjoins || Math.abs(missDb - stepsDb) > allowedDb) stepsDb = missDb;
    else if (Math.abs(far.missDb - stepsDb) > far.allowedDb) stepsDb = far.missDb;
    else if (Math.abs(missDb) < Math.abs(missDb - stepsDb) - allowedDb / 2) stepsDb = 0;
    band.lossDb -= stepsDb;
    levelled.push(band);
    return startDb + stepsDb;
  });
}
