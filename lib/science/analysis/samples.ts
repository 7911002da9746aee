import type { Parameters } from "../../model/parameters.ts";
import type { Profile } from "../../model/profile.ts";
import { fromDecibels } from "../derived/carrier.ts";
import { lookUp } from "../derived/height-table.ts";
import { oxygenLossTableDb } from "../derived/oxygen.ts";
import { exponentialAttenuationTable } from "../paper/exponential-atmosphere.ts";
import { ionosphereFreePhaseM } from "./ionosphere-free.ts";
import { type Track, traceAboveAir } from "./track.ts";

function missing(track: Track): Float32Array {
  return new Float32Array(track.length).fill(NaN);
}

function times({ length, firstTimeS, stepS }: Track): Float32Array {
  const timeS = new Float32Array(length);
  for (let i = 0; i < length; i++) timeS[i] = firstTimeS + i * stepS;
  return timeS;
}

/** The smooth curve of the paper's Fig. 3. */
function exponentialAttenuation(track: Track, { surfaceRefractivity, scaleHeightKm }: Parameters): Float32Array {
  const line = track.sightLineAt(track.grazingIndex);
  const table = exponentialAttenuationTable(line, track.curvatureRadiusKm, surfaceRefractivity, scaleHeightKm);
  const lossDb = oxygenLossTableDb(track.primary.frequencyHz);
  for (let k = 0; k < table.length; k++) table[k] *= fromDecibels(-lossDb[k]);
  const { perigeeHeightKm } = track;
  const x = new Float32Array(track.length);
  for (let i = 0; i < x.length; i++) x[i] = lookUp(table, perigeeHeightKm[i]);
  return x;
}

export function sampleSeries(track: Track, s4: ArrayLike<number>, parameters: Parameters): Profile["samples"] {
  const { primary, secondary } = track;
  traceAboveAir(track);
  return {
    timeS: times(track),
    straightLineHeightKm: new Float32Array(track.straightLineHeightKm),
    impactHeightKm: new Float32Array(track.rays.impactHeightKm),
    perigeeHeightKm: new Float32Array(track.perigeeHeightKm),
    bendingRad: new Float32Array(track.rays.bendingRad),
    phaseM: new Float32Array(primary.phaseM),
    secondPhaseM: secondary ? new Float32Array(secondary.phaseM) : missing(track),
    ionosphereFreePhaseM: ionosphereFreePhaseM(track, parameters),
    accelerationMPerS2: new Float32Array(primary.accelerationMPerS2),
    xa: primary.freeSpace ? new Float32Array(primary.xa) : missing(track),
    xp: new Float32Array(primary.xp),
    xpExact: new Float32Array(track.rays.xpExact),
    xExponential: exponentialAttenuation(track, parameters),
    s4: s4 instanceof Float32Array ? s4 : new Float32Array(s4),
  };
}
