import type { Estimate } from "../../use-cases/validate/jackknife.ts";
import type { Validation } from "../../use-cases/validate/validate.ts";
import { counted, fixed, latitude, longitude, percent, simulatedMark } from "./words.ts";

/** The sentences that the printed report and the figure share. */

export const VIRTUAL_HEIGHT =
  "h′Es is a virtual height, a little above the true one, so a small negative bias is to be expected.";

const NAMED_STATIONS = 6;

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
  const within = `whose ${position} place lies within ${radiusKm} km`;
  return [
    `${counted(readings.count, "reading")} of ${names.join(", ")}${others}, ${readings.from.slice(0, 10)} to ${readings.to.slice(0, 10)}.`,
    `Of ${counted(soundings.near, "eligible sounding")} ${within}, ${counted(soundings.paired)} had a reading within ${windowMin} min.`,
    ...(readings.lowConfidence > 0
      ? [`Left out for low confidence: ${counted(readings.lowConfidence, "reading")}.`]
      : []),
  ];
}

export function detectionWords(validation: Validation): string[] {
  const { detection, threshold, foEsMHz, missing, readings, soundings } = validation;
  const { hits, misses, falseAlarms, correctNegatives, scores, message } = detection;
  const counts = [
    counted(hits, "hit"),
    `${counted(misses)} ${misses === 1 ? "miss" : "misses"}`,
    counted(falseAlarms, "false alarm"),
    counted(correctNegatives, "correct negative"),
  ];
  const blanks =
    missing === "no-layer"
      ? `Taken as no layer: ${counted(readings.blank, "blank reading")}.`
      : `Left out, not taken as no layer: ${counted(readings.blank, "blank reading")}, and ${counted(soundings.onlyBlank, "sounding")} with no other.`;
  const best = scores?.best;
  return [
    `S4 ≥ ${threshold} against foEs ≥ ${foEsMHz} MHz: ${counts.join(", ")}.`,
    soundings.paired > detection.pairs &&
      `foEs is missing, or an open bound, in ${counted(soundings.paired - detection.pairs, "further pair")}.`,
    readings.blank > 0 && blanks,
    scores &&
      `Hit rate ${withInterval(scores.hitRate, percent)}, false-alarm rate ${withInterval(scores.falseAlarmRate, percent)}, Heidke skill ${fixed(scores.skill, 2)}.`,
    best &&
      `The S4 threshold that agrees best with these same pairs is ${best.threshold} (any from ${fixed(best.above, 3)} to ${fixed(best.upTo, 3)}), with a skill of ${fixed(best.skill, 2)}.`,
    message,
  ].filter((words) => typeof words === "string");
}

export function heightWords({ heights: { pairs, notLocated, comparison, message } }: Validation): string[] {
  const unlocated = notLocated > 0 ? `; ${counted(notLocated)} more left out as not located` : "";
  const head = `Height less h′Es, on the same ${counted(pairs, "pair")}${unlocated}.`;
  if (!comparison) return [head, message];
  const { count, unit } = comparison.independent;
  return [head, message, `The 95% intervals take the ${counted(count, unit)} as independent.`];
}
