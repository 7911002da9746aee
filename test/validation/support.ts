import { placeOf } from "../../lib/queries/sounding.ts";
import { greatCircleKm } from "../../lib/queries/sphere.ts";
import { compare } from "../../lib/use-cases/validate/compare.ts";
import { DEFAULTS } from "../../lib/use-cases/validate/validate.ts";
import { madeLayer, madeSummary } from "../support/summaries.ts";

const SETTINGS = {
  ...{ ...DEFAULTS, run: "live", position: "e-region", against: "foEs", criterion: "s4", threshold: 0.2 },
  thresholds: { s4: 0.2, "snr-std": 0.2, "sigma-phi": 1, tec: 0.4 },
};

/** Validates with a list of summaries in place of a catalogue. */
export function validateAll(readings, summaries, changes = {}) {
  const settings = { ...SETTINGS, ...changes };
  async function* find(station, from, to) {
    for (const summary of summaries) {
      const startMs = Date.parse(summary.startTime);
      const near = greatCircleKm(station, placeOf(summary, settings.position)) <= settings.radiusKm;
      if (near && summary.sporadicE.eligible && startMs >= Date.parse(from) && startMs <= Date.parse(to)) yield summary;
    }
  }
  return compare(readings, find, settings);
}

const HERE = { name: "HERE", latitudeDeg: 42, longitudeDeg: 12 };
const START_MS = Date.parse("2023-06-01T00:00Z");
export const DAY_MIN = 1440;

/** A blank reading, but for `fields`, so many minutes after the start. */
export const reading = (minute, fields = {}) => ({
  ...{ station: HERE, utcMs: START_MS + 60_000 * minute, quantities: ["foEs", "fbEs", "h'Es"], otherValues: null },
  ...{ foEsMHz: null, foEsBound: null, fbEsMHz: null, fbEsBound: null, virtualHeightKm: null },
  ...{ confidence: null, simulated: false, ...fields },
});

export function sounding(minute, { sporadicE, ...fields } = {}) {
  const summary = madeSummary({ startTime: new Date(START_MS + 60_000 * minute).toISOString(), ...fields });
  return { ...summary, sporadicE: { ...summary.sporadicE, ...sporadicE } };
}

export const layered = (minute, perigeeHeightKm, heightKm, fields = {}) =>
  sounding(minute, { s4: 0.5, layers: [madeLayer({ perigeeHeightKm, heightKm, ...fields })] });
