import { flag, flagCode, OSCILLATOR_PHASE } from "../../model/flags.ts";
import type { Occultation } from "../../model/occultation.ts";
import { DEFAULT_PARAMETERS, type Parameters, resolveParameters } from "../../model/parameters.ts";
import type { Profile } from "../../model/profile.ts";
import type { Summary } from "../../model/summary.ts";
import { gpsToUtcMs, isoTime } from "../../model/time.ts";
import { ALGORITHM_VERSION, SOFTWARE_VERSION } from "../../model/version.ts";
import { azimuthDeg, localTimeH } from "../geometry/place.ts";
import { withScratch } from "../signal/scratch.ts";
import { measureAbsorption } from "./absorption.ts";
import { layerDisplacement, neutralDisplacement } from "./displacement-curves.ts";
import { eRegionGeometry } from "./e-region.ts";
import { fieldOf } from "./focus-image.ts";
import { analyseLayers } from "./layers/index.ts";
import { NO_PHASE_INDICES } from "./layers/phase-indices.ts";
import { roundedFinite } from "./round.ts";
import { sampleSeries } from "./samples.ts";
import { buildTrack, type Track } from "./track.ts";

export interface AnalyseOptions {
  /** Where the record came from, for the summary. */
  source?: string;
  /** Checksum of that file, for the provenance. */
  sourceSha256?: string;
  parameters?: Partial<Parameters>;
}

function tangentPoint(track: Track): Pick<Summary, "latitudeDeg" | "longitudeDeg" | "localTimeH" | "azimuthDeg"> {
  const { footKm, towardTransmitter } = track.sightLineAt(track.grazingIndex);
  const { latitudeDeg, longitudeDeg } = track.placeAlongRay(track.grazingIndex, 0);
  return {
    latitudeDeg: roundedFinite(latitudeDeg, 3),
    longitudeDeg: roundedFinite(longitudeDeg, 3),
    localTimeH: roundedFinite(localTimeH(track.utcMsAt(track.grazingIndex), longitudeDeg), 3) % 24,
    azimuthDeg: roundedFinite(azimuthDeg(footKm, towardTransmitter), 2) % 360,
  };
}

function originFlags({ simulated, markedBad, flags }: Occultation): string[] {
  return [
    ...(simulated ? [flag("simulated", "this record was simulated, not measured")] : []),
    ...(markedBad ? [flag("marked-bad", "the processing centre rejected this record")] : []),
    ...flags,
  ];
}

const hasOscillatorPhase = ({ flags }: Occultation) => flags.some((text) => flagCode(text) === OSCILLATOR_PHASE);

/** Runs the steps that a summary needs. Also returns the intermediate results from which a profile is built. */
function measure(occultation: Occultation, options: AnalyseOptions) {
  const parameters = options.parameters ? resolveParameters(options.parameters) : { ...DEFAULT_PARAMETERS };
  const track = buildTrack(occultation, parameters);
  const { absorption, flags: absorptionFlags } = measureAbsorption(track, parameters);
  const { sporadicE, layers, densities, wholeS4, flags } = analyseLayers(
    track,
    parameters,
    hasOscillatorPhase(occultation),
  );

  const { id, mission, receiver, transmitter, simulated, markedBad } = occultation;
  const summary: Summary = {
    id,
    source: options.source ?? "",
    mission,
    receiver,
    transmitter,
    startTime: isoTime(gpsToUtcMs(occultation.startGpsS)),
    geometry: track.geometry,
    ...tangentPoint(track),
    simulated,
    markedBad,
    algorithmVersion: ALGORITHM_VERSION,
    softwareVersion: SOFTWARE_VERSION,
    sourceSha256: options.sourceSha256 ?? null,
    flags: [...originFlags(occultation), ...track.flags, ...absorptionFlags, ...flags],
    absorption,
    sporadicE: { ...sporadicE, ...(hasOscillatorPhase(occultation) && NO_PHASE_INDICES), ...eRegionGeometry(track) },
    layers,
  };
  return { summary, parameters, track, wholeS4, densities };
}

function profileOf(occultation: Occultation, options: AnalyseOptions): Profile {
  const { summary, parameters, track, wholeS4, densities } = measure(occultation, options);
  const { layout } = occultation;
  const oscillatorPhase = hasOscillatorPhase(occultation);
  return {
    summary,
    provenance: { sourceSha256: options.sourceSha256 ?? "", layout, softwareVersion: SOFTWARE_VERSION, parameters },
    curvatureRadiusKm: track.curvatureRadiusKm,
    frequencyHz: track.primary.frequencyHz,
    secondFrequencyHz: track.secondary?.frequencyHz ?? null,
    samples: sampleSeries(track, wholeS4(), parameters),
    displacement: neutralDisplacement(track, parameters, oscillatorPhase),
    densities,
    layerDisplacements: summary.layers.map((layer) =>
      oscillatorPhase ? null : layerDisplacement(track, layer, parameters),
    ),
    ...(!oscillatorPhase && { field: fieldOf(track) }),
  };
}

/**
 * The whole analysis of one occultation, which is left unchanged.
 * Throws a Refusal for a record that cannot be analysed, and a UsageError for wrong parameters.
 */
export function analyse(occultation: Occultation, options: AnalyseOptions = {}): Profile {
  return withScratch(() => profileOf(occultation, options));
}

/** The summary that `analyse` gives, without the cost of the profile's series. */
export function summarise(occultation: Occultation, options: AnalyseOptions = {}): Summary {
  return withScratch(() => measure(occultation, options).summary);
}
