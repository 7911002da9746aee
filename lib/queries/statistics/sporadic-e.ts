import { DEFAULT_PARAMETERS } from "../../model/parameters.ts";
import type { SporadicEAnswer, SporadicECell } from "../answers.ts";
import { requireFlag } from "../conditions.ts";
import { heightKindOf, isOfLayer } from "../dimensions.ts";
import { conditionsOf, filtersIn } from "../filters.ts";
import { judgementOf } from "../judgement.ts";
import { filterNotes, sporadicENotes } from "../notes.ts";
import type { SporadicEQuery } from "../parameters.ts";
import { FLAG, INDICES } from "../sounding.ts";
import type { Catalogue } from "../store.ts";
import { labelsOf } from "./axes.ts";
import { cellDescriber } from "./cell-extent.ts";
import { MOST_CELLS, tooManyCells } from "./cells.ts";
import { Coverage, TopCounts } from "./coverage.ts";
import { rateOf } from "./estimates.ts";
import { LayerCells, type LayerQuestion } from "./layer-cells.ts";
import { binsOf, openScan } from "./scan.ts";
import { requiringIndex, requiringTop, Tally } from "./tally.ts";

/** Occurrence rates and the properties of the layers, in the cells of a grouping. */
export async function sporadicE(catalogue: Catalogue, query: SporadicEQuery): Promise<SporadicEAnswer> {
  const { groupBy = [], markedBad = "false", emptyBins = false, coverage: rule = "require" } = query;
  const judgement = judgementOf(query, catalogue, "e-region");
  const heightKind = query.heightKind ?? heightKindOf(judgement.position);
  const [filters, bins] = [filtersIn({ ...query, markedBad }), binsOf(groupBy, query)];
  const conditions = conditionsOf({ ...filters, ...judgement });
  requireFlag(conditions, FLAG.duplicate, false);
  const { eligibleMask, layer: ranges } = conditions;
  const ceilingKm = catalogue.parameters?.layerTopKm ?? DEFAULT_PARAMETERS.layerTopKm;
  const coverage = new Coverage(ranges, ceilingKm, rule === "require");

  const tallyOf = (layerBins: LayerQuestion["bins"]) =>
    new Tally(new LayerCells({ ranges, heightKind, coverage, bins: layerBins }), eligibleMask, judgement.threshold);
  const tally = tallyOf(groupBy.filter(isOfLayer).map((name) => [name, bins[name] ?? 0]));
  // Each bin of height has its own denominator, so the whole selection is then counted separately.
  const byHeight =
    bins.height === undefined ? null : { tops: new TopCounts(coverage, bins.height), whole: tallyOf([]) };
  const asksHeights = byHeight !== null || coverage.rangeKm !== null;

  // Layer filters apply to the detections (the numerator), and not to the profiles (the denominator).
  const scan = await openScan(catalogue, { ...conditions, layer: [] }, groupBy, bins);
  const { column: indexColumn, optional } = INDICES[judgement.criterion];
  await scan.eachMonth({
    narrowing: 'Narrow it with "from" and "to", "month" or "season", or use fewer filters and dimensions.',
    needs: () => [indexColumn, ...tally.layers.columns, ...(asksHeights ? (["top"] as const) : [])],
    count(columns, slots) {
      const [index, slotCount] = [columns(indexColumn), scan.cells.keys.length];
      const flags = optional ? requiringIndex(columns("flags").raw, eligibleMask, index) : columns("flags").raw;
      const inRange =
        coverage.rangeKm === null ? flags : requiringTop(flags, eligibleMask, columns("top"), coverage.rangeKm);
      tally.add(columns, byHeight ? flags : inRange, index, slots, slotCount);
      byHeight?.tops.add(columns("top"), flags, eligibleMask, slots, slotCount);
      byHeight?.whole.add(columns, inRange, index, slots, slotCount);
    },
  });

  const question = {
    ...judgement,
    heightKind,
    coverage: rule,
    interval: "wilson-95" as const,
    ...scan.about,
    filters,
    groupBy,
    bins,
  };
  const describe = cellDescriber(question, conditions);
  const cells: SporadicECell[] = [];
  // If no profile dimension is grouped by, the answer has exactly one cell of profiles, even if it is empty.
  const slots = scan.axes.length > 0 ? scan.cells.sorted() : [0];
  const parts = tally.layers.byProfileCell(slots.length, emptyBins);
  for (const slot of slots) {
    const [labels, sizes] = [labelsOf(scan.axes, scan.cells.keys[slot]), tally.sizes(slot)];
    for (const part of parts[slot]) {
      const keys = { ...labels, ...part.keys };
      const neededKm = coverage.ofBin(part.keys.height, bins.height ?? 0);
      const { eligible, simulated } = byHeight && neededKm !== null ? byHeight.tops.covering(slot, neededKm) : sizes;
      const [detected, located] = [tally.layers.count(part.slot), tally.layers.located(part.slot)];
      const counts = {
        profiles: sizes.profiles,
        eligible,
        detected,
        located,
        simulated,
        ...rateOf(detected, eligible),
      };
      cells.push({ ...keys, ...counts, ...tally.layers.moments(part.slot), ...describe(keys, neededKm) });
    }
    if (cells.length > MOST_CELLS) throw tooManyCells();
  }

  const { lacking, ...whole } = (byHeight?.whole ?? tally).whole();
  const fallbacks = {
    position: judgement.position === "apparent" ? 0 : lacking.position,
    topKm: asksHeights || conditions.coversKm !== undefined ? lacking.topKm : 0,
  };
  const answer = { ...question, ...whole, fallbacks };
  return {
    ...answer,
    notes: [...sporadicENotes({ ...answer, cells }), ...filterNotes(filters, catalogue.parameters)],
    cells,
  };
}
