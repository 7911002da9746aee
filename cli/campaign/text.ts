import { counted } from "../../lib/delivery/plots/words.ts";
import { describeCoverage } from "../../lib/model/archive-days.ts";
import { isRetired } from "../../lib/model/parameters.ts";
import { changedParameters } from "../../lib/use-cases/campaigns/runs/run-settings.ts";
import {
  type Campaign,
  type Comparison,
  type DryRun,
  isActive,
  isWhole,
  type RunView,
} from "../../lib/use-cases/campaigns/schemas.ts";
import { plain, renderTable } from "../support/table.ts";

function size(bytes: number): string {
  const power = Math.min(Math.floor(Math.log10(Math.max(bytes, 1)) / 3), 4);
  return `${Number((bytes / 1000 ** power).toPrecision(3))} ${["bytes", "kB", "MB", "GB", "TB"][power]}`;
}

function duration(seconds: number): string {
  if (seconds < 120) return `${seconds} s`;
  return seconds < 7200 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

/** Formats labelled lines, and omits those without text. */
export function fields(lines: Record<string, string | false | null>): string {
  return Object.entries(lines)
    .flatMap(([label, text]) => (text ? [`  ${label.padEnd(14)}${plain(text)}`] : []))
    .join("\n");
}

export function campaignText(campaign: Campaign): string {
  const { id, run, status, attempt, files, counts, filesPerS, timeLeftS, causes } = campaign;
  const { total, ...shares } = files;
  const split = Object.entries(shares).map(([name, count]) => `${counted(count)} ${name}`);
  const head = fields({
    Source: campaign.source,
    Days: campaign.days ? describeCoverage(campaign.days) : null,
    Files: `${counted(total)}${status === "listing" ? " so far" : ""} (${size(campaign.bytes)}): ${split.join(", ")}`,
    Occultations: `${counted(counts.processed)} stored`,
    Skipped: counts.skipped > 0 && `${counted(counts.skipped, "file")} with no data`,
    Rate: filesPerS !== null && `${filesPerS} files a second`,
    "Time left": timeLeftS !== null && `about ${duration(timeLeftS)}`,
    Error: campaign.error,
    Note: campaign.notices.join(" "),
  });
  const rows = causes.map(({ code, count, example }) => [
    code,
    counted(count),
    `${example.source}: ${example.message}`,
  ]);
  const next = fields({
    Follow: isActive(campaign) && `limbscan campaign status ${id} --wait`,
    "Each file": causes.length > 0 && `limbscan campaign failures ${id}`,
    "Go on": !isActive(campaign) && !isWhole(campaign) && `limbscan campaign retry ${id}`,
  });
  return [
    `Campaign ${id} into run "${run}": ${status}${attempt > 1 ? ` (attempt ${attempt})` : ""}\n${head}`,
    rows.length > 0 && renderTable(["Cause", "Count", "For example"], rows),
    next,
  ]
    .filter(Boolean)
    .join("\n\n");
}

export function campaignTable(campaigns: Campaign[]): string {
  return renderTable(
    ["Campaign", "Run", "Status", "Files", "Processed", "Refused", "Failed", "Source"],
    campaigns.map(({ id, run, status, source, files }) => [
      ...[id, run, status],
      ...[files.total, files.processed, files.refused, files.failed].map((count) => counted(count)),
      source,
    ]),
  );
}

export function dryRunText({
  run,
  source,
  files,
  bytes,
  missing,
  days,
  estimatedOccultations,
  estimatedCostUsd,
  notices,
}: DryRun): string {
  const dollars = estimatedCostUsd < 0.01 ? "under $0.01" : `about $${estimatedCostUsd.toFixed(2)}`;
  return `Dry run for run "${run}": nothing was started.\n${fields({
    Source: source,
    Days: days ? describeCoverage(days) : null,
    Files: `${counted(files)} (${size(bytes)})`,
    "Not found": missing > 0 && `${counted(missing)} of the listed keys`,
    Occultations: estimatedOccultations !== files && `about ${counted(estimatedOccultations)}, judging by the bundles`,
    Cost: `${dollars} on AWS at list prices, without storage`,
    Note: notices.join(" "),
  })}`;
}

export function runTable(runs: RunView[]): string {
  const changed = (run: RunView) => Object.entries(changedParameters(run)).map((setting) => setting.join("="));
  return renderTable(
    ["Run", "Default", "Algorithm", "Created", "Profiles", "Changed parameters"],
    runs.map((run) => [
      run.isBeingDeleted ? `${run.name} (being deleted)` : run.name,
      run.isDefault,
      run.algorithmVersion,
      run.createdAt.slice(0, 10),
      run.profiles,
      changed(run).join(" ") || null,
    ]),
  );
}

export function comparisonText(comparison: Comparison): string {
  const { run, base, occultations, parameters, algorithmVersions, examples } = comparison;
  const change = ({ name, base, run }: Comparison["parameters"][number]) =>
    `${name} ${base ?? "-"} to ${run ?? "-"}${isRetired(name) ? " (retired)" : ""}`;
  const head = fields({
    Parameters: parameters.map(change).join(", ") || "the same",
    Algorithm:
      algorithmVersions.base !== algorithmVersions.run && `${algorithmVersions.base} to ${algorithmVersions.run}`,
    Occultations:
      `${counted(occultations.common)} in both, ${counted(occultations.onlyInBase)} only in "${base}", ` +
      `${counted(occultations.onlyInRun)} only in "${run}"`,
  });
  const changes = {
    Detections: comparison.detections,
    Eligible: comparison.eligible,
    "Located layers": comparison.locatedLayers,
  };
  const shifts = { "Layer height, km": comparison.heightShiftKm, "Mean Y": comparison.meanYShift };
  const figure = (value?: number | null) => (typeof value === "number" ? Number(value.toPrecision(3)) : null);
  return [
    `Run "${run}" against "${base}"\n${head}`,
    renderTable(
      ["Of those in both", "Gained", "Lost", "Kept"],
      Object.entries(changes).map(([name, { gained, lost, kept }]) => [
        name,
        ...[gained, lost, kept].map((count) => counted(count)),
      ]),
    ),
    renderTable(
      ["Shift", "Pairs", "Changed", "Mean", "RMS", "Largest", "In"],
      Object.entries(shifts).map(([name, { count, changed, mean, rms, largest }]) => [
        ...[name, counted(count), counted(changed)],
        ...[mean, rms, largest?.shift].map(figure),
        largest?.id,
      ]),
    ),
    fields({ "First gained": examples.gained.join(", "), "First lost": examples.lost.join(", ") }),
  ]
    .filter(Boolean)
    .join("\n\n");
}
