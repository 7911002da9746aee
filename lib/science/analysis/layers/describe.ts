import type { Profile } from "../../../model/profile.ts";
import type { Layer } from "../../../model/summary.ts";
import { plasmaFrequencyMHz } from "../../physics/layers/density.ts";
import { inclinationDeg, trueHeightKm, trueHeightSigmaKm } from "../../physics/layers/location.ts";
import { rounded, roundedFinite } from "../round.ts";
import type { Track } from "../track.ts";
import type { Candidate } from "./candidates.ts";
import { heightAt } from "./heights.ts";
import { NO_PEAK, type Structure } from "./structure.ts";
import type { Verdict } from "./verdict.ts";

export interface Described {
  layer: Layer;
  density: Profile["densities"][number];
  candidate: Candidate;
  /** One thin screen fits it worse than the noise allows. */
  ragged: boolean;
  /** The peak density, also where it is too rough to be given. */
  strength: number;
}

export function describeUnlocated(candidate: Candidate, reason: string, estimatesKm: Layer["estimatesKm"]): Described {
  const layer = {
    perigeeHeightKm: roundedFinite(candidate.heightKm, 2),
    s4: roundedFinite(candidate.s4, 4),
    located: false,
    reason,
    sheet: null,
    displacementKm: null,
    displacementSigmaKm: null,
    heightKm: null,
    heightSigmaKm: null,
    inclinationDeg: null,
    latitudeDeg: null,
    longitudeDeg: null,
    thicknessKm: null,
    peakDensityPerM3: null,
    peakDensitySigmaPerM3: null,
    plasmaFrequencyMHz: null,
    estimatesKm,
  };
  return { layer, density: null, candidate, ragged: true, strength: 0 };
}

/** Error of the perigee height itself: from the peak of the density, and from the middle of the fade. */
const PEAK_SIGMA_KM = 0.15;
const FADE_SIGMA_KM = 0.5;

export function describeLocated(
  track: Track,
  candidate: Candidate,
  { displacementKm, sigmaKm, reason }: Verdict & { located: true },
  structure: Structure | null,
  estimatesKm: Layer["estimatesKm"],
): Described {
  const index = structure?.index ?? candidate.index;
  const perigeeKm = heightAt(track, index);
  // Eq. 17 is the sag of a chord, so its radius is the perigee's. The Earth's would add up to 0.5 km at d = 600 km.
  const radiusKm = track.curvatureRadiusKm + perigeeKm;
  const heightKm = trueHeightKm(perigeeKm, displacementKm, radiusKm);
  const perigeeSigmaKm = structure?.singlePeak ? PEAK_SIGMA_KM : FADE_SIGMA_KM;
  const place = track.placeAlongRay(index, displacementKm);
  const densityFault = structure ? structure.fault : NO_PEAK;
  const sound = densityFault ? null : structure;
  const layer = {
    perigeeHeightKm: roundedFinite(perigeeKm, 2),
    s4: roundedFinite(candidate.s4, 4),
    located: true,
    reason: [reason, densityFault].filter(Boolean).join(" ") || null,
    sheet: null,
    displacementKm: rounded(displacementKm, 1),
    displacementSigmaKm: rounded(sigmaKm, 1),
    heightKm: rounded(heightKm, 2),
    heightSigmaKm: rounded(Math.hypot(trueHeightSigmaKm(displacementKm, sigmaKm, radiusKm), perigeeSigmaKm), 2),
    inclinationDeg: rounded(inclinationDeg(displacementKm, track.curvatureRadiusKm), 2),
    latitudeDeg: rounded(place.latitudeDeg, 3),
    longitudeDeg: rounded(place.longitudeDeg, 3),
    thicknessKm: sound && rounded(sound.thicknessKm, 2),
    peakDensityPerM3: sound && Number(sound.peakPerM3.toPrecision(3)),
    peakDensitySigmaPerM3: null,
    plasmaFrequencyMHz: sound && rounded(plasmaFrequencyMHz(sound.peakPerM3), 2),
    estimatesKm,
  };
  const density = sound && {
    heightKm: new Float32Array(sound.aboveKm.map((aboveKm) => heightKm + aboveKm)),
    densityPerM3: new Float32Array(sound.densityPerM3),
    gradientPerM3Km: new Float32Array(sound.gradientPerM3Km),
  };
  return { layer, density, candidate, ragged: reason !== null, strength: structure?.peakPerM3 ?? 0 };
}
