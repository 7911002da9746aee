import type { Parameters } from "../../../model/parameters.ts";
import { SHARED_SHEET } from "../calibration.ts";

interface Height {
  heightKm: number;
  heightSigmaKm: number;
}

/**
 * Numbers the sheets of a record from 1, in the order of their strongest fades. The heights must come from each fade
 * alone, since the joint posterior assumes a shared sheet and so cannot test for one.
 *
 * In order of rising sigma, each fade joins the nearest sheet within two sigmas, or starts a new sheet. A height that
 * is too uncertain to tell sheets apart gets null.
 */
export function sheetNumbers(heights: Height[], { layerCorrugationKm }: Parameters): (number | null)[] {
  const known = heights.filter(({ heightSigmaKm }) => heightSigmaKm <= SHARED_SHEET.numberedSigmaKm);
  const seeds: Height[] = [];
  const seedOf = new Map<Height, Height>();
  for (const one of known.toSorted((a, b) => a.heightSigmaKm - b.heightSigmaKm)) {
    const sigmasFrom = (other: Height) =>
      Math.abs(one.heightKm - other.heightKm) / Math.hypot(one.heightSigmaKm, other.heightSigmaKm, layerCorrugationKm);
    const [nearest] = seeds.filter((other) => sigmasFrom(other) <= 2).sort((a, b) => sigmasFrom(a) - sigmasFrom(b));
    if (!nearest) seeds.push(one);
    seedOf.set(one, nearest ?? one);
  }
  const sheets = heights.map((one) => seedOf.get(one));
  const inOrder = [...new Set(sheets.filter((sheet) => sheet !== undefined))];
  return sheets.map((sheet) => (sheet ? inOrder.indexOf(sheet) + 1 : null));
}
