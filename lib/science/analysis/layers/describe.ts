import type { Parameters } from "../../../model/parameters.ts";
import type { Profile } from "../../../model/profile.ts";
import type { Layer } from "../../../model/summary.ts";
import { plasmaFrequencyMHz } from "../../derived/density.ts";
import { type FadeEstimate, focusLocation, isPriorDominated, locateFades } from "../../empirical/layers/posterior.ts";
import type { PossibleTop } from "../../empirical/layers/priors.ts";
import { sheetNumbers } from "../../empirical/layers/sheets.ts";
import { inclinationDeg } from "../../paper/location.ts";
import { rounded, roundedFinite } from "../round.ts";
import type { Track } from "../track.ts";
import { heightAt } from "./heights.ts";
import type { ExaminedFade } from "./locate.ts";
import { NO_PEAK } from "./structure.ts";

function unlocated({ candidate, reason, estimatesKm }: ExaminedFade): Layer {
  const [correlation, rmsRatio, backPropagation] = estimatesKm.map((km) => rounded(km, 1));
  return {
    perigeeHeightKm: roundedFinite(candidate.heightKm, 2),
    s4: roundedFinite(candidate.s4, 4),
    located: false,
    reason,
    sheet: null,
    displacementKm: null,
    displacementSigmaKm: null,
    heightKm: null,
    heightSigmaKm: null,
    priorDominated: null,
    inclinationDeg: null,
    latitudeDeg: null,
    longitudeDeg: null,
    thicknessKm: null,
    peakDensityPerM3: null,
    peakDensitySigmaPerM3: null,
    plasmaFrequencyMHz: null,
    focusKm: null,
    focusSigmaKm: null,
    focusScaleKm: null,
    estimatesKm: { correlation, rmsRatio, backPropagation },
  };
}

const PRIOR_DOMINATED = "The height rests mostly on the priors, since the focus alone leaves it uncertain.";

/** The location of each fade, the number of its sheet, and whether its height rests mostly on the priors. */
function locations(fades: FadeEstimate[], tops: PossibleTop[], parameters: Parameters) {
  const byFocus = fades.map((fade) => focusLocation(fade, parameters));
  const posteriors = parameters.layerPrior
    ? locateFades(fades, tops, parameters)
    : byFocus.map((location) => ({ joint: location, alone: location }));
  const alone = posteriors.map((posterior) => posterior.alone);
  const sheets = sheetNumbers(alone, parameters);
  return posteriors.map(({ joint }, k) => {
    const priorDominated = isPriorDominated(byFocus[k], alone[k]);
    return { ...joint, sheet: sheets[k], priorDominated };
  });
}

/**
 * The layers as a summary lists them, with the place and the density of each located layer. `tops` are the possible
 * upper limits of the disturbed heights.
 */
export function describe(track: Track, examined: ExaminedFade[], tops: PossibleTop[], parameters: Parameters) {
  const layers = examined.map(unlocated);
  const densities: Profile["densities"] = examined.map(() => null);
  const fades = examined.flatMap((fade, row) => {
    if (fade.verdict !== "located") return [];
    const { candidate, ray, focus, position, structure } = fade;
    const index = structure?.index ?? candidate.index;
    const perigeeKm = heightAt(track, index);
    const radiusKm = track.curvatureRadiusKm + perigeeKm;
    const smooth = structure?.smooth ?? false;
    const estimate = { ...position, s4: candidate.s4, perigeeKm, radiusKm, smooth, ray, mS2PerM: focus.mS2PerM };
    return { ...estimate, row, structure, index };
  });
  const located = locations(fades, tops, parameters);

  for (const [k, { row, structure, index, perigeeKm, focusKm, focusSigmaKm, focusScaleKm }] of fades.entries()) {
    const { alongKm, sigmaKm, heightKm, heightSigmaKm, sheet, priorDominated } = located[k];
    const place = track.placeAlongRay(index, alongKm);
    const densityFault = structure ? structure.fault : NO_PEAK;
    const reported = densityFault ? null : structure;
    layers[row] = {
      ...layers[row],
      perigeeHeightKm: roundedFinite(perigeeKm, 2),
      located: true,
      reason: [layers[row].reason, priorDominated && PRIOR_DOMINATED, densityFault].filter(Boolean).join(" ") || null,
      sheet,
      displacementKm: rounded(alongKm, 1),
      displacementSigmaKm: rounded(sigmaKm, 1),
      heightKm: rounded(heightKm, 2),
      heightSigmaKm: rounded(heightSigmaKm, 2),
      priorDominated,
      inclinationDeg: rounded(inclinationDeg(alongKm, track.curvatureRadiusKm), 2),
      latitudeDeg: rounded(place.latitudeDeg, 3),
      longitudeDeg: rounded(place.longitudeDeg, 3),
      thicknessKm: reported && rounded(reported.thicknessKm, 2),
      peakDensityPerM3: reported && Number(reported.peakPerM3.toPrecision(3)),
      peakDensitySigmaPerM3: reported && Number(reported.peakSigmaPerM3.toPrecision(2)),
      plasmaFrequencyMHz: reported && rounded(plasmaFrequencyMHz(reported.peakPerM3), 2),
      focusKm: rounded(focusKm, 1),
      focusSigmaKm: rounded(focusSigmaKm, 1),
      focusScaleKm: rounded(focusScaleKm, 0),
    };
    densities[row] = reported && {
      heightKm: new Float32Array(reported.aboveKm.map((aboveKm) => heightKm + aboveKm)),
      densityPerM3: new Float32Array(reported.densityPerM3),
      gradientPerM3Km: new Float32Array(reported.gradientPerM3Km),
    };
  }
  return { layers, densities };
}
