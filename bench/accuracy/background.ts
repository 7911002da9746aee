import type { Occultation } from "../../lib/model/occultation.ts";
import { DEFAULT_PARAMETERS } from "../../lib/model/parameters.ts";
import { buildTrack } from "../../lib/science/analysis/track.ts";

const [BOTTOM_KM, MIDDLE_KM] = [50, 100];

/**
 * Lays the first signal of a measured record over simulated ones of its sample rate, as a product of the two fields.
 * They then have a real receiver's noise, clock and antenna, and that record's own weak layers. The two are aligned
 * at a height of 100 km, and the measured one is mirrored at its top and at 50 km, to leave its neutral air out.
 */
export function measuredBackground(measured: Occultation): (simulated: Occultation) => Occultation {
  const { primary, straightLineHeightKm: heightsKm, geometry } = buildTrack(measured, DEFAULT_PARAMETERS);
  const kept = [...heightsKm.keys()].filter((i) => heightsKm[i] >= BOTTOM_KM && primary.intensity[i] >= 0);
  if (geometry === "setting") kept.reverse();
  const middle = kept.findIndex((i) => heightsKm[i] >= MIDDLE_KM);
  const last = kept.length - 1;
  const slopeM = [0, last - 4].map((k) => (primary.phaseM[kept[k + 4]] - primary.phaseM[kept[k]]) / 4);

  return (simulated) => {
    const track = buildTrack(simulated, DEFAULT_PARAMETERS);
    const up = track.geometry === "rising" ? 1 : -1;
    const centre = track.straightLineHeightKm.findIndex((km) => up * (km - MIDDLE_KM) >= 0);
    const [snr, phaseM] = [simulated.primary.snr.slice(), simulated.primary.phaseM.slice()];
    for (let i = 0; i < snr.length; i++) {
      const k = middle + up * (i - centre);
      const edge = Math.max(0, Math.min(last, k));
      const mirrored = kept[Math.max(0, Math.min(last, 2 * edge - k))];
      snr[i] *= Math.sqrt(primary.intensity[mirrored]);
      // A mirror reverses the Doppler shift, which the second term undoes.
      phaseM[i] += primary.phaseM[mirrored] + 2 * (k - edge) * slopeM[edge === 0 ? 0 : 1];
    }
    return { ...simulated, primary: { ...simulated.primary, snr, phaseM }, secondary: null };
  };
}
