import type { Parameters } from "../../../model/parameters.ts";
import { median } from "../../signal/statistics.ts";
import { BAND } from "../calibration.ts";

/** A band that has passed the single-band tests. */
export interface AcceptedBand {
  heightKm: number;
  lossDb: number;
  /** The part of the loss's sigma that is independent between bands. */
  randomDb: number;
  /** The modelled oxygen loss. Only its shape against height is used, not its size. */
  oxygenDb: number;
}

const EMPTY_SPACE: AcceptedBand = { heightKm: Infinity, lossDb: 0, randomDb: 0, oxygenDb: 0 };

/** Weighted least-squares ratio of measured loss to oxygen loss, with a normal prior of 1 ± 1. */
function oxygenRatio(above: AcceptedBand[]): { ratio: number; sigma: number } {
  let weight = 1;
  let sum = 1;
  for (const { lossDb, oxygenDb, randomDb } of above) {
    weight += (oxygenDb / randomDb) ** 2;
    sum += (oxygenDb * lossDb) / randomDb ** 2;
  }
  return { ratio: sum / weight, sigma: 1 / Math.sqrt(weight) };
}

/** The residual of a band's loss from the value that the bands above predict, and the tolerance of that residual. */
function departure(band: AcceptedBand, above: AcceptedBand[]): { residualDb: number; allowedDb: number } {
  const anchor = above.at(-1) ?? EMPTY_SPACE;
  const { ratio, sigma } = oxygenRatio(above);
  const oxygenRiseDb = band.oxygenDb - anchor.oxygenDb;
  return {
    residualDb: band.lossDb - anchor.lossDb - ratio * oxygenRiseDb,
    allowedDb:
      BAND.stepSigmas * Math.sqrt(band.randomDb ** 2 + anchor.randomDb ** 2) +
      (BAND.slopeTolerance * Math.abs(ratio) + BAND.stepSigmas * sigma) * oxygenRiseDb,
  };
}

/**
 * The part of each band's loss that may be a change of receiver gain. The bands run from the top down.
 *
 * A ray integrates the absorption of all the air above its perigee, so the true loss starts at zero and grows smoothly
 * downward. Three things are therefore attributed to the instrument: loss where the air is transparent, a sudden step,
 * and any mismatch across rejected bands. Each offset applies to all lower bands, until the loss returns to its earlier
 * trend.
 */
export function gainOffsetsDb(bands: AcceptedBand[], { transparentKm }: Parameters): number[] {
  const transparent = bands.filter((band) => band.heightKm >= transparentKm);
  const startDb = median(transparent.map((band) => band.lossDb - band.oxygenDb)) || 0;
  const levelled: AcceptedBand[] = [];
  let stepsDb = 0;

  return bands.map(({ heightKm, lossDb, randomDb, oxygenDb }, k) => {
    const band = { heightKm, lossDb: lossDb - startDb, randomDb, oxygenDb };
    // A step inside the band above inflates that band's sigma, so the band two above is compared as well.
    const near = departure(band, levelled.slice(-BAND.slopeBands));
    const far = k > 1 ? departure(band, levelled.slice(-BAND.slopeBands - 1, -1)) : near;
    const { residualDb, allowedDb } = far.allowedDb < near.allowedDb ? far : near;
    const adjoins = k > 0 ? bands[k - 1].heightKm - heightKm === 1 : transparent.length > 0;

    if (!adjoins || Math.abs(residualDb - stepsDb) > allowedDb) stepsDb = residualDb;
    else if (Math.abs(far.residualDb - stepsDb) > far.allowedDb) stepsDb = far.residualDb;
    else if (Math.abs(residualDb) < Math.abs(residualDb - stepsDb) - allowedDb / 2) stepsDb = 0;
    band.lossDb -= stepsDb;
    levelled.push(band);
    return startDb + stepsDb;
  });
}
