import {
  detectionWords,
  GROUPING_NAMES,
  groupLabel,
  heightWords,
  pairingWords,
  predictorLabel,
  sigmaWords,
  strengthWords,
  termWords,
  VIRTUAL_HEIGHT,
  validationMark,
  withInterval,
} from "../../lib/delivery/plots/validation-words.ts";
import { fixed, mixedVersions, percent } from "../../lib/delivery/plots/words.ts";
import type { Validation } from "../../lib/use-cases/validate/compare.ts";
import type { Group } from "../../lib/use-cases/validate/groups.ts";
import type { HeightComparison } from "../../lib/use-cases/validate/heights.ts";
import { type Cell, plain, renderTable } from "../support/table.ts";

const NO_PAIRS =
  "Too few pairs: there are none. Check that the catalogue covers these dates and that the readings' time zone is " +
  "right, or widen --radius and --window.";

const lines = (...sentences: (string | false | null)[]) => sentences.flatMap((words) => (words ? plain(words) : []));

function criteriaTable({ criteria }: Validation): string[] {
  if (!criteria.some(({ scores }) => scores)) return [];
  const rows = criteria.map(({ criterion, pairs, threshold, scores }) => [
    ...[predictorLabel(criterion), pairs, threshold],
    ...[scores?.hitRate, scores?.falseAlarmRate].map((rate) => percent(rate?.value ?? null)),
    ...[fixed(scores?.skill, 2), scores?.best?.threshold ?? "–", withInterval(scores?.heldOut?.skill)],
  ]);
  const header = [
    "Criterion",
    "Pairs",
    "Threshold",
    "Hit rate",
    "False alarms",
    "Skill",
    "Best",
    "Its skill on other days",
  ];
  return [renderTable(header, rows)];
}

function strengthText(validation: Validation): string[] {
  const [head, ...notes] = lines(...strengthWords(validation));
  if (validation.strength.message) return [head];
  const rows = validation.strength.fits.map(({ predictor, pairs, relation }) => {
    const { biasMHz, rmsMHz, correlation, rmsOfMeanMHz } = relation?.heldOut ?? {};
    return [
      ...[predictorLabel(predictor), pairs, relation ? `a + b ${termWords(relation)}` : "–"],
      ...[withInterval(relation?.interceptMHz), withInterval(relation?.slope)],
      ...[biasMHz?.value, rmsMHz?.value, correlation, rmsOfMeanMHz].map((value) => fixed(value, 2)),
    ];
  });
  return [head, renderTable(["x", "Pairs", "Form", "a", "b", "Bias", "RMS", "r", "RMS without x"], rows), ...notes];
}

function heightTable({ apparent, corrected, gain }: HeightComparison): string {
  const row = (name: string, key: keyof typeof apparent) => [
    name,
    ...[apparent[key], corrected[key], key === "biasKm" ? undefined : gain[key]].map((km) => withInterval(km)),
  ];
  const rows = [row("Bias", "biasKm"), row("Spread", "spreadKm"), row("RMS", "rmsKm")];
  return renderTable(["km", "Apparent", "Corrected", "Gain by correcting"], rows);
}

function groupTables(validation: Validation): string[][] {
  const { groupBy, groups } = validation;
  if (groups.length === 0) return [];
  const table = (header: string[], cellsOf: (group: Group) => Cell[]) =>
    renderTable(
      [...groupBy.map((name) => GROUPING_NAMES[name]), ...header],
      groups.map((group) => [...groupBy.map((name) => groupLabel(group, name, validation)), ...cellsOf(group)]),
    );
  const detections = table(
    ["Hits", "Misses", "False", "Negatives", "Hit rate", "False-alarm rate", "Skill"],
    ({ detection: { hits, misses, falseAlarms, correctNegatives, scores } }) => [
      ...[hits, misses, falseAlarms, correctNegatives],
      ...[
        withInterval(scores?.hitRate, percent),
        withInterval(scores?.falseAlarmRate, percent),
        fixed(scores?.skill, 2),
      ],
    ],
  );
  const heights = table(
    ["Pairs", "Apparent bias", "Corrected bias", "Corrected spread", "Gain in spread", "Error/sigma"],
    ({ heights: { pairs, comparison } }) => {
      const { apparent, corrected, gain, sigma } = comparison ?? {};
      return [
        ...[
          pairs,
          fixed(apparent?.biasKm.value, 2),
          withInterval(corrected?.biasKm),
          fixed(corrected?.spreadKm.value, 2),
        ],
        ...[withInterval(gain?.spreadKm), fixed(sigma?.ratio.value, 2)],
      ];
    },
  );
  return [
    ["Detections by group. A dash marks a group with too few pairs.", detections],
    ["Height minus h′Es by group, in km.", heights],
  ];
}

export function reportText(validation: Validation): string {
  const { run, heights, readings, missing, algorithmVersions } = validation;
  const mark = validationMark(validation);
  const [head, ...conclusions] = heightWords(validation);
  const hint = missing === "skip" && readings.blank > 0 && "If blank means no layer here, give --missing no-layer.";
  const results = [
    lines(mixedVersions(algorithmVersions)),
    lines(...detectionWords(validation), hint),
    criteriaTable(validation),
    strengthText(validation),
    [...lines(head), ...(heights.comparison ? [heightTable(heights.comparison)] : [])],
    lines(...conclusions, VIRTUAL_HEIGHT),
    lines(...sigmaWords(validation)),
    ...groupTables(validation),
  ];
  return [
    lines(`Run ${run} against ionosondes${mark ? ` (${mark})` : ""}.`, ...pairingWords(validation)),
    ...(validation.soundings.paired === 0 ? [lines(NO_PAIRS, hint)] : results),
  ]
    .filter((paragraph) => paragraph.length > 0)
    .map((paragraph) => paragraph.join("\n"))
    .join("\n\n");
}
