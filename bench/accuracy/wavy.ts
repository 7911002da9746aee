import { type Deviation, fixed, mean, rms } from "./figures.ts";
import { type FadeErrors, type SheetCase, scoreFades } from "./sheet-cases.ts";
import { eligibleRow, locatedRow, sigmaRows, typicalError } from "./sheet-rows.ts";
import { type Row, row } from "./table.ts";

/** The tails of the errors are long, so fewer fades do not fix an RMS. */
const LEAST_FADES = 300;
const MOST_BIAS_KM = 0.5;

const DRIFT_CLASSES = [
  { name: "below 0.6", from: 0, to: 0.6 },
  { name: "0.6-1.3", from: 0.6, to: 1.3 },
  { name: "above 1.3", from: 1.3, to: Number.POSITIVE_INFINITY },
];

const driftClasses = (located: FadeErrors[]) =>
  DRIFT_CLASSES.map(({ name, from, to }) => ({
    name,
    fades: located.filter(({ driftRatio }) => Math.abs(driftRatio) >= from && Math.abs(driftRatio) < to),
  }));

type Measure = (deviations: Deviation[]) => number;

const meanError: Measure = (deviations) => mean(deviations.map(({ error }) => error));

function heightAndPerigee(fades: FadeErrors[], measure: Measure) {
  const [heightKm, perigeeKm] = [measure(fades.map((one) => one.height)), measure(fades.map((one) => one.perigee))];
  return { heightKm, perigeeKm, text: `${fixed(heightKm, 2)} (${fixed(perigeeKm, 2)})` };
}

function besidePerigee(quantity: string, fades: FadeErrors[], measure: Measure, mostRatio: number): Row {
  const { heightKm, perigeeKm, text } = heightAndPerigee(fades, measure);
  return row(quantity, text, `≤ ${mostRatio} × perigee's`, heightKm <= mostRatio * perigeeKm);
}

/** The targets for sheets that slope in both directions. Errors of height stand before those of the perigee height. */
export function wavyRows(cases: SheetCase[]): Row[] {
  const { listed, located } = scoreFades(cases);
  const displacements = located.map((one) => one.displacement);
  const bias = heightAndPerigee(located, meanError);
  const byDrift = driftClasses(located).map(({ name, fades }) =>
    besidePerigee(`Height, RMS error at drift ratios ${name}, km`, fades, rms, 1.1),
  );
  return [
    row("Fades scored", String(located.length), `≥ ${LEAST_FADES}`, located.length >= LEAST_FADES),
    besidePerigee("Height, 68th percentile of the error, km", located, typicalError, 0.75),
    besidePerigee("Height, RMS error, km", located, rms, 0.6),
    row("Height, mean error, km", bias.text, `within ${MOST_BIAS_KM}`, Math.abs(bias.heightKm) <= MOST_BIAS_KM),
    ...byDrift,
    row("Displacement, 68th percentile of the error, km", fixed(typicalError(displacements), 0)),
    ...sigmaRows("Displacement", displacements, 0.6),
    ...sigmaRows(
      "Height",
      located.map((one) => one.height),
      0.5,
    ),
    locatedRow(located.length, listed),
    eligibleRow(cases),
  ];
}

/** How the raw focus spreads and errs by drift ratio, which compares two simulators. No prior takes part. */
export function focusRows(cases: SheetCase[]): Row[] {
  const { located } = scoreFades(cases);
  return [...driftClasses(located), { name: "of any size", fades: located }].map(({ name, fades }) => {
    const spreadKm = Math.sqrt(mean(fades.map(({ focusKm }) => focusKm ** 2)));
    const errorKm = typicalError(fades.map(({ focus }) => focus));
    return row(`Drift ratios ${name}`, `${fixed(spreadKm, 0)} (${fixed(errorKm, 0)})`);
  });
}
