import { quantile } from "../../lib/science/signal/statistics.ts";
import { type Deviation, fixed, percent, share, within } from "./figures.ts";
import { LEAST_S4, type SheetCase } from "./sheet-cases.ts";
import { type Row, row } from "./table.ts";

const outOf = (count: number, all: number) => `${percent(count / all)} (${count}/${all})`;
const nearlyAll = (quantity: string, count: number, all: number) =>
  row(quantity, outOf(count, all), "≥ 95%", count / all >= 0.95);

/** Errors have long tails, so the 68th percentile of their size stands for one sigma. */
const typical = (values: number[]) => (values.length > 0 ? quantile(values.map(Math.abs), 0.68) : Number.NaN);
export const typicalError = (deviations: Deviation[]) => typical(deviations.map(({ error }) => error));

export const locatedRow = (located: number, listed: number) =>
  nearlyAll(`Fades of S4 ${LEAST_S4} or more that are located`, located, listed);

/** Whether the stated sigmas are honest: neither too narrow, nor wider than `leastRatio` allows. */
export function sigmaRows(name: string, deviations: Deviation[], leastRatio: number): Row[] {
  const ratio = typical(deviations.map(({ error, sigma }) => error / sigma));
  const beyond = share(deviations, (one) => !within(3)(one));
  return [
    row(`${name}, error over sigma`, fixed(ratio, 2), `${leastRatio}-1.3`, ratio >= leastRatio && ratio <= 1.3),
    row(`${name}, beyond three sigmas`, percent(beyond), "≤ 5%", beyond <= 0.05),
  ];
}

/** Of the records whose S4 reaches the threshold, those that statistics count. */
function eligibleAmongDetected(cases: SheetCase[]): [count: number, all: number] {
  const detected = cases.filter(({ summary }) => summary.sporadicE.detected);
  return [detected.filter(({ summary }) => summary.sporadicE.eligible).length, detected.length];
}

export const eligibleRow = (cases: SheetCase[], quantity = "Detected sheets that stay eligible") =>
  nearlyAll(quantity, ...eligibleAmongDetected(cases));

export function turbulenceRow(cases: SheetCase[]): Row {
  const [count, all] = eligibleAmongDetected(cases);
  return row("Detected turbulence that stays eligible", outOf(count, all), "≤ 10%", count / all <= 0.1);
}
