import type { Parameters } from "./all.ts";

type Name = keyof Parameters;

/** A relation that two or three parameters must keep, although each alone is within its range. */
interface Rule {
  names: Name[];
  holds(parameters: Parameters): boolean;
  /** What must hold, with the names in braces. */
  demand: string;
  /** What would happen otherwise. */
  harm: string;
}

function below(low: Name, high: Name, harm: string): Rule {
  return { names: [low, high], holds: (p) => p[low] < p[high], demand: `{${low}} must be below {${high}}`, harm };
}

function atMost(low: Name, high: Name, harm: string): Rule {
  return { names: [low, high], holds: (p) => p[low] <= p[high], demand: `{${low}} must not exceed {${high}}`, harm };
}

/** Bands are centred on whole kilometres. */
function holdsBand(bottom: Name, top: Name): Rule {
  return {
    names: [bottom, top],
    holds: (p) => Math.ceil(p[bottom]) <= p[top],
    demand: `the range from {${bottom}} up to {${top}} must include a whole kilometre`,
    harm: "it holds no band",
  };
}

function spansMoreThan(bottom: Name, top: Name, least: Name, harm: string): Rule {
  return {
    names: [bottom, top, least],
    // A reversed range is named by a rule of its own.
    holds: (p) => p[top] <= p[bottom] || p[top] - p[bottom] > p[least],
    demand: `{${least}} must be less than the range from {${bottom}} up to {${top}}`,
    harm,
  };
}

const EMPTY = "the range is empty";
const NO_MEAN = "mean Y has no band";

const RULES: Rule[] = [
  holdsBand("bandBottomKm", "bandTopKm"),
  holdsBand("meanBottomKm", "meanTopKm"),
  holdsBand("gainBottomKm", "gainTopKm"),
  atMost("bandBottomKm", "meanTopKm", NO_MEAN),
  atMost("meanBottomKm", "bandTopKm", NO_MEAN),
  atMost("meanTopKm", "referenceFloorKm", "the loss is measured at the heights that define it to be zero"),
  atMost("minReferenceDepthKm", "referenceDepthKm", "the free-space intensity rests on less height than it needs"),
  atMost("referenceDepthKm", "driftDepthKm", "the free-space intensity is measured over less height than was asked"),
  below("displacementBottomKm", "displacementTopKm", EMPTY),
  spansMoreThan("displacementBottomKm", "displacementTopKm", "displacementStepKm", "the curve may have no point"),
  {
    names: ["accelerationWindowS", "mWindowS"],
    holds: (p) => p.accelerationWindowS <= 1.4 * p.mWindowS,
    demand: "{accelerationWindowS} must not exceed 1.4 times {mWindowS}",
    harm: "Eqs. 15 and 16 sum over less than one independent sample",
  },

  below("sporadicEBottomKm", "sporadicECoverTopKm", EMPTY),
  spansMoreThan(
    "sporadicEBottomKm",
    "sporadicECoverTopKm",
    "sporadicEMaxGapKm",
    "a record with no signal in that range counts as covering it",
  ),
  atMost("sporadicECoverTopKm", "layerTopKm", "records count as eligible at heights where nothing is detected"),
  below("layerBottomKm", "sporadicECoverTopKm", "no layers are sought at the heights that make a record eligible"),
  atMost("sporadicECoverTopKm", "layerMaxHeightKm", "layers in the E region are taken for F-region turbulence"),

  below("layerBottomKm", "layerTopKm", EMPTY),
  below("fadeSmoothingKm", "fadeMaxWidthKm", "every fade is smoothed until it counts as a change of gain"),
  atMost("backPropagationWindowKm", "backPropagationMaxKm", "the least window exceeds the largest"),
  {
    names: ["layerRimKm", "backPropagationWindowKm"],
    holds: (p) => 2 * p.layerRimKm + 6 <= p.backPropagationWindowKm,
    demand: "{backPropagationWindowKm} must be at least 6 km more than twice {layerRimKm}",
    harm: "a fade, its rims and the tapers do not fit into the window, and no layer is located",
  },
  below("layerMinSigmaKm", "layerMaxSigmaKm", "no layer is located"),
  atMost("layerLowestKm", "layerPriorHeightKm", "the prior on height peaks where it rules layers out"),
  atMost("layerPriorHeightKm", "layerMaxHeightKm", "the prior on height peaks where it rules layers out"),
];

export interface Contradiction {
  names: Name[];
  /** One sentence, with the values and the consequence. */
  message: string;
}

/** Every way in which the parameters contradict each other. */
export function contradictionsOf(parameters: Parameters): Contradiction[] {
  return RULES.filter(({ holds }) => !holds(parameters)).map(({ names, demand, harm }) => {
    const withValues = demand.replace(/\{(\w+)\}/g, (_, name: Name) => `${name} (${parameters[name]})`);
    return { names, message: `${withValues}, or else ${harm}` };
  });
}
