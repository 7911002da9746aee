import { placeOf } from "../../lib/queries/sounding.ts";
import { greatCircleKm } from "../../lib/queries/sphere.ts";
import { validate } from "../../lib/use-cases/validate/validate.ts";

const DEFAULTS = {
  ...{ run: "live", position: "apparent", threshold: 0.2, foEsMHz: 3 },
  ...{ radiusKm: 170, windowMin: 30, missing: "skip", minConfidence: null },
};

/** Validates with a list of summaries in place of a catalogue. */
export function validateAll(readings, summaries, changes = {}) {
  const settings = { ...DEFAULTS, ...changes };
  async function* find(station, from, to) {
    for (const summary of summaries) {
      const startMs = Date.parse(summary.startTime);
      const near = greatCircleKm(station, placeOf(summary, settings.position)) <= settings.radiusKm;
      if (near && summary.sporadicE.eligible && startMs >= Date.parse(from) && startMs <= Date.parse(to)) yield summary;
    }
  }
  return validate(readings, find, settings);
}
