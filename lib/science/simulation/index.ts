export { simulateFile } from "./file.ts";
export { HARSH_CONDITIONS, type HarshCondition, harshScenario } from "./harsh.ts";
export { plantedProbability, populationScenario } from "./population.ts";
export { randomScenario, type ScenarioOverrides } from "./random-scenario.ts";
export { LAYER_CLASSES, type LayerClass, type LayerScenario, type Scenario } from "./scenario.ts";
export { simulate } from "./simulate.ts";
export type { LayerTruth, Truth } from "./truth.ts";
