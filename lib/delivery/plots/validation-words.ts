import { ignoresCrossSlopes, OLD_HEIGHTS_NOTE } from "../../model/version.ts";
import { RETRIEVED_SHARE } from "../../science/empirical/calibration.ts";
import type { Validation } from "../../use-cases/validate/compare.ts";
import { DRIFT_CLASSES, type Group, type Grouping } from "../../use-cases/validate/groups.ts";
import type { HeightSigma } from "../../use-cases/validate/height-sigma.ts";
import { LEAST_DAYS } from "../../use-cases/validate/held-out.ts";
import type { Estimate } from "../../use-cases/validate/jackknife.ts";
import type { Predictor, Relation } from "../../use-cases/validate/strength.ts";
import { CRITERION_NAMES, counted, exact, fixed, latitude, longitude, percent, simulatedMark } from "./words.ts";

/** The sentences that the printed report and the figure share. */

export const VIRTUAL_HEIGHT =
  "h′Es is a virtual height, a little above the true one, so a small negative bias is to be expected.";

const NAMED_STATIONS = 6;

export const PREDICTOR_NAMES: Record<Predictor, string> = {
  ...CRITERION_NAMES,
  "plasma-frequency": "Plasma frequency",
};
const UNITS: Partial<Record<Predictor, string>> = { "sigma-phi": "rad", tec: "TECU", "plasma-frequency": "MHz" };

export const predictorLabel = (name: Predictor) => PREDICTOR_NAMES[name] + (UNITS[name] ? ` (${UNITS[name]})` : "");

const sentences = (all: (string | false | null | undefined)[]) => all.filter((words) => typeof words === "string");

export function withInterval(estimate?: Estimate, words = (value: number) => fixed(value, 2)): string {
  return estimate ? `${words(estimate.value)} (${words(estimate.low)} to ${words(estimate.high)})` : "–";
}

export const validationMark = ({ readings, soundings }: Validation) =>
  readings.simulated > 0 ? "simulated data" : simulatedMark(soundings.simulated, soundings.paired);

export function pairingWords({ stations, readings, soundings, radiusKm, windowMin, position }: Validation): string[] {
  const names = stations
    .slice(0, NAMED_STATIONS)
    .map(({ name, latitudeDeg, longitudeDeg }) => `${name} (${latitude(latitudeDeg)} ${longitude(longitudeDeg)})`);
  const others = stations.length > NAMED_STATIONS ? ` and ${stations.length - NAMED_STATIONS} more` : "";
  const within = `whose ${position === "e-region" ? "E-region" : position} place lies within ${radiusKm} km`;
  return sentences([
    `${counted(readings.count, "reading")} of ${names.join(", ")}${others}, ${readings.from.slice(0, 10)} to ${readings.to.slice(0, 10)}.`,
    `Of ${counted(soundings.near, "eligible sounding")} ${within}, ${counted(soundings.paired)} had a reading within ${windowMin} min.`,
    soundings.withoutERegion > 0 &&
      `Stored without an E-region place, and paired by the place at the ground instead: ${counted(soundings.withoutERegion, "sounding")}.`,
    readings.lowConfidence > 0 && `Left out for low confidence: ${counted(readings.lowConfidence, "reading")}.`,
    readings.unscaled > 0 && `Left out because nothing at all was scaled: ${counted(readings.unscaled, "reading")}.`,
  ]);
}

export function detectionWords(validation: Validation): string[] {
  const { detection, criterion, threshold, against, foEsMHz, missing, readings, soundings } = validation;
  const { hits, misses, falseAlarms, correctNegatives, scores, message } = detection;
  const index = CRITERION_NAMES[criterion];
  const counts = [
    counted(hits, "hit"),
    `${counted(misses)} ${misses === 1 ? "miss" : "misses"}`,
    counted(falseAlarms, "false alarm"),
    counted(correctNegatives, "correct negative"),
  ];
  const blanks =
    missing === "no-layer"
      ? `Taken as no layer: ${counted(readings.blank, "blank reading")}.`
      : `Left out, not taken as no layer: ${counted(readings.blank, "blank reading")}, and ${counted(soundings.onlyBlank, "sounding")} at their times.`;
  const unjudged = soundings.paired - soundings.withoutIndex - detection.pairs;
  const tested = scores?.heldOut
    ? `On days that it was not chosen on, such a threshold has a skill of ${withInterval(scores.heldOut.skill)}.`
    : `It is untested: scoring it on other days takes pairs on ${LEAST_DAYS} days or more.`;
  return sentences([
    `${index} ≥ ${[threshold, UNITS[criterion] ?? []].flat().join(" ")} against ${against} ≥ ${foEsMHz} MHz: ${counts.join(", ")}.`,
    soundings.withoutIndex > 0 &&
      `The record has no ${index} in ${counted(soundings.withoutIndex, "further pair")}: an earlier release processed it, or its phase is unfit.`,
    unjudged > 0 && `${against} is missing, or an open bound, in ${counted(unjudged, "further pair")}.`,
    readings.blank > 0 && blanks,
    scores &&
      `Hit rate ${withInterval(scores.hitRate, percent)}, false-alarm rate ${withInterval(scores.falseAlarmRate, percent)}, Heidke skill ${fixed(scores.skill, 2)}.`,
    scores?.best && `The ${index} threshold that agrees best is ${scores.best.threshold}. ${tested}`,
    message,
  ]);
}

