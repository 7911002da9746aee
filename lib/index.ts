/** The public library. It loads no AWS code, and loads catalogues, validation and drawing only when they are used. */

export { type Member, members } from "./formats/members.ts";
export { readOccultations, readRecords } from "./formats/read.ts";
export { PROFILE_FORMATS, writeProfile } from "./formats/write/profile.ts";
export { decodeProfile } from "./formats/write/stored-profile.ts";
export {
  type AbsorptionQuery,
  type Catalog,
  type OpenCatalogOptions,
  openCatalog,
  type SearchQuery,
  type SearchResult,
  type SporadicEQuery,
} from "./library/catalog.ts";
export {
  type Figure,
  type OccultationFigure,
  type OverlayFigureOptions,
  overlayFigure,
  type ProfileFigureOptions,
  profileFigure,
  type StatisticsFigureOptions,
  statisticsFigure,
  validationFigure,
} from "./library/figures.ts";
export { fillCatalog } from "./library/fill-catalog.ts";
export { type IonosondeTable, type ValidateOptions, type ValidationReport, validate } from "./library/validate.ts";
export { NotFound, REFUSAL_CODES, Refusal, type RefusalCode, UsageError } from "./model/errors.ts";
export { flagCode } from "./model/flags.ts";
export type { Occultation, Orbit, Signal, Vectors } from "./model/occultation.ts";
export { DEFAULT_PARAMETERS, type Parameters, resolveParameters } from "./model/parameters.ts";
export type { Profile, ProfileJson } from "./model/profile.ts";
export type { Absorption, Band, Layer, SporadicE, Summary } from "./model/summary.ts";
export { ALGORITHM_VERSION, SOFTWARE_VERSION } from "./model/version.ts";
export type { AbsorptionAnswer, AbsorptionCell, SporadicEAnswer, SporadicECell } from "./queries/answers.ts";
export { analyse, summarise } from "./science/analysis/analyse.ts";
export { type FocusImage, focusImage } from "./science/analysis/focus-image.ts";
export { randomScenario, type Scenario, simulate, simulateFile, type Truth } from "./science/simulation/index.ts";
export { type Outcome, processFile, summariseFile } from "./use-cases/analyse-file/process-file.ts";
export type { ArchiveInputs, FillOptions, FillReport } from "./use-cases/fill-catalog/types.ts";
