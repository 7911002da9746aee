import { readFile } from "node:fs/promises";
import { resolve } from "node:path";
import { csvLine } from "../../lib/formats/write/csv.ts";
import { UsageError } from "../../lib/model/errors.ts";
import { nativePath, shownPath } from "../../lib/storage/file-names.ts";
import { PAIR_COLUMNS, type Pair } from "../../lib/use-cases/validate/pairing.ts";
import type { IonosondeTable } from "../../lib/use-cases/validate/tables.ts";
import { type ValidateOptions, validate } from "../../lib/use-cases/validate/validate.ts";
import { openCatalogue } from "../client/catalogue.ts";
import { save } from "../plot/save.ts";
import { plain } from "../support/table.ts";
import { reportText } from "./report.ts";
import type { TablePath } from "./table-options.ts";

type Outputs = Parameters<typeof openCatalogue>[0] & { pairs?: string; plot?: string; json?: boolean; csv?: boolean };

async function load({ path, ...options }: TablePath): Promise<IonosondeTable> {
  const bytes = await readFile(nativePath(path)).catch((error: NodeJS.ErrnoException) => {
    if (error.code === "EISDIR") throw new UsageError(`${path} is a folder. Name the tables in it.`);
    throw error.code === "ENOENT" ? new Error(`There is no file ${path}. Check the path.`) : error;
  });
  return { name: shownPath(path), bytes, ...options };
}

const pairsCsv = (pairs: Pair[]) =>
  [PAIR_COLUMNS, ...pairs.map((pair) => PAIR_COLUMNS.map((name) => pair[name]))].map(csvLine).join("");

export async function runValidate(paths: TablePath[], options: ValidateOptions, outputs: Outputs): Promise<void> {
  if (paths.some(({ path }) => outputs.pairs && resolve(path) === resolve(outputs.pairs))) {
    throw new UsageError(`--pairs would overwrite the readings in ${outputs.pairs}. Name another file.`);
  }
  const tables: IonosondeTable[] = [];
  for (const path of paths) tables.push(await load(path));
  const { validation, pairs } = await validate(await openCatalogue(outputs), tables, options);

  for (const warning of validation.warnings) console.error(plain(`warning: ${warning}`));
  if (outputs.csv) process.stdout.write(pairsCsv(pairs));
  else console.log(outputs.json ? JSON.stringify({ ...validation, pairs }) : reportText(validation));
  if (outputs.pairs) {
    save(outputs.pairs, pairsCsv(pairs));
    console.error(plain(`The pairs are in ${outputs.pairs}`));
  }
  if (!outputs.plot) return;
  const [{ sheetSvg }, { validationSheet }] = await Promise.all([
    import("../../lib/delivery/plots/standalone.ts"),
    import("../../lib/delivery/plots/validation.ts"),
  ]);
  save(outputs.plot, sheetSvg(validationSheet(validation, pairs, options.query ?? {})));
  console.error(plain(`The figure is in ${outputs.plot}`));
}
