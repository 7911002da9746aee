import type { ProfileJson } from "../../../model/profile.ts";
import type { Section } from "../panel.ts";
import { ATMOSPHERE_KM, atmosphereSection } from "./atmosphere.ts";
import type { Range } from "./common.ts";
import { layerSections } from "./layer.ts";
import { signalSection } from "./signal.ts";

export const METHOD_CREDIT = "Method and equation numbers: Pavelyev et al. (2009), GPS Solutions.";

/** Figs. 2 to 5 of Pavelyev et al. (2009) for one profile. `heights` limits the axes, and omits what lies outside. */
export function occultationSections(profile: ProfileJson, heights?: Range): Section[] {
  const atmosphere = !heights || heights[0] < ATMOSPHERE_KM[1] ? [atmosphereSection(profile, heights)] : [];
  return [signalSection(profile, heights), ...atmosphere, ...layerSections(profile, heights)];
}
