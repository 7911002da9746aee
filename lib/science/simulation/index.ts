export { simulateFile } from "./file.ts";
export { HARSH_CONDITIONS, type HarshCondition, harshScenario } from "./harsh.ts";
export { type Planted, plantedProbability, populationScenario } from "./population.ts";
export { randomScenario, type ScenarioOverrides } from "./random-scenario.ts";
export {
  atRest,
  LAYER_CLASSES,
  type LayerClass,
  type LayerScenario,
  type Scenario,
  type SheetScenario,
} from "./scenario.ts";
export type { Fade } from "./sheet.ts";
export { simulate } from "./simulate.ts";
export { ionosondeTable, type Station, stationScenario } from "./station.ts";
export type { LayerTruth, SampleTruth, Truth } from "./truth.ts";
export { type WavyOptions, wavyScenario } from "./wavy.ts";
