import type { surveyInputs } from "../../lib/use-cases/fill-catalog/process-inputs.ts";
import { plain } from "../support/table.ts";

type Survey = Awaited<ReturnType<typeof surveyInputs>>;

/** The output of `process --dry-run`. */
export async function printSurvey({ unreadable, days, ...totals }: Survey, json = false): Promise<void> {
  for (const { source, error } of unreadable) console.error(plain(`${source}: ${error}`));
  if (unreadable.length > 0) process.exitCode = 1;
  const archive = days && { days, notices: [(await import("../../lib/model/archive.ts")).NO_BAD_MARK] };
  if (json) return console.log(JSON.stringify({ ...totals, missing: unreadable.length, ...archive }));
  const { source, files, bytes, done } = totals;
  const size = bytes < 1e9 ? `${(bytes / 1e6).toFixed(1)} MB` : `${(bytes / 1e9).toFixed(1)} GB`;
  console.log(`Dry run: nothing was read or written.\nSource  ${plain(source)}`);
  console.log(`Files   ${files.toLocaleString("en")} (${size})`);
  if (done > 0) console.log(`Done    ${done.toLocaleString("en")} more are in the catalogue already`);
  if (!archive) return;
  const { describeCoverage } = await import("../../lib/model/archive-days.ts");
  console.log(`Days    ${describeCoverage(archive.days)}\nNote    ${archive.notices.join(" ")}`);
}
