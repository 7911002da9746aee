import { detectionParameters } from "./detection.ts";
import { layerParameters } from "./layers.ts";
import { neutralParameters } from "./neutral.ts";

/** Every window and threshold of the analysis. Flags, API validation and the docs follow from these. */
export const PARAMETER_DEFINITIONS = { ...neutralParameters, ...detectionParameters, ...layerParameters };

export type Parameters = Record<keyof typeof PARAMETER_DEFINITIONS, number>;
