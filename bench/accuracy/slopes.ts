import type { Summary } from "../../lib/model/summary.ts";
import type { SporadicEAnswer } from "../../lib/queries/answers.ts";
import type { Tilt } from "../../lib/science/simulation/scenario.ts";
import { fixed } from "./figures.ts";
import { type Row, row } from "./table.ts";

/** The product's routes and statistics engine over summaries in memory. The helper is untyped, so it is loaded by URL. */
const { memoryStore }: { memoryStore(summaries: Summary[]): { sporadicE(query?: string): Promise<SporadicEAnswer> } } =
  await import(new URL("../../test/statistics/memory-store.ts", import.meta.url).href);

const SIGMAS_OF_95_PERCENT = 1.96;

/** The mean tilt that the statistics give for these records, against the planted one. */
export async function tiltRows(summaries: Summary[], planted: Tilt): Promise<Row[]> {
  const [cell] = (await memoryStore(summaries).sporadicE()).cells;
  const components = [
    ["east", cell?.tiltEastDeg, cell?.tiltEastStandardErrorDeg],
    ["north", cell?.tiltNorthDeg, cell?.tiltNorthStandardErrorDeg],
  ] as const;
  return components.map(([name, found, standardError]) => {
    const [foundDeg, marginDeg] = [found ?? Number.NaN, SIGMAS_OF_95_PERCENT * (standardError ?? Number.NaN)];
    const result = `${fixed(foundDeg, 2)} ± ${fixed(marginDeg, 2)}°`;
    const met = Math.abs(foundDeg - planted[name]) <= marginDeg;
    return row(`Rise toward the ${name}, with its 95% interval`, result, `holds ${planted[name]}°`, met);
  });
}
