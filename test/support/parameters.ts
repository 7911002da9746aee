import { contradictionsOf } from "../../lib/model/parameters/contradictions.ts";
import { DEFAULT_PARAMETERS, PARAMETER_DEFINITIONS, type Parameters } from "../../lib/model/parameters.ts";

/** Values at or near the two ends of a parameter's range that do not contradict the defaults of the others. */
export function extremesOf(name: string): number[] {
  const { minimum, maximum, default: usual } = PARAMETER_DEFINITIONS[name as keyof Parameters];
  const isSound = (value: number) => contradictionsOf({ ...DEFAULT_PARAMETERS, [name]: value }).length === 0;
  const shares = Array.from({ length: 50 }, (_, step) => step / 50);
  return [minimum, maximum].map((end) => shares.map((share) => end + share * (usual - end)).find(isSound) ?? usual);
}
