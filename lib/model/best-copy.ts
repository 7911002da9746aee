import { flagCode } from "./flags.ts";
import type { Summary } from "./summary.ts";

/** What a copy has to offer, the weightiest first. More is better. */
function merits(copy: Summary): number[] {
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

/** Arbitrary but fixed, and free of the file's name and place. */
function findings({ startTime, latitudeDeg, longitudeDeg, sporadicE, absorption, layers }: Summary): string {
  const heights = layers.map((layer) => [layer.perigeeHeightKm, layer.heightKm]);
  return [startTime, latitudeDeg, longitudeDeg, sporadicE.s4Max, absorption?.meanY, heights].join();
}

const byText = (a: string, b: string) => Number(a > b) - Number(a < b);

/**
 * Orders copies of one occultation, the one that counts first: negative when `a` is the better. The source decides
 * only between copies that found the same, so the same files give the same numbers wherever they are put.
 */
export function compareCopies(a: Summary, b: Summary): number {
  const [ofA, ofB] = [merits(a), merits(b)];
  const deciding = ofA.findIndex((merit, i) => merit !== ofB[i]);
  if (deciding >= 0) return ofB[deciding] - ofA[deciding];
  return byText(findings(a), findings(b)) || byText(a.source, b.source);
}
