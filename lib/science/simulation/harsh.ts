import { checkChoice } from "./check-scenario.ts";
import { Random } from "./random.ts";
import {
  randomLayer,
  randomScenario,
  randomSheet,
  randomWavySheet,
  type ScenarioOverrides,
} from "./random-scenario.ts";
import type { Scenario } from "./scenario.ts";

type Change = (scenario: Scenario, random: Random) => Partial<Scenario>;

const anyClass = (random: Random) => (["moderate", "thin", "strong"] as const)[Math.floor(random.between(0, 3))];

/**
 * Adds a second layer, 200-700 km along the ray from the first. Their perigee heights differ by `nearestKm` to
 * `farthestKm`.
 */
function secondLayer(nearestKm: number, farthestKm: number): Change {
  return ({ layers }, random) => ({
    layers: layers.flatMap((first) => {
      const displacementKm = first.displacementKm - Math.sign(first.displacementKm) * random.between(200, 700);
      const perigeeHeightKm = first.perigeeHeightKm + random.sign() * random.between(nearestKm, farthestKm);
      return [first, { ...randomLayer(random, anyClass(random), 0, displacementKm), perigeeHeightKm }];
    }),
  });
}

const patchy: Change = ({ layers }, random) => ({
  layers: layers.map((layer) => ({ ...layer, patchiness: random.between(0.2, 0.8) })),
});

const turbulent: Change = ({ layers }, random) => ({
  layers: layers.map((layer) => ({ ...layer, turbulence: random.between(0.1, 0.6) })),
});

const moving: Change = ({ layers }, random) => ({
  layers: layers.map((layer) => ({ ...layer, corotating: true, windKmPerS: random.between(-0.1, 0.1) })),
});

const steep: Change = ({ layers }, random) => ({
  layers: layers.map((layer) => ({
    ...layer,
    perigeeHeightKm: random.between(48, 75),
    displacementKm: random.sign() * random.between(650, 850),
  })),
});

const scintillation: Change = (_, random) => ({
  scintillation: {
    displacementKm: random.chance(0.5) ? random.between(1500, 2100) : -random.between(1400, 1700),
    perigeeHeightKm: random.between(75, 115),
    depthKm: random.between(30, 80),
    phaseRad: random.between(0.2, 1.5),
  },
});

const ionosphere: Change = (_, random) => ({
  ionosphere: { eDensityPerM3: random.between(0, 1.5e11), fDensityPerM3: random.between(2e11, 2e12) },
});

const weakSignal: Change = (_, random) => ({ snr: random.between(150, 300) });

const clockNoise: Change = (_, random) => ({ clockAllanDeviation: 10 ** random.between(-12, -10.5) });

const antennaDrift: Change = (_, random) => ({
  gainDriftDb: random.sign() * random.between(0.1, 0.5),
  rangeSpreading: true,
});

const multipath: Change = (_, random) => ({
  multipath: { topKm: random.between(6, 11), bendingRad: random.between(3e-4, 1e-3) },
});

const roughSheet: Change = (_, random) => ({ layers: [], sheets: [randomSheet(random)] });

const wavySheet: Change = (_, random) => ({ layers: [], sheets: [randomWavySheet(random)] });

/** One to three F-region bubbles, 70-140 km deep. Each adds a phase whose standard deviation lies in this range. */
function fRegion(leastRad: number, mostRad: number): Change {
  return (_, random) => ({
    layers: [],
    fRegion: Array.from({ length: Math.floor(random.between(1, 4)) }, () => ({
      displacementKm: random.chance(0.5) ? random.between(1300, 2300) : -random.between(1300, 1800),
      perigeeHeightKm: random.between(95, 125),
      depthKm: random.between(70, 140),
      phaseRad: random.between(leastRad, mostRad),
    })),
  });
}

function besideFRegion(sheet: Change): Change {
  return (scenario, random) => ({ ...sheet(scenario, random), ...fRegion(0.1, 0.3)(scenario, random) });
}

const curvedDrift: Change = (_, random) => ({
  gainDriftDb: random.sign() * random.between(0.1, 0.3),
  gainBow: random.between(-1, 1),
  gainRipple: 0,
});

const lostCycle: Change = (_, random) => ({
  layers: [randomLayer(random, "strong", random.between(100, 118), random.between(-550, 550))],
  lostCycles: random.chance(0.5) ? [random.sign(), 0] : [0, random.sign()],
});

const MIXABLE = [
  secondLayer(0, 12),
  moving,
  patchy,
  turbulent,
  scintillation,
  ionosphere,
  weakSignal,
  clockNoise,
  antennaDrift,
  multipath,
];

/** Applies each effect of `MIXABLE` with a probability of one half. */
const mixed: Change = (scenario, random) => {
  const harsher = { ...scenario };
  for (const change of MIXABLE.filter(() => random.chance(0.5))) Object.assign(harsher, change(harsher, random));
  return harsher;
};

const CHANGES = {
  "two-layers-apart": secondLayer(4, 15),
  "two-layers-overlapping": secondLayer(0, 4),
  steep,
  moving,
  patchy,
  turbulent,
  scintillation,
  ionosphere,
  "weak-signal": weakSignal,
  "clock-noise": clockNoise,
  "antenna-drift": antennaDrift,
  multipath,
  mixed,
  "rough-sheet": roughSheet,
  "f-region": fRegion(0.3, 1.8),
  "sheet-and-f-region": besideFRegion(roughSheet),
  "wavy-sheet": wavySheet,
  "wavy-and-f-region": besideFRegion(wavySheet),
  "curved-drift": curvedDrift,
  "lost-cycle": lostCycle,
} satisfies Record<string, Change>;

export type HarshCondition = keyof typeof CHANGES;

export const HARSH_CONDITIONS = Object.keys(CHANGES) as HarshCondition[];

/** `randomScenario(seed, overrides)` under one condition that real records have and the plain cases lack. */
export function harshScenario(condition: HarshCondition, seed: number, overrides?: ScenarioOverrides): Scenario {
  checkChoice("condition", condition, HARSH_CONDITIONS);
  const scenario = randomScenario(seed, overrides);
  return { ...scenario, ...CHANGES[condition](scenario, new Random(seed, condition)) };
}
