import type { Occultation } from "../../lib/model/occultation.ts";
import type { Parameters } from "../../lib/model/parameters.ts";
import { summarise } from "../../lib/science/analysis/analyse.ts";
import { inclinationDeg } from "../../lib/science/physics/layers/location.ts";
import { harshScenario, simulate } from "../../lib/science/simulation/index.ts";
import { fixed } from "./figures.ts";
import { nearestFade, RECEIVER, strongFades } from "./rough.ts";
import type { Row } from "./table.ts";

export type Background = [name: string, on: (simulated: Occultation) => Occultation];

const RADIUS_KM = 6371;

/**
 * The mean inclination of the strong fades of rough sheets that slope by `tiltDeg`, on each named background. Every
 * other sheet slopes the other way and has its sign turned back, which cancels any offset that a background adds.
 */
export function tiltRows(tiltDeg: number, seeds: number[], backgrounds: Background[], parameters: Parameters): Row[] {
  const records = seeds.map((seed) => {
    const sign = seed % 2 ? 1 : -1;
    const scenario = harshScenario("rough-sheet", seed, RECEIVER);
    const sheets = scenario.sheets?.map((sheet) => ({ ...sheet, tiltDeg: sign * tiltDeg }));
    return { sign, ...simulate({ ...scenario, sheets }) };
  });
  return backgrounds.map(([Background, on]) => {
    const found = records.flatMap(({ sign, occultation, truth }) =>
      strongFades(summarise(on(occultation), { parameters }))
        .filter(({ located }) => located)
        .map((layer) => [nearestFade(truth.fades, layer)[1], layer.displacementKm, layer.estimatesKm.backPropagation])
        .map((all) => all.map((km) => sign * inclinationDeg(km ?? Number.NaN, RADIUS_KM))),
    );
    const mean = (k: number) => fixed(found.reduce((sum, all) => sum + all[k], 0) / found.length, 2, "°");
    const means = { True: mean(0), Reported: mean(1), "Focus alone": mean(2) };
    return { cells: { Slope: `${tiltDeg}°`, Background, Fades: String(found.length), ...means } };
  });
}
