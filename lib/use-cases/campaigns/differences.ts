import { z } from "zod";
import type { Layer, Summary } from "../../model/summary.ts";
import { comparisonSchema } from "./schemas.ts";

const sumsSchema = z.object({
  count: z.number(),
  changed: z.number(),
  sum: z.number(),
  sumOfSquares: z.number(),
  largest: comparisonSchema.shape.meanYShift.shape.largest,
});

/** How two runs differ, in a form that further occultations can be added to. */
export const differencesSchema = comparisonSchema
  .pick({ occultations: true, detections: true, eligible: true, locatedLayers: true, examples: true })
  .extend({ heightKm: sumsSchema, meanY: sumsSchema });

export type Differences = z.infer<typeof differencesSchema>;
type Sums = z.infer<typeof sumsSchema>;

const EXAMPLES = 5;
/** Under half of the default separation of layers, so that a layer is not taken for its neighbour. */
const SAME_LAYER_KM = 1.4;

export function noDifferences(): Differences {
  const change = () => ({ gained: 0, lost: 0, kept: 0 });
  const sums = () => ({ count: 0, changed: 0, sum: 0, sumOfSquares: 0, largest: null });
  return {
    occultations: { common: 0, onlyInBase: 0, onlyInRun: 0 },
    detections: change(),
    eligible: change(),
    locatedLayers: change(),
    examples: { gained: [], lost: [] },
    heightKm: sums(),
    meanY: sums(),
  };
}

/** Adds one occultation that both runs have. */
export function addPair(total: Differences, base: Summary, run: Summary): void {
  total.occultations.common++;
  const eligible = changeOf(base.sporadicE.eligible, run.sporadicE.eligible);
  if (eligible) total.eligible[eligible]++;
  const detected = changeOf(base.sporadicE.detected, run.sporadicE.detected);
  if (detected) total.detections[detected]++;
  if (detected && detected !== "kept" && total.examples[detected].length < EXAMPLES)
    total.examples[detected].push(run.id);
  addShift(total.meanY, run.id, base.absorption?.meanY, run.absorption?.meanY);

  const unmatched = run.layers.filter((layer) => layer.located);
  for (const before of base.layers.filter((layer) => layer.located)) {
    const distanceKm = (layer: Layer) => Math.abs(layer.perigeeHeightKm - before.perigeeHeightKm);
    unmatched.sort((a, b) => distanceKm(a) - distanceKm(b));
    const after = unmatched.length > 0 && distanceKm(unmatched[0]) <= SAME_LAYER_KM ? unmatched.shift() : undefined;
    total.locatedLayers[after ? "kept" : "lost"]++;
    addShift(total.heightKm, run.id, before.heightKm, after?.heightKm);
  }
  total.locatedLayers.gained += unmatched.length;
}

function changeOf(before: boolean, after: boolean) {
  if (before) return after ? "kept" : "lost";
  return after ? "gained" : null;
}

function addShift(sums: Sums, id: string, before?: number | null, after?: number | null): void {
  if (typeof before !== "number" || typeof after !== "number") return;
  const shift = after - before;
  sums.count++;
  if (shift !== 0) sums.changed++;
  sums.sum += shift;
  sums.sumOfSquares += shift ** 2;
  if (Math.abs(shift) > Math.abs(sums.largest?.shift ?? 0)) sums.largest = { id, shift };
}

export function describeShift({ count, changed, sum, sumOfSquares, largest }: Sums) {
  const [mean, rms] = count > 0 ? [sum / count, Math.sqrt(sumOfSquares / count)] : [null, null];
  return { count, changed, mean, rms, largest };
}
