import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { readOccultations } from "../../lib/formats/read.ts";
import type { Parameters } from "../../lib/model/parameters.ts";
import type { Band, Summary } from "../../lib/model/summary.ts";
import { analyse, summarise } from "../../lib/science/analysis/analyse.ts";
import { harshScenario, simulate } from "../../lib/science/simulation/index.ts";
import { deviation, fixed, largest, mean, percent, share, within } from "./figures.ts";
import { type Row, row } from "./table.ts";

const RANGES = [
  { bottomKm: 8, topKm: 20, limitDb: 0.08 },
  { bottomKm: 21, topKm: 30, limitDb: 0.04 },
];
const PHASE_HEIGHTS_KM = [60, 65, 70, 75];
const PHASE_LIMIT_M = 0.04;
const MEASURED = "measured/cosmic1-2009-01-07-G02.nc";

interface Losses {
  summary: Summary;
  trueDb(band: Band): number;
}

const atMost = (quantity: string, value: number, limit: number, unit: string) =>
  row(quantity, fixed(value, 3, unit), `≤ ${limit}${unit}`, value <= limit);
const mostly = (quantity: string, value: number) => row(quantity, percent(value), "≥ 90%", value >= 0.9);

function deviations({ summary, trueDb }: Losses, bottomKm: number, topKm: number) {
  return (summary.absorption?.bands ?? [])
    .filter(({ valid, heightKm }) => valid && heightKm >= bottomKm && heightKm <= topKm)
    .map((band) => deviation(band.lossDb, trueDb(band), band.sigmaDb));
}

const meanErrorDb = (losses: Losses, bottomKm: number, topKm: number) =>
  Math.abs(mean(deviations(losses, bottomKm, topKm).map(({ error }) => error)));

/** The worst record's error of the mean loss, in each range. */
function lossRows(label: string, records: Losses[]): Row[] {
  return RANGES.map(({ bottomKm, topKm, limitDb }) => {
    const errorsDb = records.map((one) => meanErrorDb(one, bottomKm, topKm));
    return atMost(`${label}, ${bottomKm}-${topKm} km`, largest(errorsDb), limitDb, " dB");
  });
}

function driftRows(seeds: number[], parameters: Partial<Parameters>): Row[] {
  const [records, rippled] = [0, 0.15].map((gainRipple) =>
    seeds.map((seed): Losses => {
      const { occultation, truth } = simulate({
        ...harshScenario("curved-drift", seed, { class: "none" }),
        gainRipple,
      });
      return {
        summary: summarise(occultation, { parameters }),
        trueDb: (band) => truth.lossDbAtHeightKm[band.heightKm],
      };
    }),
  );
  // A ripple that turns below the transparent air leaves no trace above it, so a few such records miss the target.
  const rippleRows = RANGES.map(({ bottomKm, topKm, limitDb }) => {
    const met = share(rippled, (one) => meanErrorDb(one, bottomKm, topKm) <= limitDb);
    return mostly(
      `With a ripple of 15% of the drift too, records within ${limitDb} dB at ${bottomKm}-${topKm} km`,
      met,
    );
  });
  const bands = records.flatMap((one) => deviations(one, 5, 30));
  return [
    ...lossRows("Mean loss under a curved drift, largest error", records),
    mostly("Its bands within two sigmas", share(bands, within(2))),
    ...rippleRows,
  ];
}

/** The measured record as it is, and with a drift that runs on with time or levels off. The truth is oxygen's loss. */
async function measuredRows(folder: string, parameters: Partial<Parameters>): Promise<Row[]> {
  const [record] = await readOccultations(await readFile(join(folder, MEASURED)));
  const drifted = (driftDb: number, bow: number): Losses => {
    // Its signal ends 55 s after its start.
    const gainDb = (i: number) => driftDb * ((u) => u + bow * u * (1 - u))(Math.min(1, record.timeS[i] / 55));
    const snr = record.primary.snr.map((value, i) => value * 10 ** (gainDb(i) / 20));
    const summary = summarise({ ...record, primary: { ...record.primary, snr } }, { parameters });
    return { summary, trueDb: (band) => band.oxygenLossDb ?? Number.NaN };
  };
  const drifts = [-0.3, -0.1, 0.1, 0.3].flatMap((driftDb) => [0, 1].map((bow) => drifted(driftDb, bow)));
  return [
    ...lossRows("Measured record, mean loss less oxygen's", [drifted(0, 0)]),
    ...lossRows("The same with 0.1-0.3 dB of drift added, largest", drifts),
  ];
}

function phaseRow(seeds: number[], parameters: Partial<Parameters>): Row {
  const errorsM = seeds.flatMap((seed) => {
    const { occultation, truth } = simulate(harshScenario("lost-cycle", seed, { bottomKm: 40 }));
    const { perigeeHeightKm, ionosphereFreePhaseM } = analyse(occultation, { parameters }).samples;
    return PHASE_HEIGHTS_KM.map((heightKm) => {
      const near = [...ionosphereFreePhaseM].filter((_, i) => Math.abs(perigeeHeightKm[i] - heightKm) < 0.5);
      return Math.abs(mean(near) - truth.neutralPhaseMAtHeightKm[heightKm]);
    });
  });
  return atMost(
    "Ionosphere-free phase at 60-75 km under a lost cycle, largest error",
    largest(errorsM),
    PHASE_LIMIT_M,
    " m",
  );
}

/** The targets for the gain's drift and the zero of the phase. `dataFolder` holds the measured record, if there is one. */
export async function gainRows(dataFolder: string | null, seeds: number[], parameters: Partial<Parameters> = {}) {
  const measured = dataFolder === null ? [] : await measuredRows(dataFolder, parameters);
  return [...driftRows(seeds, parameters), ...measured, phaseRow(seeds, parameters)];
}
