import { readFile } from "node:fs/promises";
import { resolve } from "node:path";
import { type IonosondeOptions, readIonosonde } from "../../lib/formats/ionosonde/read.ts";
import type { Reading } from "../../lib/formats/ionosonde/table.ts";
import { csvLine } from "../../lib/formats/write/csv.ts";
import { UsageError } from "../../lib/model/errors.ts";
import type { Summary } from "../../lib/model/summary.ts";
import type { SporadicEAnswer } from "../../lib/queries/answers.ts";
import { nativePath, shownPath } from "../../lib/storage/file-names.ts";
import { PAIR_COLUMNS, type Pair, type Rules } from "../../lib/use-cases/validate/pairing.ts";
import { type FindSoundings, validate } from "../../lib/use-cases/validate/validate.ts";
import type { Query } from "../client/api-client.ts";
import { openCatalogue } from "../client/catalogue.ts";
import { save } from "../plot/save.ts";
import { plain } from "../support/table.ts";
import { reportText } from "./report.ts";

type Options = Parameters<typeof openCatalogue>[0] &
  IonosondeOptions & {
    ionosonde: string[];
    radius: number;
    window: number;
    foes: number;
    missing: Rules["missing"];
    minConfidence?: number;
    pairs?: string;
    plot?: string;
    json?: boolean;
    csv?: boolean;
  };

const PAGE_ROWS = 500;

async function readAll(options: Options): Promise<Reading[]> {
  const { ionosonde, pairs, station } = options;
  if (pairs && ionosonde.some((path) => resolve(path) === resolve(pairs))) {
    throw new UsageError(`--pairs would overwrite the readings in ${pairs}. Name another file.`);
  }
  const tables: Reading[][] = [];
  for (const path of ionosonde) {
    const bytes = await readFile(nativePath(path)).catch((error: NodeJS.ErrnoException) => {
      if (error.code === "EISDIR") throw new UsageError(`${path} is a folder. Name the tables in it.`);
      throw error.code === "ENOENT" ? new Error(`There is no file ${path}. Check the path.`) : error;
    });
    tables.push(readIonosonde(bytes, shownPath(path), options));
  }
  const readings = tables.flat();
  const isAtStation = ({ station: own }: Reading) =>
    own.latitudeDeg === station?.latitudeDeg && own.longitudeDeg === station.longitudeDeg;
  if (station && !readings.some(isAtStation)) console.error("--station is not used: each table gives its own place.");
  return readings;
}

const pairsCsv = (pairs: Pair[]) =>
  [PAIR_COLUMNS, ...pairs.map((pair) => PAIR_COLUMNS.map((name) => pair[name]))].map(csvLine).join("");

export async function runValidate(options: Options, query: Query): Promise<void> {
  const { radius: radiusKm, window: windowMin, foes: foEsMHz, missing, minConfidence = null } = options;
  const readings = await readAll(options);
  const catalogue = await openCatalogue(options);
  // The statistics settle the run and its threshold, so that a detection here is one there.
  const dayOfReadings = new Date(readings[0].utcMs).toISOString().slice(0, 10);
  const period = query.from || query.to ? {} : { from: dayOfReadings, to: dayOfReadings };
  const { run, threshold, position } = await catalogue.get<SporadicEAnswer>("/v1/statistics/sporadic-e", {
    ...period,
    ...query,
  });
  const find: FindSoundings = ({ latitudeDeg, longitudeDeg }, from, to) =>
    catalogue.items<Summary>("/v1/occultations", {
      ...{ markedBad: false, ...(period.from && { from, to }), ...query, run, threshold: undefined },
      ...{ near: `${latitudeDeg},${longitudeDeg},${radiusKm}`, eligible: true, duplicate: false, limit: PAGE_ROWS },
    });
  const settings = { run, threshold, position, radiusKm, windowMin, foEsMHz, missing, minConfidence };
  const { validation, pairs } = await validate(readings, find, settings);

  if (options.csv) process.stdout.write(pairsCsv(pairs));
  else console.log(options.json ? JSON.stringify({ ...validation, pairs }) : reportText(validation));
  if (options.pairs) {
    save(options.pairs, pairsCsv(pairs));
    console.error(plain(`The pairs are in ${options.pairs}`));
  }
  if (!options.plot) return;
  const [{ sheetSvg }, { validationSheet }] = await Promise.all([
    import("../../lib/delivery/plots/standalone.ts"),
    import("../../lib/delivery/plots/validation.ts"),
  ]);
  save(options.plot, sheetSvg(validationSheet(validation, pairs, query)));
  console.error(plain(`The figure is in ${options.plot}`));
}
