import { flagCode } from "./flags.ts";
import type { Summary } from "./summary.ts";

/** The criteria by which copies are ranked, most important first. A higher value is better. */
function ranking(copy: Summary): number[] {
  const { eligible, fRegion } = copy.sporadicE;
  return [
    Number(!copy.markedBad),
    // A simulation may borrow the names and the minute of a real sounding.
    Number(!copy.simulated),
    // A record under turbulence still counts in the unscreened rate.
    eligible ? 2 : Number(fRegion === true),
    copy.absorption?.bands.filter((band) => band.valid).length ?? 0,
    Number(!copy.flags.some((text) => flagCode(text) === "oscillator-phase")),
    Number.parseInt(copy.algorithmVersion, 10) || 0,
    -copy.flags.length,
  ];
}

/** A tie-breaker that is arbitrary but deterministic, and independent of the file's name and location. */
function tieBreaker({ startTime, latitudeDeg, longitudeDeg, sporadicE, absorption, layers }: Summary): string {
  const heights = layers.map((layer) => [layer.perigeeHeightKm, layer.heightKm]);
  return [startTime, latitudeDeg, longitudeDeg, sporadicE.s4Max, absorption?.meanY, heights].join();
}

const byText = (a: string, b: string) => Number(a > b) - Number(a < b);

/**
 * Compares copies of one occultation, best first: the result is negative if `a` is better. The source breaks ties only
 * between copies with the same results, so the same files give the same numbers wherever they are stored.
 */
export function compareCopies(a: Summary, b: Summary): number {
  const [ofA, ofB] = [ranking(a), ranking(b)];
  const deciding = ofA.findIndex((value, i) => value !== ofB[i]);
  if (deciding >= 0) return ofB[deciding] - ofA[deciding];
  return byText(tieBreaker(a), tieBreaker(b)) || byText(a.source, b.source);
}
