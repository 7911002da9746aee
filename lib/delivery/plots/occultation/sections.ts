import type { ProfileJson } from "../../../model/profile.ts";
import type { Section } from "../panel.ts";
import { atmosphereSection } from "./atmosphere.ts";
import { layerSections } from "./layer.ts";
import { signalSection } from "./signal.ts";

export const METHOD_CREDIT = "Method and equation numbers: Pavelyev et al. (2009), GPS Solutions.";

/** Figs. 2 to 5 of Pavelyev et al. (2009), drawn from one profile. */
export function occultationSections(profile: ProfileJson): Section[] {
  return [signalSection(profile), atmosphereSection(profile), ...layerSections(profile)];
}
