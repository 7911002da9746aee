import { resolve } from "node:path";
import { csvLine } from "../../lib/formats/write/csv.ts";
import { validationFigure } from "../../lib/library/figures.ts";
import { type ValidateOptions, validate } from "../../lib/library/validate.ts";
import { UsageError } from "../../lib/model/errors.ts";
import { PAIR_COLUMNS, type Pair } from "../../lib/use-cases/validate/pairing.ts";
import { type CatalogueOptions, chosenCatalog } from "../client/catalogue.ts";
import { save } from "../plot/save.ts";
import { plain } from "../support/table.ts";
import { reportText } from "./report.ts";
import type { TablePath } from "./table-options.ts";

type Outputs = CatalogueOptions & { pairs?: string; plot?: string; json?: boolean; csv?: boolean };

const pairsCsv = (pairs: Pair[]) =>
  [PAIR_COLUMNS, ...pairs.map((pair) => PAIR_COLUMNS.map((name) => pair[name]))].map(csvLine).join("");

export async function runValidate(paths: TablePath[], options: ValidateOptions, outputs: Outputs): Promise<void> {
  if (paths.some(({ path }) => outputs.pairs && resolve(path) === resolve(outputs.pairs))) {
    throw new UsageError(`--pairs would overwrite the readings in ${outputs.pairs}. Name another file.`);
  }
  const report = await validate(await chosenCatalog(outputs), paths, options);
  const { warnings, pairs } = report;

  for (const warning of warnings) console.error(plain(`warning: ${warning}`));
  if (outputs.csv) process.stdout.write(pairsCsv(pairs));
  else console.log(outputs.json ? JSON.stringify(report) : reportText(report));
  if (outputs.pairs) {
    save(outputs.pairs, pairsCsv(pairs));
    console.error(plain(`The pairs are in ${outputs.pairs}`));
  }
  if (!outputs.plot) return;
  save(outputs.plot, (await validationFigure(report)).svg);
  console.error(plain(`The figure is in ${outputs.plot}`));
}
