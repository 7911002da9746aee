import type { Parameters } from "../../../model/parameters.ts";
import type { Profile } from "../../../model/profile.ts";
import type { Layer } from "../../../model/summary.ts";
import { plasmaFrequencyMHz } from "../../physics/layers/density.ts";
import { inclinationDeg } from "../../physics/layers/location.ts";
import { placeOnSheets, sheetNumbers } from "../../physics/layers/sheets.ts";
import { rounded, roundedFinite } from "../round.ts";
import type { Track } from "../track.ts";
import { heightAt } from "./heights.ts";
import type { Sighting } from "./locate.ts";
import { NO_PEAK } from "./structure.ts";

function unlocated({ candidate, reason, estimatesKm }: Sighting): Layer {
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

/** The layers as a summary lists them, with the place and the density of each one that is located. */
export function describe(track: Track, sightings: Sighting[], parameters: Parameters) {
  const layers = sightings.map(unlocated);
  const densities: Profile["densities"] = sightings.map(() => null);
  const fades = sightings.flatMap((sighting, row) => {
    if (sighting.verdict !== "located") return [];
    const { candidate, fix, structure } = sighting;
    const index = structure?.index ?? candidate.index;
    const perigeeKm = heightAt(track, index);
    const radiusKm = track.curvatureRadiusKm + perigeeKm;
    const { alongKm, sigmaKm } = fix;
    return { row, structure, index, perigeeKm, radiusKm, alongKm, sigmaKm };
  });
  const placed = placeOnSheets(fades, parameters);
  const sheets = sheetNumbers(placed, parameters);

  for (const [k, { row, structure, index, perigeeKm }] of fades.entries()) {
    const { alongKm, sigmaKm, heightKm, heightSigmaKm } = placed[k];
    const place = track.placeAlongRay(index, alongKm);
    const densityFault = structure ? structure.fault : NO_PEAK;
    const sound = densityFault ? null : structure;
    layers[row] = {
      ...layers[row],
      perigeeHeightKm: roundedFinite(perigeeKm, 2),
      located: true,
      reason: [layers[row].reason, densityFault].filter(Boolean).join(" ") || null,
      sheet: sheets[k],
      displacementKm: rounded(alongKm, 1),
      displacementSigmaKm: rounded(sigmaKm, 1),
      heightKm: rounded(heightKm, 2),
      heightSigmaKm: rounded(heightSigmaKm, 2),
      inclinationDeg: rounded(inclinationDeg(alongKm, track.curvatureRadiusKm), 2),
      latitudeDeg: rounded(place.latitudeDeg, 3),
      longitudeDeg: rounded(place.longitudeDeg, 3),
      thicknessKm: sound && rounded(sound.thicknessKm, 2),
      peakDensityPerM3: sound && Number(sound.peakPerM3.toPrecision(3)),
      peakDensitySigmaPerM3: sound && Number(sound.peakSigmaPerM3.toPrecision(2)),
      plasmaFrequencyMHz: sound && rounded(plasmaFrequencyMHz(sound.peakPerM3), 2),
    };
    densities[row] = sound && {
      heightKm: new Float32Array(sound.aboveKm.map((aboveKm) => heightKm + aboveKm)),
      densityPerM3: new Float32Array(sound.densityPerM3),
      gradientPerM3Km: new Float32Array(sound.gradientPerM3Km),
    };
  }
  return { layers, densities };
}
