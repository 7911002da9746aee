import { DEFAULT_PARAMETERS, type Parameters } from "../model/parameters.ts";
import type { Summary } from "../model/summary.ts";
import type { Judgement, Match } from "./answers.ts";
import { ANY_LAYER } from "./columns/layout.ts";
import type { Conditions } from "./conditions.ts";
import { DIMENSIONS, PLACE_DIMENSIONS } from "./dimensions.ts";
import { conditionsOf, FILTERS } from "./filters.ts";
import type { Reason } from "./reasons.ts";
import { type Criterion, INDICES, indexOf, localTimeOf, mainLayer, type Position, placeOf } from "./sounding.ts";
import { within } from "./typed-values.ts";

/**
 * The usual threshold in the literature for the standard deviation of the normalised SNR. Runs have no parameter for
 * it.
 */
const SNR_STD_THRESHOLD = 0.2;

type Asked = { criterion?: Criterion; threshold?: number; position?: string; fRegion?: string };

/** Fills in a query's defaults. The default threshold is the one with which the run's summaries were analysed. */
export function judgementOf(query: Asked, run: { parameters?: Partial<Parameters> }, position: Position): Judgement {
  const { criterion = "s4" } = query;
  const { parameter } = INDICES[criterion];
  const parameters = { ...DEFAULT_PARAMETERS, ...run.parameters };
  return {
    criterion,
    threshold: query.threshold ?? (parameter ? parameters[parameter] : SNR_STD_THRESHOLD),
    position: FILTERS.position.parse(query.position ?? position),
    fRegion: FILTERS.fRegion.parse(query.fRegion ?? "exclude"),
  };
}

function reasonOf(summary: Summary, { criterion, fRegion }: Judgement): Reason | null {
  const { sporadicE } = summary;
  if (!sporadicE.eligible && !(sporadicE.fRegion && fRegion === "include")) {
    return sporadicE.reason ?? (sporadicE.fRegion ? "f-region" : "unknown");
  }
  return INDICES[criterion].optional && indexOf(summary, criterion) === null ? "no-index" : null;
}

/**
 * The layer that a search result shows: the main layer if it passes the layer filters, or else the strongest that does.
 */
function layerOf(summary: Summary, { layer: ranges }: Conditions) {
  return [mainLayer(summary), ...summary.layers].find(
    (layer) => layer && ranges.every(([quantity, range]) => within(range, ANY_LAYER[quantity](layer))),
  );
}

function testsPlace({ near, ranges, position }: Conditions): boolean {
  const columns = PLACE_DIMENSIONS.map((name) => DIMENSIONS[name].column(position));
  return near !== undefined || ranges.some(([column]) => columns.some((each) => each === column));
}

/** Evaluates a summary by a search's criterion and position. `conditions` are the search's filters, if it has any. */
export function matchOf(summary: Summary, judgement: Judgement, conditions = conditionsOf(judgement)): Match {
  const { criterion, threshold, position } = judgement;
  const [reason, index] = [reasonOf(summary, judgement), indexOf(summary, criterion)];
  const layer = layerOf(summary, conditions);
  // Place filters test the main layer, so the result must show that layer's place to be consistent with them.
  const placed = testsPlace(conditions) ? mainLayer(summary) : layer;
  return {
    eligible: reason === null,
    reason,
    detected: index !== null && index >= threshold,
    index,
    layer: layer ? summary.layers.indexOf(layer) : null,
    ...placeOf(summary, position, placed),
    localTimeH: localTimeOf(summary, position, placed),
  };
}

/** A summary with its stored detection, for rows that do not come from a search. */
export function storedMatch(summary: Summary): Match {
  return { ...matchOf(summary, judgementOf({}, {}, "apparent")), detected: summary.sporadicE.detected };
}