export const termWords = ({ power }: Relation) => (power === 1 ? "x" : "√x");

export function lineWords(relation: Relation): string {
  const [intercept, slope] = [relation.interceptMHz.value, relation.slope.value];
  return `${fixed(intercept, 2)} ${slope < 0 ? "−" : "+"} ${fixed(Math.abs(slope), 2)} ${termWords(relation)}`;
}

export function strengthWords({ against, strength: { ratio, message } }: Validation): string[] {
  if (message) return [message];
  return sentences([
    `${against} in MHz is fitted as a + b x or a + b √x. Bias, RMS and the correlation r are those of days left out of the fit.`,
    ratio && `On average ${against} is ${withInterval(ratio.toRetrieved)} times the retrieved plasma frequency.`,
    ratio &&
      `That is ${fixed(ratio.toTrue.low, 2)} to ${fixed(ratio.toTrue.high, 2)} times the true plasma frequency, if the retrieved one is ${RETRIEVED_SHARE.wavy} to ${RETRIEVED_SHARE.smooth} of it, as in simulations.`,
  ]);
}

export function heightWords({ heights, algorithmVersions }: Validation): string[] {
  const { pairs, notLocated, comparison, message } = heights;
  const unlocated = notLocated > 0 ? `; ${counted(notLocated)} more left out as not located` : "";
  const independent = comparison?.independent;
  return sentences([
    `Height minus h′Es, on the same ${counted(pairs, "pair")}${unlocated}.`,
    message,
    independent && `The 95% intervals take the ${counted(independent.count, independent.unit)} as independent.`,
    pairs > 0 && Object.keys(algorithmVersions).some(ignoresCrossSlopes) && OLD_HEIGHTS_NOTE,
  ]);
}

const SIGMA_VERDICTS: Record<HeightSigma["verdict"], string> = {
  honest: "The height's sigma is consistent with the errors.",
  "too-small":
    "The height's sigma is too small for the errors, unless the layer's height differs between the two places.",
  "too-large": "The height's sigma is larger than the errors need.",
  undecided: "The height's sigma cannot be judged without the station's scatter, and the ratio is an upper limit.",
};

export function sigmaWords({ heights: { comparison }, heightScatterKm }: Validation): string[] {
  if (!comparison?.sigma) return [];
  const { sigmaKm, scatterKm, withoutScatter, ratio, withinOneSigma, beyondThreeSigma, verdict } = comparison.sigma;
  const source = heightScatterKm === null ? "from successive readings" : "as given";
  return [
    withoutScatter > 0
      ? `The sigma is ${fixed(sigmaKm, 2)} km (RMS). For ${counted(withoutScatter, "pair")} the station has too few successive readings to show its scatter: give --height-scatter.`
      : `The sigma is ${fixed(sigmaKm, 2)} km (RMS), and the station's own scatter ${fixed(scatterKm, 2)} km (${source}).`,
    `Without each station's bias, error over combined sigma has an RMS of ${withInterval(ratio)}; ${percent(withinOneSigma)} lie within 1 and ${percent(beyondThreeSigma)} beyond 3.`,
    SIGMA_VERDICTS[verdict],
  ];
}

export const GROUPING_NAMES: Record<Grouping, string> = {
  station: "Station",
  season: "Season",
  localTime: "Local time",
  driftRatio: "|Drift ratio|",
};

/** A group's value of one grouping, with a bin as its range. */
export function groupLabel(group: Group, name: Grouping, { localTimeBin, driftRatioBin }: Validation): string {
  const value = group[name] ?? "unknown";
  if (typeof value === "string") return value;
  if (name === "localTime") return `${exact(value)}–${exact(Math.min(24, value + localTimeBin))} h`;
  const upper = driftRatioBin ? value + driftRatioBin : DRIFT_CLASSES.find((edge) => edge > value);
  return upper ? `${exact(value)}–${exact(upper)}` : `≥ ${exact(value)}`;
}
