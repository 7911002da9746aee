import {
  detectionWords,
  heightWords,
  pairingWords,
  VIRTUAL_HEIGHT,
  validationMark,
  withInterval,
} from "../../lib/delivery/plots/validation-words.ts";
import { mixedVersions } from "../../lib/delivery/plots/words.ts";
import type { HeightComparison } from "../../lib/use-cases/validate/heights.ts";
import type { Validation } from "../../lib/use-cases/validate/validate.ts";
import { plain, renderTable } from "../support/table.ts";

const NO_PAIRS =
  "Too few pairs: there are none. Check that the catalogue covers these dates and that the readings' times are UTC, " +
  "or widen --radius and --window.";

function heightTable({ apparent, corrected, gain }: HeightComparison): string {
  const row = (name: string, key: keyof typeof apparent) => [
    name,
    ...[apparent[key], corrected[key], key === "biasKm" ? undefined : gain[key]].map((km) => withInterval(km)),
  ];
  const rows = [row("Bias", "biasKm"), row("Spread", "spreadKm"), row("RMS", "rmsKm")];
  return renderTable(["km", "Apparent", "Corrected", "Gain by correcting"], rows);
}

export function reportText(validation: Validation): string {
  const { run, heights, readings, missing, algorithmVersions } = validation;
  const mark = validationMark(validation);
  const [head, ...conclusions] = heightWords(validation);
  const hint = missing === "skip" && readings.blank > 0 && "If blank means no layer here, give --missing no-layer.";
  const lines = (...sentences: (string | false | null)[]) =>
    sentences.flatMap((words) => (words ? plain(words) : [])).join("\n");
  const pairing = lines(`Run ${run} against ionosondes${mark ? ` (${mark})` : ""}.`, ...pairingWords(validation));
  if (validation.soundings.paired === 0) return `${pairing}\n\n${lines(NO_PAIRS, hint)}`;
  return [
    pairing,
    lines(mixedVersions(algorithmVersions)),
    lines(...detectionWords(validation), hint),
    lines(head) + (heights.comparison ? `\n${heightTable(heights.comparison)}` : ""),
    lines(...conclusions, VIRTUAL_HEIGHT),
  ]
    .filter(Boolean)
    .join("\n\n");
}
