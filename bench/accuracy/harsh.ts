import type { HarshCondition, Scenario } from "../../lib/science/simulation/index.ts";
import type { Case, SimulatedCase } from "./cases.ts";
import { fixed, medianSigma, percent, rms, share, within } from "./figures.ts";
import { type BandScores, scoreBands, scoreLayers } from "./scores.ts";
import type { Row } from "./table.ts";

/** Under harsh conditions the only target is honesty: declining to answer is allowed, and a confident error is not. */
const MOST_WRONG_SHARE = 0.05;

/** Lower than for plain records, since that is where multipath does its harm. */
export const harshBandsKm = (): [number, number] => [3, 15];

export function layerRow(condition: string, cases: readonly Case[]): Row {
  const { located, claims, wrongClaims, trueLayers, found, extra, extraWithoutLayer } = scoreLayers(cases);
  const displacements = located.map((layer) => layer.displacementKm);
  const empty = cases.filter(({ truth }) => truth.layers.length === 0);
  const cells = {
    Condition: condition,
    Layers: String(trueLayers),
    Found: percent(found / trueLayers, 0),
    Located: percent(located.length / trueLayers, 0),
    "RMS, km": fixed(rms(displacements), 0),
    "Median σ, km": fixed(medianSigma(displacements), 0),
    "Height RMS, km": fixed(rms(located.map((layer) => layer.heightKm)), 1),
    Density: percent(
      share(located, ({ densityError }) => Math.abs(densityError) <= 0.15),
      0,
    ),
    Extra: String(extra),
    False: String(extraWithoutLayer),
    Counted: percent(
      share(empty, ({ summary }) => summary?.sporadicE.detected === true && summary.sporadicE.eligible),
      0,
    ),
    "Beyond 3σ": `${percent(wrongClaims / claims)} (${wrongClaims}/${claims})`,
  };
  return { cells, met: cases.every(({ summary }) => summary !== null) && wrongClaims <= MOST_WRONG_SHARE * claims };
}

/** The bands that multipath reaches get a row of their own, or the clean ones above would hide their faults. */
export function bandRows(condition: string, cases: readonly SimulatedCase[]): Row[] {
  const rows = [bandRow(condition, scoreBands(cases, harshBandsKm))];
  if (!cases.some(({ scenario }) => scenario.multipath)) return rows;
  const moist = scoreBands(cases, ({ scenario }) => [harshBandsKm()[0], scenario.multipath?.topKm ?? 0]);
  return [...rows, bandRow(`${condition}, moist bands only`, moist)];
}

function bandRow(condition: string, { bands, lossDb }: BandScores): Row {
  const wrong = lossDb.filter((band) => !within(3)(band)).length;
  const cells = {
    Condition: condition,
    Valid: percent(lossDb.length / bands, 0),
    "RMS, dB": fixed(rms(lossDb), 3),
    "Median σ, dB": fixed(medianSigma(lossDb), 3),
    "Within 2σ": percent(share(lossDb, within(2))),
    "Beyond 3σ": `${percent(wrong / lossDb.length)} (${wrong}/${lossDb.length})`,
  };
  return { cells, met: wrong <= MOST_WRONG_SHARE * lossDb.length };
}

type Severity = [measure: string, valueIn: (scenario: Scenario) => number | undefined];

const separation: Severity = [
  "km between perigees",
  ({ layers: [first, second] }) => second && Math.abs(first.perigeeHeightKm - second.perigeeHeightKm),
];

const SEVERITIES: Partial<Record<HarshCondition, Severity>> = {
  "two-layers-apart": separation,
  "two-layers-overlapping": separation,
  patchy: ["patchiness", ({ layers }) => layers[0]?.patchiness],
  turbulent: ["turbulence", ({ layers }) => layers[0]?.turbulence],
  scintillation: ["rad", ({ scintillation }) => scintillation?.phaseRad],
  "weak-signal": ["V/V", ({ snr }) => snr],
  "clock-noise": ["× 1e-12", ({ clockAllanDeviation }) => clockAllanDeviation && 1e12 * clockAllanDeviation],
};

const GRADES = 3;

/** A condition's records in thirds by its strength, which shows where the method gives out. Too few for a target. */
export function severityRows(condition: HarshCondition, cases: readonly SimulatedCase[]): Row[] {
  const severity = SEVERITIES[condition];
  if (severity === undefined) return [];
  const [measure, valueIn] = severity;
  const ranked = cases
    .map((one) => ({ one, value: valueIn(one.scenario) ?? Number.NaN }))
    .filter(({ value }) => !Number.isNaN(value))
    .sort((a, b) => a.value - b.value);
  if (ranked.length < GRADES) return [];
  return Array.from({ length: GRADES }, (_, grade) => {
    const part = ranked.filter((_, i) => Math.floor((GRADES * i) / ranked.length) === grade);
    const range = [part[0], part[part.length - 1]].map(({ value }) => Number(value.toPrecision(2))).join("-");
    const { Found, Located, ...cells } = layerRow(
      condition,
      part.map(({ one }) => one),
    ).cells;
    const errors = ["RMS, km", "Median σ, km", "Beyond 3σ"].map((heading) => [heading, cells[heading]]);
    return {
      cells: { Condition: condition, Strength: `${range} ${measure}`, Found, Located, ...Object.fromEntries(errors) },
    };
  });
}
